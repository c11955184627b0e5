package presets

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"beamtop/adapt"
	"beamtop/radar"
	"beamtop/source"
)

// emptyList is the text of a list with nothing in it.
const emptyList = "none"

// split returns the trimmed items of a list.
func split(value, separators string) []string {
	if strings.EqualFold(value, emptyList) {
		return nil
	}
	var items []string
	for item := range strings.FieldsFuncSeq(value, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}

// wordList returns the words of a list, which must be known and different.
func wordList(value string, known []string) ([]string, error) {
	words := split(value, ", ")
	if len(words) == 0 {
		return nil, fmt.Errorf("the list is empty; choose from %s", strings.Join(known, ", "))
	}
	for i := range words {
		var err error
		if words[i], err = oneOf(words[i], known); err != nil {
			return nil, err
		}
		if slices.Contains(words[:i], words[i]) {
			return nil, fmt.Errorf("%s is named twice", words[i])
		}
	}
	return words, nil
}

const selectedFilter = "rsmi-opt"

// filterNames returns the wanted filters, with the usual selection first.
func filterNames(wanted func(adapt.Kind) bool) []string {
	names := []string{selectedFilter}
	for _, kind := range adapt.Kinds() {
		if wanted(kind) && kind.Name != selectedFilter {
			names = append(names, kind.Name)
		}
	}
	return names
}

func mainFilters() string {
	return strings.Join(filterNames(func(k adapt.Kind) bool { return k.Main }), ", ")
}

func filterList() field {
	all := filterNames(func(adapt.Kind) bool { return true })
	choices := append(slices.Clone(all), "all")
	f := parsed(func(s *Settings) *[]string { return &s.Filters }, "a list from "+strings.Join(choices, ", "),
		func(value string) ([]string, error) {
			names, err := wordList(value, choices)
			if i := slices.Index(names, "all"); i >= 0 {
				isNamed := func(name string) bool { return slices.Contains(names[:i], name) }
				names = slices.Concat(names[:i], slices.DeleteFunc(slices.Clone(all), isNamed))
			}
			return names, err
		})
	f.choices = choices
	return f
}

func axisList() field {
	known := []string{
		string(source.Snapshot), string(source.Channel), string(source.Pulse), string(source.Cell),
		string(source.Frame), string(source.IQ), string(source.Row),
	}
	return parsed(func(s *Settings) *[]source.Axis { return &s.Input.Axes }, "a list from "+strings.Join(known, ", "),
		func(value string) ([]source.Axis, error) {
			words, err := wordList(value, known)
			var axes []source.Axis
			for _, word := range words {
				axes = append(axes, source.Axis(word))
			}
			return axes, err
		})
}

var (
	indexRange = regexp.MustCompile(`^(\d{1,6})(?:-(\d{1,6}))?$`)
	rangeSign  = regexp.MustCompile(`\s*(?:-|\.\.)\s*`)
)

func indexList(place func(*Settings) *[]int) field {
	return parsed(place, "indices from 0 and ranges, such as 0-29, 85", parseIndices)
}

func parseIndices(value string) ([]int, error) {
	var indices []int
	seen := map[int]bool{}
	for _, item := range split(rangeSign.ReplaceAllString(typography.Replace(value), "-"), ", ") {
		parts := indexRange.FindStringSubmatch(item)
		if parts == nil {
			return nil, fmt.Errorf("%.40q is not an index or a range; write them as 0-29, 85", item)
		}
		first, _ := strconv.Atoi(parts[1])
		last, step := first, 1
		if parts[2] != "" {
			last, _ = strconv.Atoi(parts[2])
		}
		if last < first {
			step = -1
		}
		for i := first; i != last+step; i += step {
			if seen[i] {
				return nil, fmt.Errorf("%d is named twice", i)
			}
			indices, seen[i] = append(indices, i), true
		}
	}
	return indices, nil
}

// numberList is a number for each channel.
func numberList(place func(*Settings) *[]float64, within span, example string) field {
	return parsed(place, fmt.Sprintf("a list of one for each channel, %v, such as %s", within, example), func(value string) ([]float64, error) {
		if strings.EqualFold(value, emptyList) {
			return nil, nil
		}
		// An empty item is refused, since passing over it would move the rest to other channels.
		items := strings.Split(strings.TrimRight(value, ", "), ",")
		if len(items) > radar.MaxWeights {
			return nil, fmt.Errorf("%d channels is past the limit of %d", len(items), radar.MaxWeights)
		}
		numbers := make([]float64, len(items))
		for channel, item := range items {
			var err error
			if numbers[channel], err = within.parse(strings.TrimSpace(item)); err != nil {
				return nil, fmt.Errorf("channel %d: %w; write the list as %s", channel, err, example)
			}
		}
		return numbers, nil
	})
}

func positionList() field {
	return parsed(func(s *Settings) *[][3]Length { return &s.Array.Positions },
		"x, y[, z] and a unit for each element, such as 0, 10 cm; 0, -10 cm", parsePositions)
}

func parsePositions(value string) ([][3]Length, error) {
	items := split(value, ";")
	if len(items) < 2 || len(items) > radar.MaxWeights {
		return nil, fmt.Errorf("give 2 to %d positions, such as 0, 10 cm; 0, -10 cm", radar.MaxWeights)
	}
	positions := make([][3]Length, len(items))
	for i, item := range items {
		coordinates := split(item, ",")
		if len(coordinates) < 2 || len(coordinates) > 3 {
			return nil, fmt.Errorf("element %d is at %.40q; give x, y or x, y, z", i, item)
		}
		_, lastUnit, _ := splitQuantity(coordinates[len(coordinates)-1])
		for j, coordinate := range coordinates {
			if !unicode.IsLetter([]rune(coordinate)[len([]rune(coordinate))-1]) {
				coordinate += lastUnit
			}
			var err error
			if positions[i][j], err = parseLength(coordinate); err != nil {
				return nil, fmt.Errorf("element %d: %w", i, err)
			}
		}
	}
	return positions, nil
}

// recordList is a list of records of numbers. Its text is "a=1, b=2; a=3", or
// just the first member of each: "1, 3".
type recordList[T any] struct {
	place   func(*Settings) *[]T
	blank   T
	members []member[T]
}

type member[T any] struct {
	name   string
	within span
	place  func(*T) *float64
}

const maxRecords = 64

var (
	shares  = span{share, 1e-15, 1e15, 0.25}
	periods = span{plain, 2, 1e9, 10}
)

var interfererList = recordList[radar.Interferer]{
	place: func(s *Settings) *[]radar.Interferer { return &s.Scene.Interferers },
	blank: radar.Interferer{Share: 1, Motion: radar.Motion{Period: 100}},
	members: []member[radar.Interferer]{
		{"azimuth", azimuths, func(i *radar.Interferer) *float64 { return &i.Azimuth }},
		{"elevation", elevations, func(i *radar.Interferer) *float64 { return &i.Elevation }},
		{"share", shares, func(i *radar.Interferer) *float64 { return &i.Share }},
		{"swing", azimuths, func(i *radar.Interferer) *float64 { return &i.Swing }},
		{"period", periods, func(i *radar.Interferer) *float64 { return &i.Period }},
	},
}

var stationList = recordList[radar.Station]{
	place: func(s *Settings) *[]radar.Station { return &s.Scene.Stations },
	blank: radar.Station{Width: 12e3, SNRDB: 20, Duty: 1, Period: 1},
	members: []member[radar.Station]{
		{"offset", span{hertz, -1e12, 1e12, 1e3}, func(s *radar.Station) *float64 { return &s.Offset }},
		{"width", span{hertz, 0, 1e12, 1e3}, func(s *radar.Station) *float64 { return &s.Width }},
		{"azimuth", azimuths, func(s *radar.Station) *float64 { return &s.Azimuth }},
		{"elevation", elevations, func(s *radar.Station) *float64 { return &s.Elevation }},
		{"snr_db", levels, func(s *radar.Station) *float64 { return &s.SNRDB }},
		{"duty", span{share, 0, 1, 0.1}, func(s *radar.Station) *float64 { return &s.Duty }},
		{"period", span{plain, 1e-6, 1e6, 0.1}, func(s *radar.Station) *float64 { return &s.Period }},
	},
}

var echoList = recordList[radar.Echo]{
	place: func(s *Settings) *[]radar.Echo { return &s.Scene.Echoes },
	blank: radar.Echo{GainDB: -3},
	members: []member[radar.Echo]{
		{"azimuth", azimuths, func(e *radar.Echo) *float64 { return &e.Azimuth }},
		{"elevation", elevations, func(e *radar.Echo) *float64 { return &e.Elevation }},
		{"gain_db", span{decibels, -150, 40, 1}, func(e *radar.Echo) *float64 { return &e.GainDB }},
		{"phase_deg", span{degrees, -360, 360, 10}, func(e *radar.Echo) *float64 { return &e.Phase }},
		{"of", span{plain, 0, maxRecords, 1}, func(e *radar.Echo) *float64 { return &e.Of }},
	},
}

var clutterList = recordList[radar.ClutterMode]{
	place: func(s *Settings) *[]radar.ClutterMode { return &s.Scene.Clutter },
	blank: radar.ClutterMode{Width: 500, Share: 1, Motion: radar.Motion{Period: 100}},
	members: []member[radar.ClutterMode]{
		{"doppler", dopplers, func(c *radar.ClutterMode) *float64 { return &c.Doppler }},
		{"width", span{hertz, 0, 1e10, 50}, func(c *radar.ClutterMode) *float64 { return &c.Width }},
		{"share", shares, func(c *radar.ClutterMode) *float64 { return &c.Share }},
		{"swing", dopplers, func(c *radar.ClutterMode) *float64 { return &c.Swing }},
		{"period", periods, func(c *radar.ClutterMode) *float64 { return &c.Period }},
	},
}

var cellPlaces = span{plain, 0, 1 << 18, 1}

var moverList = recordList[radar.Mover]{
	place: func(s *Settings) *[]radar.Mover { return &s.Scene.Movers },
	blank: radar.Mover{Doppler: 4000, SNRDB: 10},
	members: []member[radar.Mover]{
		{"cell", cellPlaces, func(m *radar.Mover) *float64 { return &m.Cell }},
		{"doppler", dopplers, func(m *radar.Mover) *float64 { return &m.Doppler }},
		{"azimuth", azimuths, func(m *radar.Mover) *float64 { return &m.Azimuth }},
		{"snr_db", levels, func(m *radar.Mover) *float64 { return &m.SNRDB }},
		{"speed", span{plain, -1000, 1000, 0.1}, func(m *radar.Mover) *float64 { return &m.Speed }},
	},
}

var edgeList = recordList[radar.Edge]{
	place: func(s *Settings) *[]radar.Edge { return &s.Scene.Edges },
	blank: radar.Edge{LevelDB: -20},
	members: []member[radar.Edge]{
		{"cell", cellPlaces, func(e *radar.Edge) *float64 { return &e.Cell }},
		{"level_db", levels, func(e *radar.Edge) *float64 { return &e.LevelDB }},
	},
}

func (l recordList[T]) names() []string {
	names := make([]string, len(l.members))
	for i, m := range l.members {
		names[i] = m.name
	}
	return names
}

func (l recordList[T]) field() field {
	f := parsed(l.place, fmt.Sprintf("a list of %ss, or of tables with %s", l.members[0].name, strings.Join(l.names(), ", ")), l.parse)
	f.entries = l
	return f
}

func (l recordList[T]) parse(value string) ([]T, error) {
	separators := ",;"
	if strings.Contains(value, "=") {
		separators = ";"
	}
	items := split(value, separators)
	if len(items) > maxRecords {
		return nil, fmt.Errorf("%d entries is past the limit of %d", len(items), maxRecords)
	}
	records := make([]T, len(items))
	for i, item := range items {
		var err error
		if records[i], err = l.parseRecord(item); err != nil {
			return nil, fmt.Errorf("entry %d: %w", i+1, err)
		}
	}
	return records, nil
}

func (l recordList[T]) parseRecord(item string) (T, error) {
	record, names := l.blank, l.names()
	var seen []string
	for _, pair := range split(item, ",") {
		name, value, named := strings.Cut(pair, "=")
		if !named {
			name, value = names[0], pair
		}
		name, err := oneOf(name, names)
		if err != nil {
			return record, err
		}
		if slices.Contains(seen, name) {
			return record, fmt.Errorf("%s is given twice; part the entries with ;", name)
		}
		m := l.members[slices.Index(names, name)]
		*m.place(&record), err = m.within.parse(value)
		if err != nil {
			return record, fmt.Errorf("%s: %w", name, err)
		}
		seen = append(seen, name)
	}
	if !slices.Contains(seen, names[0]) {
		return record, errors.New("give its " + names[0])
	}
	return record, nil
}
