package tui

import (
	"fmt"
	"strings"
	"time"

	"beamtop/internal/text"
	"beamtop/internal/watch"
	"beamtop/presets"
)

// actionShown is how long what another user did stays on the screen.
const actionShown = 15 * time.Second

// site is what a console of an unattended station shares with others: who is there, and the settings that outlast a restart.
type site struct{ *session }

func (st site) bindings() []binding {
	served := &need{"a station of beamtop serve", st.keeps}
	return []binding{
		{keys: keys("S"), label: "S", hint: "keep", help: "keep these settings, so that the station restarts with them", upper: true,
			hintIf: func() bool { return st.unkeptMessage() != "" }, needs: served, changes: true, act: always(st.keep)},
		{keys: keys("P"), label: "P", hint: "site's preset", help: "go back to the site's own preset, and forget the kept settings",
			hintView: eventsName, upper: true, needs: served, changes: true, act: always(st.askRevert)},
	}
}

func (st site) keeps() bool { return st.options.Station != nil && st.options.Station.Site() != nil }

func (st site) keep() {
	st.keepSettings(st.loop.State().Chosen, "kept: a restart will begin with these settings")
}

func (st site) askRevert() {
	st.ask("Back to the site's preset, for everyone? (y/n)", "", func(answer string) error {
		if !strings.HasPrefix(strings.ToLower(answer), "y") {
			return nil
		}
		preset := st.options.Station.Site().Preset
		err := st.replace(preset)
		if err == nil {
			st.keepSettings(preset, "back to the site's preset; u undoes this, and S then keeps the settings again")
		}
		return err
	})
}

func (st site) keepSettings(chosen presets.Stack, confirmation string) {
	var kept string
	station, who := st.options.Station, st.options.Name
	st.background(func() (err error) {
		kept, err = station.Keep(who, chosen)
		return err
	}, func(err error) error {
		if err == nil {
			st.notice = confirmation
		}
		return st.audited(err, kept)
	})
}

func (st site) unkeptMessage() string {
	if !st.keeps() {
		return ""
	}
	if count := len(st.options.Station.Unkept()); count > 0 {
		return fmt.Sprintf("a restart would undo %s; S keeps the settings", text.Count(count, "change"))
	}
	return ""
}

// others returns the other consoles that are attached.
func (st site) others() []watch.Visit {
	if st.options.Visit == nil {
		return nil
	}
	return st.options.Station.Visits(st.options.Visit)
}

// othersActions says what the other users have just done.
func (st site) othersActions() (actions []string) {
	for _, v := range st.others() {
		if v.Did != "" && st.options.Station.Now().Sub(v.DidAt) < actionShown {
			actions = append(actions, fmt.Sprintf("%s: %.150s", v.Name, v.Did))
		}
	}
	return actions
}

// summary says who is attached, and how the settings differ from the site's preset.
func (st site) summary() (lines []message) {
	if st.options.Visit != nil {
		attached := []string{"you (" + st.options.Name + ")"}
		for _, v := range st.others() {
			attached = append(attached, fmt.Sprintf("%s (%s, since %s)", v.Name, v.Access, v.Since.Format("15:04")))
		}
		lines = append(lines, message{"attached: " + strings.Join(attached, ", "), plain})
	}
	if !st.keeps() {
		return lines
	}
	if kept := st.options.Station.Site().Kept(); kept != nil {
		lines = append(lines, message{fmt.Sprintf("kept by %s: %.200s", kept.By, strings.Join(kept.Changes, " ")), plain})
	}
	if unkept := st.options.Station.Unkept(); len(unkept) > 0 {
		lines = append(lines, message{fmt.Sprintf("not kept: %.200s", strings.Join(unkept, " ")), plain})
	}
	return lines
}
