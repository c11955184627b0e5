package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"beamtop/internal/usage"
	"beamtop/presets"
)

func newPresets() *cobra.Command {
	return &cobra.Command{
		Use:               "presets [NAME|FILE]",
		Short:             "List the presets, or print one as commented TOML",
		Example:           "  beamtop presets kraken > site.toml\n  beamtop --preset site.toml",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(presetNames(), cobra.ShellCompDirectiveDefault),
		RunE: func(command *cobra.Command, args []string) error {
			listing, err := describePresets(first(args))
			if err == nil {
				_, err = io.WriteString(command.OutOrStdout(), listing)
			}
			return err
		},
	}
}

func describePresets(name string) (string, error) {
	var b strings.Builder
	for _, p := range presets.Builtin() {
		switch {
		case name == "":
			fmt.Fprintf(&b, "%-12s %s\n", p.Name, p.Summary)
		case strings.EqualFold(name, p.Name):
			fmt.Fprintf(&b, "# %s\n", p.Summary)
		}
	}
	if name == "" {
		return b.String(), nil
	}
	chosen, err := presets.Load(name)
	return b.String() + chosen.TOML(), usage.Wrap(err)
}

func presetNames() []string {
	var names []string
	for _, p := range presets.Builtin() {
		names = append(names, p.Name+"\t"+p.Summary)
	}
	return names
}
