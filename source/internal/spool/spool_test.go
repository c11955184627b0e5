package spool

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"beamtop/internal/testkit"
)

func pack(codec string, content []byte) []byte {
	var out bytes.Buffer
	var w io.WriteCloser
	switch codec {
	case "gzip":
		w = testkit.Must(gzip.NewWriterLevel(&out, gzip.BestSpeed))
	case "xz":
		w = testkit.Must(xz.WriterConfig{BlockSize: 1 << 16, DictCap: 1 << 16}.NewWriter(&out))
	case "zstd":
		w = testkit.Must(zstd.NewWriter(&out))
	default:
		archive := zip.NewWriter(&out)
		testkit.Must(testkit.Must(archive.Create("x")).Write(content))
		testkit.Must(0, archive.Close())
		return out.Bytes()
	}
	testkit.Must(w.Write(content))
	testkit.Must(0, w.Close())
	return out.Bytes()
}

var packers = []string{"gzip", "xz", "zstd", "zip"}

// unpack returns the content of a compressed file, or of the first member of an archive.
func unpack(ctx context.Context, content []byte) ([]byte, error) {
	file := io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
	var packed Packed
	members, err := Members(file)
	if codec := CodecOf(content); codec != nil {
		packed, err = codec.Packed(file)
	} else if len(members) > 0 {
		packed, err = members[0].Packed()
	} else {
		return nil, errors.Join(err, ErrDamaged)
	}
	var s Spool
	defer func() { _ = s.Close() }()
	if err == nil {
		file, err = s.Unpack(ctx, packed)
	}
	if err != nil {
		return nil, err
	}
	return io.ReadAll(file)
}

func noise(size int) []byte {
	content := make([]byte, size)
	testkit.Must(rand.NewChaCha8([32]byte{}).Read(content))
	return content
}

func TestEveryCodecUnpacksAndTellsItsProgress(t *testing.T) {
	want := slices.Concat(noise(200_000), make([]byte, 1000))
	for _, codec := range packers {
		var told []string
		packed := pack(codec, want)
		got, err := unpack(WithProgress(t.Context(), func(progress string) { told = append(told, progress) }), packed)
		if !bytes.Equal(got, want) || len(told) < 2 || told[0] != "unpacking: 0%" || !slices.IsSorted(told) {
			t.Errorf("%s gives %d bytes, and tells %q: %v", codec, len(got), told, err)
		}
		if got, err := unpack(t.Context(), slices.Concat(packed, packed)); codec != "zip" && len(got) != 2*len(want) {
			t.Errorf("two of %s, end to end, give %d bytes: %v", codec, len(got), err)
		}
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := unpack(cancelled, packed); !errors.Is(err, context.Canceled) {
			t.Errorf("once cancelled %s gives %v", codec, err)
		}
	}
}

func TestDamageIsRefused(t *testing.T) {
	for _, codec := range packers {
		packed := pack(codec, noise(300))
		for size := 8; size < len(packed); size++ {
			if _, err := unpack(t.Context(), packed[:size]); !errors.Is(err, ErrDamaged) {
				t.Fatalf("%d of the %d bytes of %s give %v", size, len(packed), codec, err)
			}
		}
		packed[100]++
		if _, err := unpack(t.Context(), packed); !errors.Is(err, ErrDamaged) {
			t.Errorf("a changed byte of %s gives %v", codec, err)
		}
	}
}

func TestBombsAreRefused(t *testing.T) {
	testkit.Slow(t)
	for _, codec := range packers[:3] {
		_, err := unpack(t.Context(), bytes.Repeat(pack(codec, make([]byte, 1<<20)), 1000))
		testkit.WantError(t, err, "would decompress")
	}
	_, err := unpack(t.Context(), pack("zip", make([]byte, MaxInMemory+1)))
	testkit.WantError(t, err, "would decompress")
	greedy := pack("xz", []byte("x"))
	greedy[bytes.Index(greedy[12:], []byte{0x21, 1})+14] = 40 // a dictionary of 4 GiB
	for _, content := range [][]byte{greedy, []byte("\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00")} {
		_, err = unpack(t.Context(), content)
		testkit.WantError(t, err, "window of more than 128 MiB")
	}
}

func FuzzUnpack(f *testing.F) {
	for _, codec := range packers {
		f.Add(pack(codec, []byte("samples, samples")))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if got, _ := unpack(t.Context(), content); len(got) > max(MaxInMemory, maxRatio*len(content)) {
			t.Errorf("%d bytes give %d", len(content), len(got))
		}
	})
}
