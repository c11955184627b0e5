// Package metrics shows a running engine to Prometheus, over HTTP.
package metrics

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"beamtop/internal/beam"
	"beamtop/internal/engine"
	"beamtop/internal/text"
	"beamtop/internal/watch"
)

// Options is what the engine's state does not hold.
type Options struct {
	// Version labels beamtop_build_info.
	Version string
	// Station may be nil.
	Station Station
	// Beam returns the status of the beam's destinations. It may be nil.
	Beam func() []beam.Status
}

// Station is the part of watch.Station that the metrics show.
type Station interface {
	Alarms() []watch.Alarm
	Troubles() []watch.Trouble
	Silence() *watch.Silence
	FreeBytes() *int64
}

// Limits that keep slow or eager clients from taking the engine's time and memory.
const (
	requestTimeout = 10 * time.Second
	idleTimeout    = 2 * time.Minute
	maxHeaderBytes = 16 << 10
	maxScrapes     = 8
)

// Serve answers /metrics and /healthz until ctx ends, and then returns nil. It closes
// the listener. state is called from many goroutines, as engine.Loop's State may be.
func Serve(ctx context.Context, listener net.Listener, state func() *engine.State, options Options) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	server := &http.Server{
		Handler:     handler(state, options),
		ReadTimeout: requestTimeout, WriteTimeout: requestTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes,
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serving metrics: %w", err)
	}
	return nil
}

func handler(state func() *engine.State, options Options) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collector(func(out samples) {
			out.add(buildInfo, 1, options.Version, runtime.Version())
			out.source(state().Unheld())
			if options.Beam != nil {
				out.beam(options.Beam())
			}
			if options.Station != nil {
				out.station(options.Station)
			}
		}),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if causes := unhealthy(state().Unheld(), options.Station); causes != nil {
			http.Error(w, strings.Join(causes, "\n"), http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintln(w, "ok")
	})
	return mux
}

// unhealthy says why dwells do not flow, and why the state folder cannot be written.
func unhealthy(state *engine.State, station Station) (causes []string) {
	if condition := state.Condition(time.Now()); !condition.Flowing {
		causes = append(causes, text.Printable(condition.String()))
	}
	if station == nil {
		return causes
	}
	for _, t := range station.Troubles() {
		if t.Subject == watch.Disk {
			causes = append(causes, text.Printable("disk: "+t.Message))
		}
	}
	return causes
}
