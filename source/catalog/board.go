package catalog

import (
	"context"
	"io"
	"os"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/dca1000"
	"beamtop/source/internal/spool"
)

// openBoard opens the parts of a DCA1000's stream. Those that are compressed are unpacked now.
func openBoard(ctx context.Context, paths ...string) (*dca1000.File, error) {
	return dca1000.Open(paths, func(file *os.File) (*io.SectionReader, io.Closer, error) {
		c, err := contentOf(file, 0)
		codec := spool.CodecOf(c.lead)
		if err != nil || codec == nil {
			return c.bytes, nil, err
		}
		packed, err := codec.Packed(c.bytes)
		if err != nil {
			return nil, nil, err
		}
		unpacked := new(spool.Spool)
		plain, err := unpacked.Unpack(ctx, packed)
		return plain, unpacked, err
	})
}

// plainOrBoard is files of bare samples. Only the options can say that they are a DCA1000's, and then several are the parts of one stream.
type plainOrBoard struct {
	*cube.Source
	paths []string
	// board is opened when the options first ask for it, and onBoard says whether the last did.
	board   *dca1000.File
	onBoard bool
}

// file is what both readers can do.
type file interface {
	source.Source
	source.Seeker
	source.Lister
}

func (s *plainOrBoard) reader(ctx context.Context, o *source.Options) (_ file, err error) {
	if o == nil || o.Range.Layout == "" {
		s.onBoard = false
		return s.Source, nil
	}
	if s.board == nil {
		if s.board, err = openBoard(ctx, s.paths...); err != nil {
			return nil, err
		}
	}
	s.onBoard = true
	return s.board, nil
}

func (s *plainOrBoard) Next(ctx context.Context, o *source.Options) (*radar.Dwell, error) {
	r, err := s.reader(ctx, o)
	if err != nil {
		return nil, err
	}
	return r.Next(ctx, o)
}

func (s *plainOrBoard) SeekDwell(index int, o *source.Options) error {
	r, err := s.reader(context.Background(), o)
	if err != nil {
		return err
	}
	return r.SeekDwell(index, o)
}

func (s *plainOrBoard) List(ctx context.Context, o *source.Options) (source.Listing, error) {
	r, err := s.reader(ctx, o)
	if err != nil {
		return source.Listing{}, err
	}
	return r.List(ctx, o)
}

func (s *plainOrBoard) Remainder(o *source.Options) (*radar.Dwell, error) {
	if s.onBoard {
		return nil, nil
	}
	return s.Source.Remainder(o)
}

func (s *plainOrBoard) Status() source.Status {
	if s.onBoard {
		return s.board.Status()
	}
	return s.Source.Status()
}

// Reads reports whether a file is one of the source's own.
func (s *plainOrBoard) Reads(file os.FileInfo) bool {
	for _, path := range s.paths {
		if own, err := os.Stat(path); err == nil && os.SameFile(own, file) {
			return true
		}
	}
	return s.board != nil && s.board.Reads(file)
}

func (s *plainOrBoard) Close() error {
	if s.board != nil {
		_ = s.board.Close() // it was only read
	}
	return s.Source.Close()
}
