package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/text"
	"beamtop/internal/usage"
	"beamtop/source"
	"beamtop/source/catalog"
)

const (
	doctorDwells = 5
	// calibrationTime allows for the calibration that a receiver makes as it starts.
	calibrationTime = 30 * time.Second
)

// krakenChecklist holds the usual causes of a silent KrakenSDR.
var krakenChecklist = []string{
	"Is the DAQ (Heimdall) running on that host?",
	"Is its Ethernet output on (out_data_iface_type = eth in daq_chain_config.ini)?",
	"Is this the IQ port, usually 5000? The control port above it sends no frames.",
	"Is the DoA app stopped? It takes the samples for itself.",
	"Is any other client connected? The DAQ serves one at a time.",
}

func newDoctor() *cobra.Command {
	command := &cobra.Command{
		Use:   "doctor [SOURCE]",
		Short: "Check a link and an array once, and say what to do",
		Long: "Check a link and an array once, and say what to do.\n" +
			"The exit status is 1 for a fault, and 0 when there is none or only advice.",
		Example: "  beamtop doctor kraken://krakensdr.local --preset kraken\n  beamtop doctor --set scene.faults=dead-channel:3",
		Args:    cobra.MaximumNArgs(1),
	}
	settings, flags := addSettingFlags(command), command.Flags()
	format := flags.String("format", "text", "output `format`: text, json")
	timeout := flags.Duration("timeout", 5*time.Second, "how long to listen to a live source; unless given, a slow or calibrating KrakenSDR gets longer")
	complete(command, "format", []string{"text", "json"}, cobra.ShellCompDirectiveNoFileComp)
	command.RunE = func(command *cobra.Command, args []string) error {
		write := map[string]func(*diagnosis, io.Writer) error{
			"text": (*diagnosis).writeText, "json": (*diagnosis).writeJSON,
		}[strings.ToLower(*format)]
		switch {
		case write == nil:
			return usage.Errorf("--format %q is not known; choose from text, json", *format)
		case *timeout <= 0:
			return usage.Errorf("--timeout must be more than zero, such as 5s")
		}
		opened, e, err := settings.start(first(args))
		if err != nil {
			return err
		}
		defer opened.Close()
		limit := listening{timeout: *timeout, extends: !flags.Changed("timeout")}
		d, err := interruptibly(command.Context(), func() (*diagnosis, error) { return diagnose(command.Context(), opened, e, limit) })
		if errors.Is(err, context.Canceled) {
			err = errors.New("interrupted")
		}
		if err != nil {
			return fmt.Errorf("%s: %w", opened.Name, err)
		}
		if err := write(d, command.OutOrStdout()); err != nil || d.faults() == 0 {
			return err
		}
		return fmt.Errorf("%s: %s found", opened.Name, text.Count(d.faults(), "fault"))
	}
	return command
}

// diagnosis is what a few dwells of a source showed.
type diagnosis struct {
	source string
	live   bool
	status source.Status
	dwells int
	// frame is the last one, or nil if none came.
	frame     *engine.Frame
	findings  []health.Finding
	checklist []string
}

// listening is how long a live source is examined.
type listening struct {
	timeout time.Duration
	// extends adds the time that a healthy sender may need for its first dwell, which is allowance.
	extends   bool
	allowance time.Duration
}

// allow takes the status of a source that has given no dwell yet. While the link is up the
// allowance never shrinks, since a calibration ends a moment before its first dwell comes.
func (l *listening) allow(status source.Status) {
	need := status.MaxSilence
	if status.Sync == source.Calibrating {
		need += calibrationTime
	}
	switch {
	case !l.extends:
	case status.State == source.Disconnected:
		l.allowance = need
	default:
		l.allowance = max(l.allowance, need)
	}
}

func diagnose(ctx context.Context, opened *catalog.Opened, e *engine.Engine, l listening) (*diagnosis, error) {
	d := &diagnosis{source: opened.Name, live: opened.Class == catalog.Live}
	start := time.Now()
	switch err := d.examine(ctx, e, l); {
	case errors.Is(err, context.DeadlineExceeded):
		d.note(health.OfStatus(d.status))
		if d.frame == nil && len(d.findings) == 0 {
			d.noteNoData(whyNoDwell(d.status, time.Since(start)))
		}
	case errors.Is(err, io.EOF) && d.frame == nil:
		d.noteNoData("the source ended before one whole dwell; lower dwell.snapshots")
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	}
	if d.frame == nil && d.status.Bytes == 0 && strings.HasPrefix(strings.ToLower(opened.Name), "kraken://") {
		d.checklist = krakenChecklist
	}
	return d, nil
}

// examine takes a few dwells. The error is context.DeadlineExceeded if a live source runs out of time.
func (d *diagnosis) examine(ctx context.Context, e *engine.Engine, l listening) error {
	for start := time.Now(); d.dwells < doctorDwells; {
		poll, cancel := ctx, func() {}
		if d.live {
			poll, cancel = context.WithTimeout(ctx, engine.PollInterval)
		}
		frame, err := e.Next(poll)
		cancel()
		if d.status = e.Status(); d.dwells == 0 {
			l.allow(d.status)
		}
		switch {
		case err == nil:
			l.allowance = min(l.allowance, time.Since(start)) // only what the first dwell needed is kept
			d.frame, d.dwells = frame, d.dwells+1
			d.note(frame.Health)
		case !errors.Is(err, context.DeadlineExceeded), time.Since(start) >= l.timeout+l.allowance:
			return err
		}
	}
	return nil
}

// whyNoDwell explains a link that is in order, and yet gave no dwell in some time.
func whyNoDwell(status source.Status, waited time.Duration) string {
	what := fmt.Sprintf("data is arriving, but no whole dwell came in %v", waited.Round(engine.PollInterval))
	switch {
	case status.Sync == source.Calibrating:
		return what + ": " + status.Detail + "; raise --timeout, and restart the receiver if this lasts for minutes"
	case status.Detail != "":
		what += ": " + status.Detail
	}
	return what + "; raise --timeout or lower dwell.snapshots"
}

// note adds findings, in place of earlier ones of the same code and channel.
func (d *diagnosis) note(findings []health.Finding) {
	d.findings = append(slices.DeleteFunc(d.findings, func(old health.Finding) bool {
		return slices.ContainsFunc(findings, func(f health.Finding) bool { return f.Code == old.Code && f.Channel == old.Channel })
	}), findings...)
	health.Sort(d.findings)
}

func (d *diagnosis) noteNoData(message string) {
	d.note([]health.Finding{{Code: health.NoData, Channel: health.NoChannel, Message: message}})
}

func (d *diagnosis) faults() (count int) {
	for _, finding := range d.findings {
		if finding.Code.IsFault() {
			count++
		}
	}
	return count
}
