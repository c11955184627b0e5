package presets

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// TOML returns v as a preset. Every key has its help, and those not chosen are commented out.
func (v Values) TOML() string {
	var out strings.Builder
	fmt.Fprintf(&out, "schema = %d\n", schemaVersion)
	for _, name := range v.strays() { // these are kept, for the reader to put right or refuse
		fmt.Fprintf(&out, "%q = %q\n", name, v[name])
	}
	current := ""
	for _, key := range keys {
		section, leaf, nested := strings.Cut(key.Name, ".")
		if !nested {
			section, leaf = "", key.Name
		}
		if section != current {
			current = section
			fmt.Fprintf(&out, "\n[%s]", section)
		}
		fmt.Fprintf(&out, "\n# %s (%s)\n", key.Help, key.Range())
		switch value := v[key.Name]; {
		case value != "":
			fmt.Fprintf(&out, "%s = %s\n", leaf, key.literal(value))
		case key.Default != "":
			fmt.Fprintf(&out, "# %s = %s\n", leaf, key.literal(key.Default))
		default:
			fmt.Fprintf(&out, "# %s = \"auto\" # %s\n", leaf, key.Unset)
		}
	}
	return out.String()
}

var bareLiteral = regexp.MustCompile(`^(true|false|-?(0|[1-9]\d{0,14})(\.\d{0,14}[1-9])?)$`)

func scalarLiteral(value string) string {
	if bareLiteral.MatchString(value) {
		return value
	}
	return strconv.Quote(value)
}

// literal returns the TOML for a value's text. Free text is always quoted, whatever it looks like.
func (k Key) literal(value string) string {
	switch {
	case k.field.step != nil:
		return scalarLiteral(value)
	case k.field.entries == nil || !strings.Contains(value, "="):
		return strconv.Quote(value)
	}
	var out strings.Builder
	for _, record := range split(value, ";") {
		pairs := split(record, ",")
		for i, pair := range pairs {
			name, member, named := strings.Cut(pair, "=")
			if !named {
				return strconv.Quote(value)
			}
			pairs[i] = strings.TrimSpace(name) + " = " + scalarLiteral(strings.TrimSpace(member))
		}
		fmt.Fprintf(&out, "  { %s },\n", strings.Join(pairs, ", "))
	}
	return "[\n" + out.String() + "]"
}

// Changes lists the keys that differ from before, each with its new value, as --set takes them.
func (v Values) Changes(before Values) []string {
	var changes []string
	for _, name := range append(keyNames(), v.Merge(before).strays()...) {
		if value := v[name]; value != before[name] {
			changes = append(changes, name+"="+cmp.Or(value, "default"))
		}
	}
	return changes
}
