// Package raw reads interleaved samples that have no header, as the options describe them.
package raw

import (
	"context"
	"os"

	"beamtop/radar"
	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/sample"
)

type description struct {
	datatype string
	channels int
	pairing  source.Pairing
	layout   source.Layout
}

// Open streams the dwells of a file of bare samples. On success the source owns the file.
func Open(file *os.File) (source.Source, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	describe := func(o *source.Options) description {
		return description{o.Datatype, o.ChannelCount, o.Pairing, o.Range.Layout}
	}
	s := cube.Chosen(file, describe, func(_ context.Context, d description) (cube.Array, error) {
		switch {
		case d.layout != "":
			return cube.Array{}, source.Mismatch("a DCA1000's samples are not read from an archive, or among other kinds of file; unpack them, and give them alone")
		case d.datatype == "":
			return cube.Array{}, source.Mismatch("the format is not recognised; " +
				"if it is raw samples, give --datatype and --elements, such as --datatype cf32_le --elements 4, or for a TI radar's give --ti-config")
		case d.channels <= 0:
			return cube.Array{}, source.Mismatch("raw samples do not say how many channels they have; give --elements")
		}
		format, err := sample.ParseDatatype(d.datatype)
		if err == nil {
			err = radar.CheckSize(d.channels, 1)
		}
		var array cube.Array
		if err == nil {
			format.Complex = d.pairing.Pairs(format.Complex)
			array, err = cube.Interleaved(file, 0, info.Size(), format, d.channels)
		}
		if err != nil {
			return array, source.Mismatch("%v", err)
		}
		if array.Note != "" {
			array.Note += ", so check --datatype and --elements"
		}
		return array, nil
	})
	s.Format = "raw samples, or a format that is not known"
	return s, nil
}
