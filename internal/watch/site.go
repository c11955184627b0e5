package watch

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"beamtop/internal/safefile"
	"beamtop/presets"
)

const keptFormat = "beamtop-site"

// Kept is the settings that someone has kept for a site.
type Kept struct {
	By   string    `json:"kept_by"`
	Time time.Time `json:"time"`
	// Changes is how they differ from the site's preset and flags, so that a later edit of those still counts. Each is KEY=VALUE.
	Changes []string `json:"changes"`
}

type keptDocument struct {
	header
	Kept
}

// Site is the settings that a station starts with: its own, and those kept on top. It is safe for concurrent use.
type Site struct {
	// Preset is the site's own presets and flags.
	Preset presets.Stack
	// start never waits for the disk.
	start atomic.Pointer[startingPoint]

	mu   sync.Mutex
	file stored
}

type startingPoint struct {
	chosen presets.Stack
	// kept is nil if there are none in use, and unusable then says why if there are some.
	kept     *Kept
	unusable error
}

// OpenSite reads the settings kept in a state folder. If it cannot, or fits refuses them, the site starts from its preset.
func OpenSite(folder string, preset presets.Stack, fits func(presets.Stack) error) *Site {
	site := &Site{Preset: preset, file: stored{path: filepath.Join(folder, "site.json")}}
	var document keptDocument
	readDocument(&site.file, keptFormat, &document)
	_ = site.file.setAside() // the report says whether it could be
	start := &startingPoint{chosen: preset, unusable: site.file.foreign}
	if len(document.Changes) > 0 {
		chosen, err := preset.WithChanges(presets.ConsoleLayer, document.Changes)
		if err == nil {
			err = fits(chosen)
		}
		if err == nil {
			start = &startingPoint{chosen: chosen, kept: &document.Kept}
		} else {
			start.unusable = fmt.Errorf("those in %s do not fit (%w); keep others, or revert", site.file.path, err)
		}
	}
	site.start.Store(start)
	return site
}

// Start returns the settings that a restart would begin with.
func (site *Site) Start() presets.Stack { return site.start.Load().chosen }

// Kept returns the kept settings that are in use, or nil.
func (site *Site) Kept() *Kept { return site.start.Load().kept }

func (site *Site) failure() error {
	if err := site.start.Load().unusable; err != nil {
		return fmt.Errorf("the kept settings are not in use: %w", err)
	}
	return nil
}

func (site *Site) unkept(chosen presets.Stack) []string {
	return chosen.Values().Changes(site.Start().Values())
}

// keep makes a restart begin with some settings. If those are the preset, it removes the file.
func (site *Site) keep(chosen presets.Stack, kept Kept) error {
	site.mu.Lock()
	defer site.mu.Unlock()
	kept.Changes = chosen.Values().Changes(site.Preset.Values())
	start, err := &startingPoint{chosen: chosen, kept: &kept}, site.file.foreign
	switch {
	case err != nil:
	case len(kept.Changes) > 0:
		err = site.file.replace(indented(keptDocument{header{keptFormat, formatVersion}, kept}))
	default:
		start.kept = nil
		if err = site.file.setAside(); err == nil && safefile.Taken(site.file.path, "") {
			err = safefile.Remove(site.file.path)
		}
	}
	if err == nil {
		site.start.Store(start)
	}
	return err
}

// Site returns the station's site, or nil if it keeps no settings.
func (s *Station) Site() *Site { return s.options.Site }

// Unkept lists the changes of settings that a restart would undo.
func (s *Station) Unkept() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.narrator.unkept)
}

// Keep makes the station start with some settings from now on, and returns the words for the log. Keeping the site's preset forgets any others.
// It waits for the disk.
func (s *Station) Keep(who string, chosen presets.Stack) (string, error) {
	site := s.options.Site
	if site == nil {
		return "", errors.New("only beamtop serve keeps settings")
	}
	if err := site.keep(chosen, Kept{By: who, Time: s.Now().UTC().Truncate(time.Second)}); err != nil {
		return "", fmt.Errorf("the settings that a restart begins with could not be changed: %w", err)
	}
	s.Report(Settings, nil)
	s.mu.Lock()
	s.narrator.settings, s.narrator.unkept = nil, site.unkept(s.state().Chosen)
	s.mu.Unlock()
	if kept := site.Kept(); kept != nil {
		return "keep for the site: " + strings.Join(kept.Changes, " "), nil
	}
	return "keep nothing but the site's preset", nil
}
