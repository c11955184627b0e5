package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"beamtop/adapt"
	"beamtop/internal/health"
	"beamtop/internal/testkit"
	"beamtop/presets"
	"beamtop/source/catalog"
)

const docs = "../../docs/"

func page(path string) string { return string(testkit.Must(os.ReadFile(path))) }

func TestListOfSourcesIsInStep(t *testing.T) {
	table := "| SOURCE | Is |\n|---|---|\n"
	for _, row := range catalog.Help() {
		table += fmt.Sprintf("| `%s` | %s |\n", row[0], row[1])
	}
	testkit.Section(t, docs+"sources.md", "sources", table)
}

func TestEveryNameIsDocumented(t *testing.T) {
	testkit.Slow(t)
	want := func(file, name string) {
		if !strings.Contains(page(docs+file), "`"+name+"`") {
			t.Errorf("%s does not mention %s", file, name)
		}
	}
	for _, kind := range adapt.Kinds() {
		want("filters.md", kind.Name)
	}
	for _, code := range health.Codes() {
		want("troubleshooting.md", string(code))
	}
	flags := []string{"run", "--preset", "stap", "--elements", "3", "--pulses", "4", "--dwells", "1", "--filter", "auto", "--weights", "--format"}
	header, _, _ := strings.Cut(succeed(t, append(flags, "csv")...), "\n")
	for column := range strings.SplitSeq(header, ",") {
		want("output.md", column)
	}
	line := succeed(t, append(flags, "jsonl")...)
	for _, field := range regexp.MustCompile(`"(\w+)":`).FindAllStringSubmatch(line, -1) {
		if field[1] != "auto" {
			want("output.md", field[1])
		}
	}
	if !json.Valid([]byte(line)) {
		t.Error(line)
	}
}

func TestDocsNameOnlyWhatExists(t *testing.T) {
	var hasFlag func(c *cobra.Command, name string) bool
	hasFlag = func(c *cobra.Command, name string) bool {
		found := c.Flags().Lookup(name) != nil || name == "help" || name == "version"
		for _, sub := range c.Commands() {
			found = found || hasFlag(sub, name)
		}
		return found
	}
	root := newRoot()
	for _, path := range append(testkit.Must(filepath.Glob(docs+"*.md")), "../../README.md") {
		content := page(path)
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`).FindAllStringSubmatch(content, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s links to %s", path, link[1])
			}
		}
		for _, key := range regexp.MustCompile(`--set ([a-z_]+\.[a-z_]+)`).FindAllStringSubmatch(content, -1) {
			if _, err := presets.Lookup(key[1]); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
		for _, command := range regexp.MustCompile(`(?m)^beamtop [^|#\n]*`).FindAllString(content, -1) {
			for _, flag := range regexp.MustCompile(` --([a-z-]+)`).FindAllStringSubmatch(command, -1) {
				if !hasFlag(root, flag[1]) {
					t.Errorf("%s names --%s", path, flag[1])
				}
			}
		}
	}
}
