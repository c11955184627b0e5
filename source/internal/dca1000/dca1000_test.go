package dca1000

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

const testLoops, testReceivers, testSamples = 16, 4, 64

const testFrameBytes = testLoops * testReceivers * testSamples * 4

func testOptions(layout source.Layout) *source.Options {
	return &source.Options{Domain: radar.Space, Pulses: testLoops, ChannelCount: testReceivers, Range: source.RangeOptions{Fold: testSamples, Layout: layout}}
}

// echoes returns frames of a fixed echo in noise, in whole counts, by chirp, then sample, then receiver.
func echoes(frames int) (values []complex128) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range frames * testFrameBytes / 4 {
		z := cmplx.Rect(3000, 0.83*float64(i/testReceivers%testSamples)+float64(i%testReceivers))
		values = append(values, complex(math.Round(real(z)+9*rng.NormFloat64()), math.Round(imag(z)+9*rng.NormFloat64())))
	}
	return values
}

// stream orders the words as TI's application note draws them.
func stream(layout source.Layout, values []complex128) (raw []byte) {
	put := func(words ...float64) {
		for _, w := range words {
			raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(w)))
		}
	}
	for chirp := range slices.Chunk(values, testSamples*testReceivers) {
		for i := 0; i < len(chirp) && layout == source.FourLanes; i += 4 {
			z := chirp[i:]
			put(real(z[0]), real(z[1]), real(z[2]), real(z[3]), imag(z[0]), imag(z[1]), imag(z[2]), imag(z[3]))
		}
		for i := 0; i < len(chirp) && layout != source.FourLanes; i += 2 {
			first := i%testSamples*testReceivers + i/testSamples
			if a, b := chirp[first], chirp[first+testReceivers]; layout == source.TwoLanes {
				put(real(a), real(b), imag(a), imag(b))
			} else {
				put(imag(a), imag(b), real(a), real(b))
			}
		}
	}
	return raw
}

func datagramsOf(raw []byte) (all [][]byte) {
	for payload := range slices.Chunk(raw, 1456) {
		header := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(nil, uint32(len(all)+1)), uint64(1456*len(all)))
		all = append(all, append(header[:10], payload...))
	}
	return all
}

func ethernet(datagram []byte) []byte {
	packet := make([]byte, 42, 42+len(datagram))
	packet[12], packet[14], packet[23] = 8, 0x45, 17
	binary.BigEndian.PutUint16(packet[36:], 4098)
	binary.BigEndian.PutUint16(packet[38:], uint16(8+len(datagram)))
	return append(packet, datagram...)
}

func words(order binary.AppendByteOrder, values ...int) (raw []byte) {
	for _, v := range values {
		raw = order.AppendUint32(raw, uint32(v))
	}
	return raw
}

func pcap(order binary.AppendByteOrder, datagrams [][]byte) []byte {
	file := append(order.AppendUint32(nil, 0xa1b2c3d4), words(order, 0, 0, 0, 65535, 1)...)
	for _, d := range datagrams {
		file = append(append(file, words(order, 0, 0, 42+len(d), 42+len(d))...), ethernet(d)...)
	}
	return file
}

func pcapng(datagrams [][]byte) []byte {
	le := binary.LittleEndian
	file := words(le, 0x0a0d0d0a, 28, 0x1a2b3c4d, 1, -1, -1, 28, 1, 20, 1, 0, 20)
	for _, d := range datagrams {
		packet := ethernet(d)
		padded := slices.Concat(packet, make([]byte, -len(packet)&3))
		file = append(file, slices.Concat(words(le, 6, 32+len(padded), 0, 0, 0, len(packet), len(packet)), padded, words(le, 32+len(padded)))...)
	}
	return file
}

func numbered(datagrams [][]byte) (file []byte) {
	for _, d := range datagrams {
		file = append(file, slices.Concat(d[:4], words(binary.LittleEndian, len(d)-10), d[4:])...)
	}
	return file
}

func asItIs(file *os.File) (*io.SectionReader, io.Closer, error) {
	return io.NewSectionReader(file, 0, testkit.Must(file.Stat()).Size()), nil, nil
}

// readAll returns every sample of a file in counts, and its last status.
func readAll(t *testing.T, path string, o *source.Options) (values []complex128, status source.Status, err error) {
	t.Helper()
	f, err := Open([]string{path}, asItIs)
	if err != nil {
		return nil, status, err
	}
	defer func() { _ = f.Close() }()
	for {
		d, err := f.Next(t.Context(), o)
		if errors.Is(err, io.EOF) {
			return values, f.Status(), nil
		} else if err != nil {
			return nil, status, err
		}
		values = appendCounts(values, d)
	}
}

func appendCounts(values []complex128, d *radar.Dwell) []complex128 {
	for _, z := range d.Data {
		values = append(values, z*32768)
	}
	return values
}

