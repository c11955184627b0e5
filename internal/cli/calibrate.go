package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"beamtop/internal/calibration"
	"beamtop/internal/cmat"
	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

// calibrationSnapshots brings the phase error of the weakest emitter accepted to about half a degree.
const calibrationSnapshots = 8192

func newCalibrate() *cobra.Command {
	command := &cobra.Command{
		Use:   "calibrate [SOURCE] --azimuth DEGREES --out FILE",
		Short: "Measure each channel's gain and phase from one emitter at a known azimuth",
		Example: "  beamtop calibrate kraken://krakensdr.local --preset kraken --azimuth 30 --out mast.cal\n" +
			"  beamtop kraken://krakensdr.local --preset kraken --calibration mast.cal",
		Args: cobra.MaximumNArgs(1),
	}
	settings, flags := addSettingFlags(command), command.Flags()
	flags.Var(settingFlag{settings, "look.azimuth"}, "azimuth", "the emitter's azimuth, clockwise from boresight; --look does as well")
	path := flags.String("out", "", "the `FILE` to save")
	force := flags.Bool("force", false, "let --out replace a file")
	timeout := flags.Duration("timeout", 10*time.Second, "fail if a live source gives no dwell for this long")
	command.RunE = func(command *cobra.Command, args []string) error {
		// A preset's look is not a statement of where the emitter is.
		isAzimuth := func(c change) bool { return c.key == lookKey || strings.EqualFold(c.key, "look.azimuth") }
		switch {
		case !slices.ContainsFunc(settings.changes, isAzimuth):
			return source.Mismatch("give the emitter's azimuth, such as --azimuth 30")
		case *path == "" || *path == "-":
			return source.Mismatch("give the file to save, such as --out mast.cal")
		case *timeout < 0:
			return source.Mismatch("--timeout cannot be negative")
		}
		file, err := newOutput(*path, first(args), *force)
		if err != nil {
			return err
		}
		opened, e, err := settings.start(first(args))
		if err != nil {
			return err
		}
		defer opened.Close()
		var run calibrationRun
		e.Tap = run.gather
		feed := dwellFeed{opened: opened, engine: e, timeout: *timeout, stderr: command.ErrOrStderr()}
		if err := feed.each(command.Context(), 0, run.proceed); err != nil && !errors.Is(err, errEnough) {
			return err
		}
		if command.Context().Err() != nil {
			return errors.New("interrupted; nothing was saved")
		}
		return run.finish(file, command.OutOrStdout())
	}
	return command
}

var errEnough = errors.New("there are enough snapshots")

// calibrationRun gathers dwells for one calibration.
type calibrationRun struct {
	measurement *calibration.Measurement
	first       *engine.Frame
	tuning      int
	dwells      int
}

// gather starts again when the receiver is retuned.
func (r *calibrationRun) gather(raw *radar.Dwell, f *engine.Frame) {
	if r.first == nil || raw.Tuning != r.tuning || !slices.Equal(f.Layout.Channels, r.first.Layout.Channels) {
		r.measurement, r.first, r.tuning = calibration.NewMeasurement(f.Layout.Channels), f, raw.Tuning
	}
	r.measurement.Add(raw.Snapshots)
}

func (r *calibrationRun) proceed(f *engine.Frame) error {
	if f.Settings.Domain != radar.Space {
		return source.Mismatch("calibration is of an array's channels; set domain to space")
	}
	for _, finding := range f.Health {
		if finding.Code.IsFault() && finding.Code != health.DataLoss && finding.Code != health.BadSamples {
			return fmt.Errorf("cannot calibrate with the fault %s: %s", finding.Code, finding.Message)
		}
	}
	if r.dwells++; r.measurement.Count() >= max(calibrationSnapshots, 4*len(f.Layout.Channels)) || r.dwells >= calibrationSnapshots {
		return errEnough
	}
	return nil
}

func (r *calibrationRun) finish(file *output, stdout io.Writer) error {
	look := r.first.Settings.Look
	steering := r.first.Layout.Manifold.Steer(nil, look)
	if r.first.Settings.Input.Conjugate { // the measurement is of the samples as they came
		cmat.Conjugate(steering)
	}
	result, err := r.measurement.Solve(steering)
	if err != nil {
		return err
	}
	result.Carrier = r.first.Layout.Carrier
	emitter := fmt.Sprintf("Emitter at %g degrees, %.0f dB over the noise, in %s",
		look.Azimuth, result.SNRDB, text.Count(r.measurement.Count(), "snapshot"))
	_, err = io.WriteString(file, result.File(emitter))
	if err = errors.Join(err, file.Close()); err != nil {
		return err
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\nchannel  gain dB  phase deg\n", emitter)
	for _, c := range result.Channels {
		fmt.Fprintf(&b, "%7d %8s %10s\n", c.Channel, text.Fixed(c.GainDB, 2), text.Fixed(c.Phase, 1))
	}
	fmt.Fprintf(&b, "\nFit to a plane wave from that azimuth: %.4f before, %.4f after (1 is perfect).\n", result.Before, result.After)
	b.WriteString("The fit cannot show a wrong azimuth or geometry: check on an emitter elsewhere.\n")
	fmt.Fprintf(&b, "Saved. Use it with --calibration %s\n", text.Printable(file.path))
	_, err = io.WriteString(stdout, b.String())
	return err
}
