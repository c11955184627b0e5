package cli

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

func newManual() *cobra.Command {
	return &cobra.Command{
		Use:    "manual FOLDER",
		Short:  "Write a manual page for each command, for packagers",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := os.MkdirAll(args[0], 0o755); err != nil { //nolint:gosec // the pages are for everyone
				return err
			}
			root := command.Root()
			root.DisableAutoGenTag = true
			keepLayout(root)
			return doc.GenManTree(root, &doc.GenManHeader{Source: "beamtop " + version(), Manual: "beamtop manual"}, args[0])
		},
	}
}

// keepLayout guards help from the page writer, which reads it as Markdown and would run tables together.
func keepLayout(command *cobra.Command) {
	paragraphs := strings.Split(command.Long, "\n\n")
	for i, paragraph := range paragraphs {
		if strings.Contains(paragraph, "  ") {
			paragraphs[i] = "```\n" + paragraph + "\n```"
		}
	}
	command.Long = strings.Join(paragraphs, "\n\n")
	for _, child := range command.Commands() {
		keepLayout(child)
	}
}
