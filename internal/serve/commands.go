package serve

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"beamtop/internal/record"
	"beamtop/internal/text"
	"beamtop/internal/usage"
	"beamtop/internal/watch"
	"beamtop/presets"
)

// command is something that a client can ask for, other than a console.
type command struct {
	// argument is the name of the one that it takes, in brackets if it can be left out.
	name, argument, help string
	allows               func(rights) bool
	run                  func(s *session, w io.Writer, args []string) error
}

func anyKey(rights) bool { return true }

// viewers leaves out the keys that are listed only to poll the status.
func viewers(r rights) bool { return r.control || r.terminal }

func operators(r rights) bool { return r.control }

func commands() []command {
	return []command{
		{"status", "", "print the station's state as one line of JSON", anyKey, (*session).status},
		{"check", "", "print one line, and exit 0, 1 or 2 as a monitoring plug-in does", anyKey, (*session).check},
		{"events", "[COUNT]", "print the recent events as JSON lines, the oldest first", viewers, (*session).events},
		{"acknowledge", "", "acknowledge every alarm and notice", operators, (*session).acknowledge},
		{"silence", "TIME", "call no hook for a time such as 2h; off ends the silence", operators, (*session).silence},
		{"test", "", "send the hooks a test event", operators, (*session).testHooks},
		{"keep", "", "keep the present settings, so that a restart begins with them", operators, (*session).keep},
		{"revert", "", "go back to the site's own preset, and forget the kept settings", operators, (*session).revert},
		{"recordings", "", "list the recordings as JSON lines, the oldest first", operators, (*session).recordings},
		{"fetch", "NAME", "write a recording as a SigMF archive, or one of its two files", operators, (*session).fetch},
		{"help", "", "list these commands", anyKey, (*session).help},
	}
}

func (c command) form() string { return strings.TrimSpace(c.name + " " + c.argument) }

func (s *session) command(name string, args []string) error {
	all := commands()
	i := slices.IndexFunc(all, func(c command) bool { return c.name == name })
	if i < 0 {
		return usage.Errorf(`there is no shell here; "help" lists the commands`)
	}
	switch c := all[i]; {
	case !c.allows(s.rights):
		return usage.Errorf(`this key may not ask for %q; its line in the key file would need "control"`, name)
	case len(args) > min(len(c.argument), 1), len(args) == 0 && c.argument != "" && c.argument[0] != '[':
		return usage.Errorf("write it as %q", c.form())
	default:
		return c.run(s, s.output(s.channel), args)
	}
}

func (s *session) help(w io.Writer, _ []string) error {
	var list strings.Builder
	if s.terminal {
		fmt.Fprintf(&list, "%-16s %s\n", "console [FLAGS]", "show the console; it needs ssh -t")
	}
	for _, c := range commands() {
		if c.allows(s.rights) {
			fmt.Fprintf(&list, "%-16s %s\n", c.form(), c.help)
		}
	}
	_, err := io.WriteString(w, list.String())
	return err
}

func writeLines[T any](w io.Writer, items []T) error {
	lines := json.NewEncoder(w)
	for _, item := range items {
		if err := lines.Encode(item); err != nil {
			return err
		}
	}
	return nil
}

// reply confirms an action.
func reply(w io.Writer, words string) error {
	_, err := fmt.Fprintln(w, text.Printable(words))
	return err
}

func (s *session) events(w io.Writer, args []string) error {
	events := s.server.Station.Events()
	if len(args) > 0 {
		count, err := strconv.Atoi(args[0])
		if err != nil || count < 1 {
			return usage.Errorf("%.40q is not a count of events; give a whole number from 1", args[0])
		}
		events = events[:min(count, len(events))]
	}
	slices.Reverse(events)
	return writeLines(w, events)
}

func (s *session) acknowledge(w io.Writer, _ []string) error {
	station := s.server.Station
	seen := station.Acknowledge(s.name, station.Alarms(), station.Unseen())
	station.Sync()
	if len(seen) == 0 {
		return reply(w, "there is nothing to acknowledge")
	}
	return reply(w, "acknowledged "+strings.Join(seen, ", "))
}

func (s *session) silence(w io.Writer, args []string) error {
	length, err := watch.ParseSilence(args[0])
	if err != nil {
		return usage.Wrap(err)
	}
	station := s.server.Station
	station.SetSilence(s.name, length)
	station.Sync()
	if silence := station.Silence(); silence != nil {
		return reply(w, "the hooks are silenced until "+silence.Until.Format(time.RFC3339))
	}
	return reply(w, "the hooks are not silenced")
}

func (s *session) testHooks(w io.Writer, _ []string) error {
	if !s.server.Station.HasHooks() {
		return errors.New("there is no hook; set alarm.command or alarm.webhook in the site's preset, and restart")
	}
	s.server.Station.TestHooks(s.name)
	return reply(w, `a test event is on its way; "check" will show a failure`)
}

func (s *session) keep(w io.Writer, _ []string) error {
	return s.keepSettings(w, s.server.Loop.State().Chosen)
}

func (s *session) revert(w io.Writer, _ []string) error {
	preset := s.server.Station.Site().Preset
	var changes []string
	err := s.server.Loop.Change(func(_ *presets.Settings, chosen presets.Stack) (presets.Stack, error) {
		changes = preset.Values().Changes(chosen.Values())
		return preset, nil
	})
	if err != nil {
		return err
	}
	if changes != nil {
		s.server.Station.Log(s.name, "set "+strings.Join(changes, " "))
	}
	return s.keepSettings(w, preset)
}

func (s *session) keepSettings(w io.Writer, chosen presets.Stack) error {
	station := s.server.Station
	kept, err := station.Keep(s.name, chosen)
	if err != nil {
		return err
	}
	station.Log(s.name, kept)
	station.Sync()
	return reply(w, kept)
}

func (s *session) recordings(w io.Writer, _ []string) error {
	stored, err := record.List(s.server.Folder.Recordings)
	if err != nil {
		return err
	}
	type line struct {
		record.Stored
		InProgress bool `json:"in_progress"`
	}
	lines, now := make([]line, len(stored)), s.server.Recorder.Status()
	for i, r := range stored {
		lines[i] = line{r, now.Recording && now.Has(r.Name)}
	}
	return writeLines(w, lines)
}

func (s *session) fetch(w io.Writer, args []string) error {
	switch now := s.server.Recorder.Status(); {
	case s.hasTerminal:
		return usage.Errorf("a terminal would change the bytes; use ssh -T, and send the output to a file")
	case now.Recording && now.Has(args[0]):
		return fmt.Errorf("%s is still being recorded; ask again when it has ended", args[0])
	}
	if err := record.Send(w, s.server.Folder.Recordings, args[0]); err != nil {
		return fmt.Errorf(`%w; "recordings" lists them`, err)
	}
	s.server.Station.Log(s.name, "fetch "+args[0])
	return nil
}
