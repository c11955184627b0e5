package tui

import (
	"io"
	"regexp"
	"sync"
	"time"
)

// link carries the screen to a terminal. It keeps account of the bytes, so that
// pictures can be spaced to fit a budget, and leaves out what old terminals mistake.
type link struct {
	out io.Writer
	// broken is called when a write fails.
	broken func()

	mu sync.Mutex
	// bytesPerSecond is the budget, and busyUntil when everything sent so far fits it.
	bytesPerSecond float64
	busyUntil      time.Time
}

// newerSequences matches the queries and keyboard protocols that PuTTY and mosh
// print as text, and whose late replies would land in the shell.
var newerSequences = regexp.MustCompile(`\x1b\[(\?\d+\$p|[<>=?][\d;]*u|>[\d;]*m|\?202[67][hl]|\?5W|c)`)

func (l *link) Write(p []byte) (int, error) {
	plainer := newerSequences.ReplaceAll(p, nil)
	l.mu.Lock()
	// Time not used is not saved up, but for a moment's worth.
	if idle := time.Now().Add(-100 * time.Millisecond); l.busyUntil.Before(idle) {
		l.busyUntil = idle
	}
	l.busyUntil = l.busyUntil.Add(time.Duration(float64(len(plainer)) / l.bytesPerSecond * float64(time.Second)))
	l.mu.Unlock()
	if _, err := l.out.Write(plainer); err != nil {
		l.broken()
		return 0, err
	}
	return len(p), nil
}

// backlog returns how long to wait before the next picture.
func (l *link) backlog() time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	return time.Until(l.busyUntil)
}

// The budgets, in bytes a second. The usual one grows with the screen; a slow link does not.
const (
	defaultBudgetPerCell = 9000.0 / (80 * 24)
	lowBudget            = 850
)

func (l *link) fit(options Options, cells int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case options.LowBandwidth:
		l.bytesPerSecond = lowBudget
	case options.FPS > 0: // the user has chosen the cost
		l.bytesPerSecond = 1e12
	default:
		l.bytesPerSecond = defaultBudgetPerCell * float64(max(cells, 80*24))
	}
}
