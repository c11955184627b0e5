// Package shutdown keeps the links that must be closed in good order however
// the process ends, because a peer would not survive their being dropped.
package shutdown

import (
	"maps"
	"slices"
	"sync"
)

var (
	mu      sync.Mutex
	closers = map[*func()]bool{}
	notify  = func(string) {}
)

// Register adds a function that closes a link, and waits a bounded time until
// it is closed. It must be safe to call more than once, and concurrently.
func Register(closer func()) (unregister func()) {
	mu.Lock()
	defer mu.Unlock()
	closers[&closer] = true
	return func() {
		mu.Lock()
		defer mu.Unlock()
		delete(closers, &closer)
	}
}

// CloseLinks closes every registered link, and waits for them.
func CloseLinks() {
	mu.Lock()
	pending := slices.Collect(maps.Keys(closers))
	mu.Unlock()
	var closing sync.WaitGroup
	for _, closer := range pending {
		closing.Go(*closer)
	}
	closing.Wait()
}

// OnPanic closes the links before a panic ends the process. Defer it at the top of a goroutine.
func OnPanic() {
	if cause := recover(); cause != nil {
		CloseLinks()
		panic(cause)
	}
}

// SetNotifier chooses who is told why a link is slow to close.
func SetNotifier(tell func(message string)) {
	mu.Lock()
	defer mu.Unlock()
	notify = tell
}

// Notify tells the user why a link is slow to close.
func Notify(message string) {
	mu.Lock()
	tell := notify
	mu.Unlock()
	go tell(message) // a full pipe must not hold up the link
}
