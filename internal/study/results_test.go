//go:build results

package study_test

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"beamtop/internal/cli"
	"beamtop/internal/testkit"
)

const resultsPage = "docs/results.md"

// commandBlock matches a block of commands that has a generated section after it.
var commandBlock = regexp.MustCompile("```sh\n([^`]*)```\n\n<!-- ([a-z-]+) -->")

// TestResultsPage runs the page's own commands, which redraw its plots, and checks its tables against them.
func TestResultsPage(t *testing.T) {
	t.Chdir("../..")
	for _, block := range commandBlock.FindAllStringSubmatch(string(testkit.Must(os.ReadFile(resultsPage))), -1) {
		t.Run(block[2], func(t *testing.T) { testkit.Section(t, resultsPage, block[2], section(t, block[1])) })
	}
}

// section makes one table of some commands' results, and shows their pictures. A command's comment labels its rows.
func section(t *testing.T, commands string) string {
	var header, rows, pictures string
	for line := range strings.Lines(strings.ReplaceAll(commands, "\\\n", "")) {
		command, label, _ := strings.Cut(line, "#")
		label, args := strings.TrimSpace(label), strings.Fields(command)[1:]
		path, isPicture := strings.CutPrefix(args[len(args)-1], "docs/")
		args = append(args, "--force")
		if !isPicture {
			args = append(args, "--format", "json")
		}
		var out strings.Builder
		if cli.Main(args, &out, t.Output()) != 0 {
			t.Fatalf("%s failed", command)
		}
		if isPicture {
			pictures += fmt.Sprintf("\n![%s](%s)\n", label, path)
			continue
		}
		var more string
		header, more = table(t, out.String(), label)
		rows += more
	}
	return strings.TrimPrefix(header+rows+pictures, "\n")
}

type estimate struct {
	Name                string
	X, Value, Low, High float64
}

func cell(e estimate) string {
	return fmt.Sprintf(" %.1f ±%.1f |", e.Value, max(e.High-e.Value, e.Value-e.Low))
}

type panel struct {
	Title  string
	XName  string `json:"x_name"`
	Series []struct {
		Name            string
		Points, Figures []estimate
	}
}

// tableByScene is for a study with too many figures for a row.
func tableByScene(panels []panel) (header, rows string) {
	names := panels[0].Series[0].Figures
	lines := make([]string, len(names))
	for _, p := range panels {
		for _, s := range p.Series {
			header += fmt.Sprintf(" %s, `%s` |", p.Title, s.Name)
			for i, e := range s.Figures {
				lines[i] += cell(e)
			}
		}
	}
	for i, line := range lines {
		rows += "| " + strings.TrimSuffix(names[i].Name, ", dB") + " |" + line + "\n"
	}
	return "| Scene |" + header + "\n|---|" + strings.Repeat("--:|", strings.Count(header, "|")) + "\n", rows
}

func table(t *testing.T, encoded, label string) (header, rows string) {
	var result struct {
		Study  string
		Panels []panel
	}
	if err := json.Unmarshal([]byte(encoded), &result); err != nil {
		t.Fatal(err)
	}
	if result.Study == "robustness" {
		return tableByScene(result.Panels)
	}
	for _, p := range result.Panels {
		for k, s := range p.Series {
			name, corner, cells := label, p.XName, s.Points
			if name == "" {
				name = p.Title
			}
			if k > 0 {
				name = ""
			}
			if len(s.Figures) > 0 {
				corner, cells = "", s.Figures
			}
			header, rows = "| | "+corner+" |", rows+fmt.Sprintf("| %s | `%s` |", name, s.Name)
			for _, e := range cells {
				if e.Name == "" {
					e.Name = fmt.Sprint(e.X)
				}
				header, rows = header+" "+e.Name+" |", rows+cell(e)
			}
			header, rows = header+"\n|---|---|"+strings.Repeat("--:|", len(cells))+"\n", rows+"\n"
		}
	}
	return header, rows
}
