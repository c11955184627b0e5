package stream

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

func TestAPipeLosesNothingToASlowReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const length, dwells = 5000, 20
		output, input := io.Pipe()
		defer func() { _ = output.Close() }()
		go func() {
			_ = Write(t.Context(), input, &source.Emission{Rate: 10, Ready: func(string) {}, Dwell: func(index int) (*radar.Dwell, error) {
				dwell := &radar.Dwell{Snapshots: radar.Snapshots{N: 2}}
				for i := range 2 * length {
					dwell.Data = append(dwell.Data, complex(float64(index*2*length+i), 1))
				}
				return dwell, nil
			}})
		}()
		pipe, options := Read(output), &source.Options{ChannelCount: 2}
		defer pipe.Close()
		for due := 0; due < dwells*2*length; time.Sleep(time.Minute) {
			dwell := testkit.Must(pipe.Next(t.Context(), options))
			if dwell.Len() != 8192 || dwell.Training != 4096 || dwell.Gaps != nil {
				t.Fatalf("%d snapshots, %d training, gaps %v", dwell.Len(), dwell.Training, dwell.Gaps)
			}
			for _, z := range dwell.Data {
				if z != complex(float64(due), 1) {
					t.Fatalf("value %d is %v", due, z)
				}
				due++
			}
		}
	})
}

func TestAPipeOutlivesAContextAndReportsWhatIsLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		output, input := io.Pipe()
		pipe, options := Read(output), &source.Options{ChannelCount: 2, Snapshots: 2, Datatype: "cu8"}
		go func() {
			_, _ = input.Write([]byte{128, 0, 192})
			time.Sleep(time.Minute)
			_, _ = input.Write([]byte{64, 0, 0, 128, 128, 1, 2, 3, 4, 5})
			_ = input.Close()
		}()
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		if _, err := pipe.Next(ctx, options); !errors.Is(err, context.DeadlineExceeded) || pipe.Status().State != source.Waiting {
			t.Errorf("%v, with status %+v", err, pipe.Status())
		}
		if d := testkit.Must(pipe.Next(t.Context(), options)); !slices.Equal(d.Data, []complex128{-1i, 0.5 - 0.5i, -1 - 1i, 0}) || d.FullScale != 127.0/128 {
			t.Errorf("got %+v", d)
		}
		_, err := pipe.Next(t.Context(), options)
		if s := pipe.Status(); !errors.Is(err, io.EOF) || s.Bytes != 13 || !strings.Contains(s.Detail, "1 snapshot left over") || !strings.Contains(s.Detail, "cut short") {
			t.Errorf("%v, with status %+v", err, s)
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("0123456789abcdef"), uint8(1), uint8(3))
	f.Fuzz(func(t *testing.T, raw []byte, channels, datatype uint8) {
		names := source.Datatypes()
		options := &source.Options{ChannelCount: int(channels%5) + 1, Snapshots: 2, Datatype: names[int(datatype)%len(names)]}
		pipe := Read(iotest.HalfReader(bytes.NewReader(raw)))
		defer pipe.Close()
		var err error
		for err == nil {
			_, err = pipe.Next(t.Context(), options)
		}
		if !errors.Is(err, io.EOF) || pipe.Status().Bytes != int64(len(raw)) {
			t.Errorf("%v after %d of %d bytes", err, pipe.Status().Bytes, len(raw))
		}
	})
}
