package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"beamtop/internal/calibration"
	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/internal/usage"
	"beamtop/radar"
)

// calibrationSnapshots brings the phase error of the weakest emitter accepted to about half a degree.
const calibrationSnapshots = 8192

func newCalibrate() *cobra.Command {
	command := &cobra.Command{
		Use:   "calibrate [SOURCE] --azimuth DEGREES --out FILE",
		Short: "Measure each channel's gain, phase and delay from one emitter at a known azimuth",
		Example: "  beamtop calibrate kraken://krakensdr.local --preset kraken --azimuth 30 --out mast.cal\n" +
			"  beamtop kraken://krakensdr.local --preset kraken --calibration mast.cal",
		Args: cobra.MaximumNArgs(1),
	}
	settings, flags := addSettingFlags(command), command.Flags()
	flags.Var(settingFlag{settings, setting.LookAzimuth}, "azimuth", "the emitter's azimuth, clockwise from boresight; --look does as well")
	path := flags.String("out", "", "the `FILE` to save")
	force := flags.Bool("force", false, "let --out replace a file")
	timeout := flags.Duration("timeout", 10*time.Second, "fail if a live source gives no dwell for this long")
	command.RunE = func(command *cobra.Command, args []string) error {
		// A preset's look is not a statement of where the emitter is.
		isAzimuth := func(c change) bool { return c.key == lookKey || strings.EqualFold(c.key, setting.LookAzimuth) }
		switch {
		case !slices.ContainsFunc(settings.changes, isAzimuth):
			return usage.Errorf("give the emitter's azimuth, such as --azimuth 30")
		case *path == "" || *path == "-":
			return usage.Errorf("give the file to save, such as --out mast.cal")
		case *timeout < 0:
			return usage.Errorf("--timeout cannot be negative")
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
	// suspected holds the first finding of each fault that delays may turn out to explain.
	suspected []health.Finding
}

// gather starts again when the receiver is retuned.
func (r *calibrationRun) gather(raw *radar.Dwell, f *engine.Frame) {
	if r.first == nil || raw.Tuning != r.tuning || !slices.Equal(f.Layout.Channels, r.first.Layout.Channels) {
		r.measurement, r.first, r.tuning = calibration.NewMeasurement(calibrationSetup(raw, f)), f, raw.Tuning
	}
	r.measurement.Add(raw)
}

// calibrationSetup takes the repairs from the settings, and nothing from an earlier calibration.
func calibrationSetup(raw *radar.Dwell, f *engine.Frame) calibration.Setup {
	input, layout := &f.Settings.Input, &f.Layout
	setup := calibration.Setup{Channels: layout.Channels, Mirrored: layout.Mirrored, RemoveDC: input.RemoveDC}
	if input.Delays != nil {
		setup.Delays = layout.Delays
	}
	if layout.Carrier > 0 {
		array := layout.Manifold.Array()
		for _, p := range array {
			wavelengths := math.Hypot(math.Hypot(p.X-array[0].X, p.Y-array[0].Y), p.Z-array[0].Z)
			setup.Transit = max(setup.Transit, wavelengths*cmp.Or(input.SampleRate, raw.SampleRate)/layout.Carrier)
		}
	}
	return setup
}

func (r *calibrationRun) proceed(f *engine.Frame) error {
	if f.Settings.Domain != radar.Space {
		return usage.Errorf("calibration is of an array's channels; set domain to space")
	}
	for _, finding := range f.Health {
		switch code := finding.Code; {
		case code == health.ChannelDelay || code == health.DeadChannel:
			if !slices.ContainsFunc(r.suspected, func(s health.Finding) bool { return s.Code == code && s.Channel == finding.Channel }) {
				r.suspected = append(r.suspected, finding)
			}
		case code.IsFault() && code != health.DataLoss && code != health.BadSamples:
			return faultError(finding)
		}
	}
	if r.dwells++; r.measurement.Count() >= max(calibrationSnapshots, 4*len(f.Layout.Channels)) || r.dwells >= calibrationSnapshots {
		return errEnough
	}
	return nil
}

func faultError(finding health.Finding) error {
	return fmt.Errorf("cannot calibrate with the fault %s: %s", finding.Code, finding.Message)
}

// solve fails on a suspected fault unless delays explain it. A channel that is later than a dwell is long seems dead.
func (r *calibrationRun) solve() (*calibration.Result, error) {
	const weakDB = -10
	result, err := r.measurement.Solve(r.first.Layout.Manifold.Steer(nil, r.first.Settings.Look))
	for _, finding := range r.suspected {
		isWeak := func(c calibration.Response) bool { return c.Channel == finding.Channel && c.GainDB < weakDB }
		switch {
		case err != nil && finding.Code == health.ChannelDelay:
		case err != nil, !result.DelaysMeasured,
			finding.Code == health.DeadChannel && (!result.HasDelays() || slices.ContainsFunc(result.Channels, isWeak)):
			return nil, faultError(finding)
		}
	}
	return result, err
}

func (r *calibrationRun) finish(file *output, stdout io.Writer) error {
	result, err := r.solve()
	if err != nil {
		return err
	}
	result.Carrier = r.first.Layout.Carrier
	emitter := fmt.Sprintf("Emitter at %g degrees, %.0f dB over the noise, in %s",
		r.first.Settings.Look.Azimuth, result.SNRDB, text.Count(result.Snapshots, "snapshot"))
	_, err = io.WriteString(file, result.File(emitter))
	if err = errors.Join(err, file.Close()); err != nil {
		return err
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\nchannel  gain dB  phase deg  delay samples\n", emitter)
	for _, c := range result.Channels {
		delay := "-"
		if result.DelaysMeasured || result.HasDelays() {
			delay = text.Fixed(c.Delay, 3)
		}
		fmt.Fprintf(&b, "%7d %8s %10s %14s\n", c.Channel, text.Fixed(c.GainDB, 2), text.Fixed(c.Phase, 1), delay)
	}
	if !result.DelaysMeasured {
		b.WriteString("\nDelays were not measured: that needs a stream of samples, and an emitter a tenth of the sample rate wide or more.")
	}
	if r.first.Settings.Input.Delays != nil {
		b.WriteString("\nThe delays include input.delays. Leave that unset from now on, since it overrules them.")
	}
	fmt.Fprintf(&b, "\nFit to a plane wave from that azimuth: %.4f before, %.4f after (1 is perfect).\n", result.Before, result.After)
	b.WriteString("The fit cannot show a wrong azimuth or geometry: check on an emitter elsewhere.\n")
	fmt.Fprintf(&b, "Saved. Use it with --calibration %s\n", text.Printable(file.path))
	_, err = io.WriteString(stdout, b.String())
	return err
}
