package dca1000

import (
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"strings"
	"time"

	"beamtop/source"
	"beamtop/source/internal/live"
)

// burst is how many datagrams go out between pauses, so that a small socket buffer can hold them.
const burst = 16

// Send plays the card: it sends an emission's frames to an address until ctx ends.
func Send(ctx context.Context, at live.Endpoint, emission *source.Emission) error {
	if _, err := live.Prepare(emission); err != nil {
		return err
	}
	s, err := shapeOf(emission.Framing)
	switch {
	case emission.Framing == nil || emission.Framing.Range.Layout == "":
		return source.Mismatch("a DCA1000 sends a radar's sweeps; give --preset fmcw, or --ti-config with a board's .cfg")
	case err != nil:
		return err
	case strings.HasSuffix(at.Address, ":0"):
		return source.Mismatch("dca1000:// sends to a port; give the one that the receiver listens on")
	}
	conn, err := new(net.Dialer).DialContext(ctx, "udp", at.Address)
	if err != nil {
		return fmt.Errorf("cannot send to %s (%s); check the address", at.Address, live.Cause(err))
	}
	defer conn.Close()
	emission.Ready(at.Address)
	// As from the card, the end of a frame waits to fill a datagram with the start of the next.
	var unsent []byte
	for position := int64(0); ; {
		dwell, index, err := emission.Await(ctx)
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		raw := s.encode(dwell.Data)
		if start := int64(index) * s.frameBytes(); start != position+int64(len(unsent)) { // frames were skipped
			skip := min((usualPayload-start%usualPayload)%usualPayload, int64(len(raw)))
			unsent, position, raw = nil, start+skip, raw[skip:]
		}
		unsent = append(unsent, raw...)
		step := time.Duration(float64(time.Second) / emission.Rate / 2 * usualPayload / float64(len(unsent)))
		for sent := 1; len(unsent) >= usualPayload && ctx.Err() == nil; sent++ {
			_, _ = conn.Write(appendDatagram(nil, position, unsent[:usualPayload])) // it fails while nobody listens
			unsent, position = unsent[usualPayload:], position+usualPayload
			if sent%burst == 0 {
				time.Sleep(min(time.Until(dwell.Time.Add(time.Duration(sent)*step)), pause/2))
			}
		}
	}
}

func appendDatagram(raw []byte, position int64, payload []byte) []byte {
	raw = binary.LittleEndian.AppendUint32(raw, uint32(position/usualPayload+1))
	raw = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32(raw, uint32(position)), uint16(position>>32))
	return append(raw, payload...)
}
