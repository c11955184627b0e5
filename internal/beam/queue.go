package beam

import "sync"

// Bounds on what may wait for one reader. Two chunks always may, whatever their size.
const (
	backlogSeconds = 2
	minBacklog     = 1 << 16
	maxBacklog     = 1 << 22
)

// queue holds the chunks that wait for one reader.
type queue struct {
	mu      sync.Mutex
	chunks  []*chunk
	samples int64
	closed  bool
	// arrived and taken wake the reader and the writer.
	arrived, taken chan struct{}
}

func newQueue() *queue { return &queue{arrived: make(chan struct{}, 1), taken: make(chan struct{}, 1)} }

func wake(sleeper chan struct{}) {
	select {
	case sleeper <- struct{}{}:
	default:
	}
}

// push adds a chunk, unless the queue is closed.
func (q *queue) push(c *chunk) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.closed {
		q.chunks, q.samples = append(q.chunks, c), q.samples+c.len()
		wake(q.arrived)
	}
}

func (q *queue) isOverfull() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.overfull()
}

func (q *queue) overfull() bool {
	if len(q.chunks) <= 2 {
		return false
	}
	limit := float64(maxBacklog)
	if rate := q.chunks[len(q.chunks)-1].Rate; rate > 0 {
		limit = min(max(backlogSeconds*rate, minBacklog), limit)
	}
	return float64(q.samples) > limit
}

// trim drops the oldest chunks of a queue that is overfull, and counts their samples.
func (q *queue) trim() (dropped int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.overfull() {
		dropped += q.shift().len()
	}
	return dropped
}

func (q *queue) shift() *chunk {
	c := q.chunks[0]
	q.chunks[0], q.chunks, q.samples = nil, q.chunks[1:], q.samples-c.len()
	wake(q.taken)
	return c
}

// pop waits for the next chunk. It returns nil once the queue is closed and empty.
func (q *queue) pop() *chunk {
	for ; ; <-q.arrived {
		q.mu.Lock()
		var c *chunk
		if len(q.chunks) > 0 {
			c = q.shift()
		}
		closed := q.closed
		q.mu.Unlock()
		if c != nil || closed {
			return c
		}
	}
}

// close takes no more chunks, and leaves those that wait to be read.
func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	wake(q.arrived)
}

// discard closes and empties the queue, and counts the samples that it held.
func (q *queue) discard() (dropped int64) {
	q.close()
	q.mu.Lock()
	defer q.mu.Unlock()
	dropped, q.chunks, q.samples = q.samples, nil, 0
	wake(q.taken)
	return dropped
}
