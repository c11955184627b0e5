package presets

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"beamtop/internal/setting"
	"beamtop/internal/text"
)

const (
	schemaVersion  = 1
	maxPresetBytes = 1 << 20
	// maxNesting is far deeper than any setting, and keeps the TOML parser's stack small.
	maxNesting = 32
)

//go:embed builtin/*.toml
var builtin embed.FS

// Preset is a built-in preset.
type Preset struct{ Name, Summary string }

// Builtin lists the built-in presets. A summary is the first line of its file.
func Builtin() []Preset {
	entries, _ := builtin.ReadDir("builtin")
	var list []Preset
	for _, entry := range entries {
		raw, _ := builtin.ReadFile("builtin/" + entry.Name())
		summary, _, _ := strings.Cut(string(raw), "\n")
		list = append(list, Preset{strings.TrimSuffix(entry.Name(), ".toml"), strings.Trim(summary, "# \r")})
	}
	return list
}

// Load returns the built-in preset with a name, or else the preset in a file.
func Load(name string) (Values, error) {
	raw, err := builtin.ReadFile("builtin/" + strings.ToLower(name) + ".toml")
	if err != nil {
		raw, err = readFile(name)
	}
	var values Values
	if err == nil {
		values, err = parseIn(filepath.Dir(name), raw)
	}
	if err != nil {
		return nil, fmt.Errorf("preset %s: %w", name, err)
	}
	return values, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		var names []string
		for _, p := range Builtin() {
			names = append(names, p.Name)
		}
		return nil, fmt.Errorf("no such file or built-in preset; those are %s", strings.Join(names, ", "))
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, maxPresetBytes+1))
}

// Parse reads a preset.
func Parse(raw []byte) (Values, error) { return parseIn(".", raw) }

// parseIn reads a preset that lies in a folder.
func parseIn(folder string, raw []byte) (Values, error) {
	if len(raw) > maxPresetBytes {
		return nil, errors.New("it is past the limit of 1 MiB for a preset")
	}
	decoded, err := text.Decode(raw)
	if err != nil {
		return nil, err
	}
	document, err := parseTOML(strings.ReplaceAll(decoded, "\u00a0", " ")) // web pages indent with these
	if err != nil {
		return nil, err
	}
	found := map[string]string{}
	if err := gather(found, "", document); err != nil {
		return nil, err
	}
	switch version := found["schema"]; version {
	case strconv.Itoa(schemaVersion):
		delete(found, "schema")
	case "":
		return nil, fmt.Errorf("it has no schema; put the line \"schema = %d\" at the top", schemaVersion)
	default:
		return nil, fmt.Errorf("it has schema %.20s, and this beamtop reads schema %d; update beamtop", version, schemaVersion)
	}
	anchorCalibration(found, folder)
	var board Values
	if path, given := found[setting.InputTIConfig]; given && !(Key{}).unsets(path) { // the preset's own keys overrule the file's
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		if board, err = loadTIConfig(path); err != nil {
			return nil, err
		}
		delete(found, setting.InputTIConfig)
	}
	return Values{}.Merge(board).WithAll(found)
}

// WithAll is With for several keys.
func (v Values) WithAll(texts map[string]string) (Values, error) {
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		var err error
		if isHook(name) {
			v, err = v.withHook(canonical(name), texts[name])
		} else {
			v, err = v.With(name, texts[name])
		}
		if err != nil {
			return nil, err
		}
	}
	return v, nil
}

// secret matches what may be a webhook's address, which no message may repeat.
var secret = regexp.MustCompile(`(?i)(webhook|://).*`)

func parseTOML(document string) (map[string]any, error) {
	depth := 0
	for _, r := range document {
		switch r {
		case '[', '{':
			depth++
			if depth > maxNesting {
				return nil, errors.New("its brackets are nested too deeply, or not closed")
			}
		case ']', '}':
			depth = max(depth-1, 0)
		}
	}
	var table map[string]any
	err := toml.Unmarshal([]byte(document), &table)
	var syntax *toml.DecodeError
	if !errors.As(err, &syntax) {
		return table, err
	}
	number, _ := syntax.Position()
	lines := strings.Split(document, "\n")
	line := strings.TrimSpace(lines[min(max(number, 1), len(lines))-1])
	line = secret.ReplaceAllString(line, "$1…")
	remedy := `words and quantities with units go in straight quotes, as in "435 MHz"`
	if len(syntax.Key()) > 0 { // only a clash of keys names one
		remedy = "give each key and section once"
	}
	return nil, fmt.Errorf("line %d, %.60q, is not TOML (%s); %s", number, line, strings.TrimPrefix(syntax.Error(), "toml: "), remedy)
}

// gather adds the text of each value in a table to found, by its dotted name in lower case.
func gather(found map[string]string, prefix string, table map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(table)) {
		full := prefix + strings.ToLower(name)
		if section, ok := table[name].(map[string]any); ok && prefix == "" {
			if err := gather(found, full+".", section); err != nil {
				return err
			}
			continue
		}
		if _, twice := found[full]; twice {
			return fmt.Errorf("%.60s is given twice; keep one", full)
		}
		found[full] = flatten(table[name])
		if full == setting.AlarmCommand {
			found[full] = commandText(table[name])
		}
	}
	return nil
}

// flatten writes a TOML value as it would be typed after --set.
func flatten(value any) string {
	var parts []string
	separator := ", "
	switch v := value.(type) {
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64)
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(v)) {
			parts = append(parts, name+"="+flatten(v[name]))
		}
		if len(parts) == 0 {
			return "{}"
		}
	case []any:
		for _, item := range v {
			parts = append(parts, flatten(item))
			if strings.ContainsAny(parts[len(parts)-1], ",=") {
				separator = "; "
			}
		}
		if len(parts) == 0 {
			return emptyList
		}
	default:
		return fmt.Sprint(v)
	}
	return strings.Join(parts, separator)
}

// unquote lets a value be typed as it would stand in a preset.
func unquote(value string) (string, error) {
	value = strings.TrimSpace(value)
	if value != "" && strings.ContainsAny(value[:1], `[{"'`) {
		table, err := parseTOML("value = " + value)
		if err != nil {
			return "", err
		}
		value = flatten(table["value"])
	}
	value = strings.Join(strings.Fields(value), " ")
	if value == "" {
		return "", errors.New("the value is empty; give one, or \"default\"")
	}
	if strings.ContainsAny(value[:1], `[{"'`) {
		return "", fmt.Errorf("%.40q is not a number or a word; take off a pair of quotes or brackets", value)
	}
	if value != text.Printable(value) {
		return "", errors.New("the value holds a control character, or is not UTF-8; type it again")
	}
	return value, nil
}