func TestEveryLayoutAndEveryWayToSaveIt(t *testing.T) {
	want := echoes(3)
	for _, layout := range []source.Layout{source.TwoLanes, source.TwoLanesSwapped, source.FourLanes} {
		raw := stream(layout, want)
		sent, folder := datagramsOf(raw), t.TempDir()
		for i, part := range [][]byte{raw[:1001], raw[1001:20000], raw[20000:]} {
			if err := os.WriteFile(filepath.Join(folder, "adc_data_Raw_"+string(rune('0'+i))+".bin"), part, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		paths := map[string]string{"parts": filepath.Join(folder, "adc_data_Raw_0.bin"), "a later part": filepath.Join(folder, "adc_data_Raw_1.bin")}
		for name, content := range map[string][]byte{
			"bare": raw, "numbered": numbered(sent), "pcap": pcap(binary.LittleEndian, sent), "big-endian pcap": pcap(binary.BigEndian, sent), "pcapng": pcapng(sent),
		} {
			paths[name] = testkit.WriteFile(t, "capture", content)
		}
		for name, path := range paths {
			if got, status, err := readAll(t, path, testOptions(layout)); !slices.Equal(got, want) || status.Length != 3 || status.LostUpstream != 0 {
				t.Errorf("%s, %s: %d values of %d, or other ones; %+v, %v", layout, name, len(got), len(want), status, err)
			}
		}
		if s := testkit.Must(shapeOf(testOptions(layout))); !bytes.Equal(s.encode(scaled(want[:testFrameBytes/4])), raw[:testFrameBytes]) {
			t.Errorf("%s: a frame is sent in another order", layout)
		}
	}
}

func scaled(counts []complex128) (values []complex128) {
	for _, z := range counts {
		values = append(values, z/32768)
	}
	return values
}

// spoil loses, repeats and reorders datagrams, and returns the samples with the loops of the lost one blank.
func spoil(values []complex128) (sent [][]byte, want []complex128) {
	const lost, loop = 15, testFrameBytes / testLoops
	sent, want = datagramsOf(stream(source.TwoLanes, values)), slices.Clone(values)
	sent[30], sent[31] = sent[31], sent[30]
	sent = slices.Delete(slices.Insert(sent, 25, sent[21]), lost, lost+1)
	clear(want[lost*1456/loop*loop/4 : ((lost+1)*1456/loop+1)*loop/4])
	return sent, want
}

func TestLostRepeatedAndReorderedDatagramsSpoilOnlyTheirOwnLoops(t *testing.T) {
	sent, want := spoil(echoes(4))
	for name, content := range map[string][]byte{"numbered": numbered(sent), "pcapng": pcapng(sent)} {
		got, status, err := readAll(t, testkit.WriteFile(t, "capture", content), testOptions(source.TwoLanes))
		if !slices.Equal(got, want) || status.LostUpstream != 1 || !strings.Contains(status.Detail, "1 datagram repeated or too late, 1 datagram out of order") {
			t.Errorf("%s: %d values of %d, or other ones; %+v, %v", name, len(got), len(want), status, err)
		}
	}
	// The card's own recorder puts zeros for what is lost.
	raw := stream(source.TwoLanes, echoes(4))
	clear(raw[15*1456 : 16*1456])
	if got, status, _ := readAll(t, testkit.WriteFile(t, "adc_data.bin", raw), testOptions(source.TwoLanes)); !slices.Equal(got, want) || status.LostUpstream != 1 {
		t.Errorf("zeros: %+v", status)
	}
}

func TestACaptureThatStartsLateOrTwiceKeepsItsPlace(t *testing.T) {
	testkit.Slow(t)
	const frame = testFrameBytes / 4
	values := echoes(120)
	sent := datagramsOf(stream(source.TwoLanes, values))
	// Datagram 1300 is in frame 115.
	got, _, err := readAll(t, testkit.WriteFile(t, "capture", pcapng(slices.Concat(sent[1300:], sent[:23]))), testOptions(source.TwoLanes))
	if want := slices.Concat(values[116*frame:], values[:2*frame]); !slices.Equal(got, want) {
		t.Errorf("%d frames, want 6: %v", len(got)/frame, err)
	}
}

func TestSettingsThatDoNotFitAreRefused(t *testing.T) {
	path := testkit.WriteFile(t, "adc_data.bin", stream(source.TwoLanes, echoes(3)))
	for want, change := range map[string]func(*source.Options){
		"break off every 64":  func(o *source.Options) { o.Range.Fold = 96 },
		"no whole frame":      func(o *source.Options) { o.Pulses = 64 },
		"repeat every":        func(o *source.Options) { o.ChannelCount, o.Pulses = 3, 15 },
		"at most 4 receivers": func(o *source.Options) { o.ChannelCount = 8 },
		"--ti-config":         func(o *source.Options) { o.Range.Layout = "" },
		"16-bit words":        func(o *source.Options) { o.Datatype = "cf32_le" },
	} {
		o := testOptions(source.TwoLanes)
		change(o)
		_, _, err := readAll(t, path, o)
		testkit.WantError(t, err, want)
	}
	_, _, err := readAll(t, testkit.WriteFile(t, "adc_data_Raw_1.bin", []byte{1}), nil)
	testkit.WantError(t, err, "adc_data_Raw_0.bin")
}

func TestTheMeasuredCaptureGivesItsOwnersSample(t *testing.T) {
	o := testOptions(source.TwoLanesSwapped)
	o.Pulses, o.Range.Fold = 4, 256
	got, _, err := readAll(t, testkit.Shared(t, "data/ti-dca1000/test_one_frame.pcap"), o)
	// Sample 4065 of the stream is sample 225 of receiver 3 in chirp 3.
	if len(got) != 4096 || got[(3*256+225)*4+3] != 223+120i {
		t.Errorf("%d samples, or the wrong ones: %v", len(got), err)
	}
}

func FuzzFile(f *testing.F) {
	sent := datagramsOf(stream(source.TwoLanes, echoes(1))[:3000])
	for _, seed := range [][]byte{numbered(sent), pcap(binary.BigEndian, sent), pcapng(sent), sent[0]} {
		f.Add(seed)
	}
	o := &source.Options{Domain: radar.Space, Pulses: 2, ChannelCount: 2, Range: source.RangeOptions{Fold: 32, Layout: source.TwoLanes}}
	f.Fuzz(func(t *testing.T, content []byte) {
		// A frame is given only if over half of it is there.
		if got, _, _ := readAll(t, testkit.WriteFile(t, "capture", content), o); 4*len(got) > 2*len(content) {
			t.Errorf("%d samples from %d bytes", len(got), len(content))
		}
	})
}
