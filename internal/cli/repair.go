package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"beamtop/internal/record"
)

func newRepair() *cobra.Command {
	return &cobra.Command{
		Use:   "repair RECORDING...",
		Short: "Mend a recording that a kill or a power cut has torn",
		Long: "Cut off the part of a snapshot at the end of a recording, and the metadata of samples that were never written.\n" +
			"beamtop replays a torn recording as it is, but the official SigMF library refuses one.",
		Example: "  beamtop repair mast.sigmf-meta",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) (failures error) {
			for _, path := range paths {
				changed, err := record.Repair(path)
				if failures = errors.Join(failures, err); err == nil {
					say(command.ErrOrStderr(), "%s %s", path, map[bool]string{true: "has been repaired", false: "is whole"}[changed])
				}
			}
			return failures
		},
	}
}
