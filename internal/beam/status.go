// Package beam hands one channel of complex samples to files, a pipe and the network.
//
// Files and the pipe lose nothing: when one falls far behind, Write waits for it.
// Write never waits for a network client. A slow one loses samples, which are counted.
package beam

import (
	"fmt"
	"strings"

	"beamtop/internal/text"
)

// Status describes one destination. Its text is safe to print.
type Status struct {
	// Name is the path, the URL with the port in use, or "standard output".
	Name string
	// IsFile reports that Name is that of a regular file. Continued lists the later files of a beam that did not fit in one.
	IsFile    bool
	Continued []string
	// Listens reports that clients connect to it, and Clients counts those that are being served.
	Listens bool
	Clients int
	// Samples counts the beam's samples that were written or sent, and Dropped those that were not.
	// Both are sums over all clients so far.
	Samples, Dropped int64
	// Rate is that of the latest samples in Hz, or 0 if it is not known.
	Rate float64
	// Trouble says what is wrong now, and the remedy. It is empty if all is well.
	Trouble string
	// Stopped reports that Trouble has ended the destination for good.
	Stopped bool
	// Note is the last thing that happened, such as a client's leaving or a change of rate.
	Note string
}

// String gives the name and the counts.
func (s Status) String() string {
	line := strings.Join(append([]string{s.Name}, s.Continued...), ", ") + ": " + text.Count(s.Samples, "sample")
	if s.Dropped > 0 {
		line += fmt.Sprintf(", and %d dropped", s.Dropped)
	}
	return line
}
