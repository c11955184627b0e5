package metrics

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"beamtop/internal/beam"
	"beamtop/internal/engine"
	"beamtop/internal/health"
	"beamtop/internal/watch"
	"beamtop/radar"
	"beamtop/source/catalog"
)

// collector makes the samples afresh for each scrape, so that none outlives its cause.
type collector func(samples)

func (collector) Describe(out chan<- *prometheus.Desc) {
	for _, f := range families {
		out <- f.desc
	}
}

func (c collector) Collect(out chan<- prometheus.Metric) { c(out) }

type samples chan<- prometheus.Metric

// add leaves out an unknown figure. An infinity stays: the level of a silent channel is known.
func (out samples) add(f *family, value float64, labels ...string) {
	if math.IsNaN(value) {
		return
	}
	metric, err := prometheus.NewConstMetric(f.desc, f.kind, value, labels...)
	if err != nil {
		metric = prometheus.NewInvalidMetric(f.desc, err)
	}
	out <- metric
}

func (out samples) flag(f *family, set bool, labels ...string) {
	value := 0.0
	if set {
		value = 1
	}
	out.add(f, value, labels...)
}

func (out samples) station(s Station) {
	for _, alarm := range s.Alarms() {
		out.flag(alarmRaised, alarm.Raised, alarm.Name)
	}
	troubles := s.Troubles()
	for _, subject := range watch.Subjects() {
		out.flag(trouble, slices.ContainsFunc(troubles, func(t watch.Trouble) bool { return t.Subject == subject }), string(subject))
	}
	out.flag(silenced, s.Silence() != nil)
	if free := s.FreeBytes(); free != nil {
		out.add(diskFree, float64(*free))
	}
}

func (out samples) beam(destinations []beam.Status) {
	for _, d := range destinations {
		out.flag(beamUp, !d.Stopped, d.Name)
		out.flag(beamTrouble, d.Trouble != "", d.Name)
		out.add(beamSamples, float64(d.Samples), d.Name)
		out.add(beamDropped, float64(d.Dropped), d.Name)
		if d.Listens {
			out.add(beamClients, float64(d.Clients), d.Name)
		}
	}
}

func (out samples) source(s *engine.State) {
	condition := s.Condition(time.Now())
	for _, name := range engine.ConditionNames() {
		out.flag(sourceState, name == condition.Name, name)
	}
	out.counts(s)
	if !condition.Flowing {
		if s.Class == catalog.Live {
			out.findings(health.OfStatus(s.Status))
		}
		return
	}
	if s.Rate > 0 {
		out.add(interval, 1/s.Rate)
	}
	if s.Frame.StreamCarrier > 0 {
		out.add(carrier, s.Frame.StreamCarrier)
	}
	if s.Latency != 0 {
		out.add(latency, s.Latency.Seconds())
	}
	if s.Class == catalog.Live {
		out.add(backlog, s.Status.Backlog)
	}
	var recent []health.Finding
	for _, dated := range s.Findings {
		recent = append(recent, dated.Finding)
	}
	out.findings(recent)
	out.add(dwellTime, s.Frame.Took.Seconds())
	out.filters(s.Frame)
	out.inputs(s.Frame)
	if v := s.Frame.Range; v != nil {
		out.add(detections, float64(len(v.Detections)))
		if v.Tracks != nil {
			out.add(tracks, float64(len(v.Tracks)))
		}
	}
}

// counts adds the figures that stay true when dwells stop.
func (out samples) counts(s *engine.State) {
	switch {
	case s.Frame == nil && !s.CanSeek:
		out.add(dwells, 0)
	case s.Frame == nil:
	case s.CanSeek:
		out.add(filePosition, float64(s.Frame.Dwell))
	default:
		out.add(dwells, float64(s.Frame.Dwell+1))
	}
	if s.Class == catalog.Live {
		out.add(lostHere, float64(s.Status.LostHere))
		out.add(lostUpstream, float64(s.Status.LostUpstream))
		out.add(received, float64(s.Status.Bytes))
	}
}

func (out samples) findings(findings []health.Finding) {
	// One repeated series would fail the whole scrape.
	added := map[health.Finding]bool{}
	for _, f := range findings {
		f.Message = ""
		if added[f] {
			continue
		}
		added[f] = true
		channel, severity := "", "advisory"
		if f.Channel != health.NoChannel {
			channel = strconv.Itoa(f.Channel)
		}
		if f.Code.IsFault() {
			severity = "fault"
		}
		out.add(finding, 1, string(f.Code), channel, severity)
	}
}

func (out samples) filters(f *engine.Frame) {
	known := f.SINRKind != radar.SINRUnknown
	if known {
		out.add(optimum, f.OptimumDB, string(f.SINRKind))
	}
	for i := range f.Filters {
		g := &f.Filters[i]
		out.flag(hasWeights, g.Failure == "", g.Name)
		if g.Failure != "" {
			continue
		}
		if known && !math.IsNaN(g.SINRDB) {
			out.add(sinr, g.SINRDB, g.Name, string(f.SINRKind))
			out.flag(sinrAtLeast, g.AtLeast, g.Name)
			out.flag(sinrUncertain, g.Uncertain != "", g.Name)
		}
		out.add(sinrLoss, g.LossDB, g.Name)
		out.add(suppression, g.SuppressionDB, g.Name)
		out.add(loading, f.LoadingDB(g), g.Name)
		out.add(compute, g.Compute.Seconds(), g.Name)
	}
}

func (out samples) inputs(f *engine.Frame) {
	switch power := radar.DB(f.Noise.Power); {
	case !f.NoiseEstimated:
		out.add(noise, power, "given")
	case f.Noise.Noiseless: // the power is a floor, not a measurement
	case f.Noise.Rough:
		out.add(noise, power, "rough")
	default:
		out.add(noise, power, "estimated")
	}
	for _, c := range f.Channels {
		index := strconv.Itoa(c.Index)
		out.add(channelLevel, c.LevelDB, index)
		out.add(clipped, c.Clipped, index)
		out.add(coherence, c.Coherence, index)
	}
}
