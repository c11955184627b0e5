// Package metrics shows a running engine to Prometheus, over HTTP.
package metrics

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime"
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
	// Alarms returns the armed alarms, as watch.Station's method does. It may be nil.
	Alarms func() []watch.Alarm
	// Beam returns the status of the beam's destinations. It may be nil.
	Beam func() []beam.Status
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
	stalls := &stallWatch{state: state}
	go stalls.follow(ctx)
	server := &http.Server{
		Handler:     handler(stalls, options),
		ReadTimeout: requestTimeout, WriteTimeout: requestTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes,
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serving metrics: %w", err)
	}
	return nil
}

func handler(stalls *stallWatch, options Options) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collector(func(out samples) {
			out.add(buildInfo, 1, options.Version, runtime.Version())
			s, stopped := stalls.take()
			out.source(s, stopped == "")
			if options.Beam != nil {
				out.beam(options.Beam())
			}
			if options.Alarms != nil {
				out.alarms(options.Alarms())
			}
		}),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if _, stopped := stalls.take(); stopped != "" {
			http.Error(w, text.Printable(stopped), http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintln(w, "ok")
	})
	return mux
}
