package sigmf

import (
	"archive/tar"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"beamtop/internal/testkit"
	"beamtop/radar"
	"beamtop/source"
)

type tree map[string]string

func (files tree) write(tb testing.TB) string {
	dir := tb.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			tb.Fatal(err)
		}
	}
	return dir
}

func (files tree) tar() string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for name, content := range files {
		_ = w.WriteHeader(&tar.Header{Name: name, Size: int64(len(content)), Format: tar.FormatPAX})
		testkit.Must(io.WriteString(w, content))
	}
	_ = w.Close()
	return out.String()
}

// meta returns the metadata of two ci8 channels, with more global keys, which may overrule those.
func meta(global, captures string) string {
	return `{"global": {"core:datatype": "ci8", "core:version": "1.2.5", "core:num_channels": 2` + global + "},\n" +
		`"captures": [` + captures + `], "annotations": []}`
}

// ramp returns ci8 samples from up to to, in which sample n of channel c is n + jc.
func ramp(from, to int, channels ...int) string {
	var raw []byte
	for n := from; n < to; n++ {
		for _, c := range channels {
			raw = append(raw, byte(n), byte(c))
		}
	}
	return string(raw)
}

func pair(global, captures string) tree {
	return tree{"x.sigmf-meta": meta(global, captures), "x.sigmf-data": ramp(0, 8, 0, 1)}
}

type replay struct {
	dwells   []radar.Dwell
	values   []complex128
	metadata map[string]string
	status   source.Status
}

func play(path string, o source.Options) (r replay, err error) {
	s, err := Open(path)
	if err != nil {
		return r, err
	}
	defer s.Close()
	for {
		d, err := s.Next(context.Background(), &o)
		r.status, r.metadata = s.Status(), s.(source.Describer).Metadata()
		if errors.Is(err, io.EOF) {
			return r, nil
		} else if err != nil {
			return r, err
		}
		r.dwells, r.values = append(r.dwells, *d), append(r.values, d.Data...)
	}
}

func wantRamp(t *testing.T, path string, o source.Options, count, channels int, scale float64) replay {
	t.Helper()
	r, err := play(path, o)
	if err != nil || len(r.values) != count*channels {
		t.Fatalf("%s: %d values, want %d: %v", path, len(r.values), count*channels, err)
	}
	for i, z := range r.values {
		if want := complex(float64(i/channels)/scale, float64(i%channels)/scale); cmplx.Abs(z-want) > 1e-15 {
			t.Fatalf("%s: value %d is %v, want %v", path, i, z, want)
		}
	}
	return r
}

func TestFilesOfOtherWriters(t *testing.T) {
	dir := testkit.Shared(t, "formats/captures/sigmf")
	for _, name := range []string{"array4", "array4.sigmf-meta", "array4.sigmf-data", "array4-archive.sigmf", "channels.sigmf-collection", "channels"} {
		r := wantRamp(t, filepath.Join(dir, name), source.Options{}, 16, 4, 1)
		if d := r.dwells[0]; d.SampleRate != 1e6 || r.status.Detail != "" {
			t.Errorf("%s: rate %v, detail %q", name, d.SampleRate, r.status.Detail)
		}
		const positions = "0, 0.3, 0 m; 0, 0.1, 0 m; 0, -0.1, 0 m; 0, -0.3, 0 m"
		if name[0] == 'a' && (r.metadata["array.positions"] != positions || r.dwells[0].Carrier != 740e6) {
			t.Errorf("%s: metadata %v, carrier %v", name, r.metadata, r.dwells[0].Carrier)
		}
	}
	_, err := play(filepath.Join(dir, "ch2.sigmf-meta"), source.Options{})
	testkit.WantError(t, err, "one channel")

	logo := testkit.Must(play(testkit.Shared(t, "data/format-sigmf/sigmf_logo.sigmf-meta"), source.Options{Snapshots: 48000}))
	var channels [2][]float64
	for i, z := range logo.values {
		channels[i%2] = append(channels[i%2], 32768*real(z))
	}
	got := fmt.Sprintln(len(channels[0]), channels[0][:3], channels[1][:3], slices.Min(channels[0]), slices.Max(channels[0]),
		slices.Min(channels[1]), slices.Max(channels[1]), logo.dwells[2].Time.Format(time.RFC3339Nano))
	if want := "288000 [-1 2 -2] [0 0 0] -10872 10550 -10409 11363 2021-06-18T23:17:53.163959Z\n"; got != want {
		t.Errorf("the logo is %s, want %s", got, want)
	}
}

func TestEveryDatatype(t *testing.T) {
	// Each holds 0.5, -0.25, -1 and 0.
	stored := map[string]any{
		"f64": []float64{0.5, -0.25, -1, 0}, "f32": []float32{0.5, -0.25, -1, 0},
		"i32": []int32{1 << 30, -1 << 29, math.MinInt32, 0}, "u32": []uint32{3 << 30, 3 << 29, 0, 1 << 31},
		"i16": []int16{16384, -8192, -32768, 0}, "u16": []uint16{49152, 24576, 0, 32768},
		"i8": []int8{64, -32, -128, 0}, "u8": []uint8{192, 96, 0, 128},
	}
	if len(source.Datatypes()) != 28 {
		t.Fatal(source.Datatypes())
	}
	for _, datatype := range source.Datatypes() {
		component, suffix, _ := strings.Cut(datatype[1:], "_")
		order := map[string]binary.ByteOrder{"": binary.BigEndian, "be": binary.BigEndian, "le": binary.LittleEndian}[suffix]
		data := string(testkit.Must(binary.Append(nil, order, stored[component])))
		want := map[byte][]complex128{'c': {0.5 - 0.25i, -1}, 'r': {0.5, -0.25, -1, 0}}[datatype[0]]
		dir := tree{
			"x.sigmf-meta": meta(`, "core:datatype": "`+datatype+`"`, ""), "x.sigmf-data": data,
			"wrong.sigmf-meta": meta(`, "core:datatype": "cf32"`, ""), "wrong.sigmf-data": data,
		}.write(t)
		for name, o := range map[string]source.Options{"x": {}, "wrong": {Datatype: datatype}} {
			if r, err := play(filepath.Join(dir, name), o); !slices.Equal(r.values, want) {
				t.Errorf("%s in %s: %v, want %v: %v", datatype, name, r.values, want, err)
			}
		}
	}
}

func collection() tree {
	return tree{
		"x.sigmf-collection": `{"collection": {"core:streams": [["b", ""], {"name": "a"}],
			"spatial:element_geometry": [{"point": [0, 1, 0]}, {"point": [0, 2, 0]}, {"point": [0, 3, 0]}]}}`,
		"b.sigmf-meta": meta(`, "core:num_channels": 1, "spatial:channel_index": 0`, ""), "b.sigmf-data": ramp(0, 8, 0),
		"a.sigmf-meta": meta(`, "core:num_channels": 1, "spatial:channel_index": 1`, ""), "a.sigmf-data": ramp(0, 8, 1),
	}
}

func (files tree) with(name, content string) tree {
	files[name] = content
	return files
}

func TestFormsOfOneRecording(t *testing.T) {
	text, data := meta("", `{"core:sample_start": 0.0, "core:datetime": "2020-01-01T00:00:00Z"}`), ramp(0, 8, 0, 1)
	wide := func(order binary.ByteOrder) string {
		return string(testkit.Must(binary.Append(nil, order, utf16.Encode([]rune("\ufeff"+text)))))
	}
	nested := tree{}
	for name, content := range collection() {
		nested[strings.TrimPrefix(name[:1]+"/", "x/")+name] = content
	}
	forms := map[string]tree{
		"BOM":        pair("", "").with("x.sigmf-meta", "\ufeff"+text),
		"UTF-16LE":   pair("", "").with("x.sigmf-meta", wide(binary.LittleEndian)),
		"UTF-16BE":   pair("", "").with("x.sigmf-meta", wide(binary.BigEndian)),
		"CRLF":       pair("", "").with("x.sigmf-meta", strings.ReplaceAll(text, "\n", "\r\n")),
		"upper case": {"x.SIGMF-META": strings.ToUpper(text), "X.SIGMF-DATA": data},
		"lower case": pair("", "").with("x.sigmf-meta", strings.ToLower(text)),
		"archive":    {"x.sigmf": tree{"d/y.sigmf-meta": text, "d/y.sigmf-data": data, "d/._y.sigmf-meta": "?"}.tar()},
		"collection": collection(),
		"both":       {"x.sigmf": nested.tar()},
		"offset":     pair(`, "core:offset": 500`, `{"core:sample_start": 500}, {"core:sample_start": 504}`),
		"beyond":     pair("", `{"core:sample_start": 0}, {"core:sample_start": 9223372036854775807, "core:header_bytes": 9}`),
		"headers": {
			"x.sigmf-meta": meta(`, "core:dataset": "raw.bin", "core:trailing_bytes": 5`,
				`{"core:sample_start": 0, "core:header_bytes": 3}, {"core:sample_start": 5, "core:header_bytes": 2}`),
			"raw.bin": "HHH" + ramp(0, 5, 0, 1) + "HH" + ramp(5, 8, 0, 1) + "TTTTT",
		},
	}
	for name, files := range forms {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(files.write(t), "x")
			if r := wantRamp(t, path, source.Options{Snapshots: 4}, 8, 2, 128); r.status != (source.Status{Length: 2}) || !Detect(path, nil) {
				t.Errorf("status %+v, detected %v", r.status, Detect(path, nil))
			}
		})
	}
	if !Detect("x.json", []byte(wide(binary.BigEndian))) || Detect("x.npy", []byte("\x93NUMPY")) || Detect(t.TempDir()+"/x", nil) {
		t.Error("Detect is wrong about content")
	}
}

func TestCaptures(t *testing.T) {
	files := pair(`, "core:sample_rate": 10`, `
		{"core:sample_start": 0, "core:frequency": 1e6, "core:global_index": 100, "core:datetime": "2020-01-01T00:00:00Z"},
		{"core:sample_start": 1, "core:frequency": 1e6, "core:global_index": 111},
		{"core:sample_start": 5, "core:frequency": 2e6, "core:global_index": 115, "spatial:phase_offset": 90}`)
	files["x.sigmf-data"] += "?"
	path := filepath.Join(files.write(t), "x")
	r := testkit.Must(play(path, source.Options{Snapshots: 2}))
	var got []string
	for _, d := range r.dwells {
		got = append(got, fmt.Sprint(d.Carrier, d.Tuning, d.Gaps, d.Time.Format(" 05.0")))
	}
	if want := []string{"1e+06 1 [{1 10 when it was recorded }] 00.0", "1e+06 1 [] 01.2", "2e+06 2 [] 01.5"}; !slices.Equal(got, want) {
		t.Errorf("the dwells are %q, want %q", got, want)
	}
	if z := 128 * r.values[8]; cmplx.Abs(z+5i) > 1e-12 {
		t.Errorf("sample 5, turned back by 90°, is %v", z)
	}
	if want := "x ends with 1 byte of a torn sample, left out (see beamtop repair); 2 snapshots left out, short of a whole dwell"; r.status.Detail != want {
		t.Errorf("the detail is %q", r.status.Detail)
	}

	s, o := testkit.Must(Open(path)).(*Source), &source.Options{Snapshots: 2}
	t.Cleanup(func() { _ = s.Close() })
	for _, index := range []int{2, 0, 1} {
		if err := s.SeekDwell(index, o); err != nil || !slices.Equal(testkit.Must(s.Next(t.Context(), o)).Data, r.values[4*index:][:4]) {
			t.Errorf("dwell %d differs after a seek: %v", index, err)
		}
	}
	testkit.WantError(t, s.SeekDwell(3, o), "has 3 dwells")
}

func TestMetadata(t *testing.T) {
	recorded := func(calibration string) tree {
		return pair("", `{"beamtop:settings": {"Look.Azimuth": "7", "input.variable": "v", "x.file": "f", "input.calibration": "`+calibration+`"}}`)
	}
	for _, c := range []struct {
		files  tree
		want   map[string]string
		detail string
	}{
		{collection(), map[string]string{"array.positions": "0, 1, 0 m; 0, 2, 0 m"}, ""},
		{collection().with("b.sigmf-meta", meta(`, "core:num_channels": 1, "spatial:channel_index": 2`, "")),
			map[string]string{"array.positions": "0, 2, 0 m; 0, 3, 0 m"}, "taking a, b as the channels, in the order of spatial:channel_index"},
		{recorded("secret.toml"), map[string]string{"look.azimuth": "7"}, "not loaded"},
		{recorded("0: 1 dB 2 deg"), map[string]string{"look.azimuth": "7", "input.calibration": "0: 1 dB 2 deg"}, ""},
		{pair("", `{"spatial:element_geometry": [{"point": [0, 0, 0]}, {"unknown": true}]}`), nil, "only 1 of 2"},
		{collection().with("a.sigmf-data", ramp(0, 6, 1)).with("x.sigmf-collection", `{"collection": {"core:streams": [["b", "00"], ["a", ""]]}}`),
			nil, "b.sigmf-meta has changed since the collection was made; the collection's recordings differ in length"},
	} {
		r, err := play(filepath.Join(c.files.write(t), "x"), source.Options{})
		if err != nil || !reflect.DeepEqual(r.metadata, c.want) || !strings.Contains(r.status.Detail, c.detail) {
			t.Errorf("%v and %q, want %v and %q: %v", r.metadata, r.status.Detail, c.want, c.detail, err)
		}
	}
}

func TestACollectionIsInTheOrderOfItsElementsWhereverItWasWritten(t *testing.T) {
	files := collection().with("x.sigmf-collection", `{"collection": {"core:streams": [["/home/op/run/a", ""], ["C:\\run\\b.sigmf-meta", ""]]}}`)
	dir := files.write(t)
	if r := wantRamp(t, filepath.Join(dir, "x"), source.Options{Snapshots: 4}, 8, 2, 128); !strings.Contains(r.status.Detail, "beside the collection") {
		t.Errorf("the detail is %q", r.status.Detail)
	}
}

func TestRealChannelsPairAsIAndQ(t *testing.T) {
	path := filepath.Join(pair(`, "core:datatype": "ri8", "core:num_channels": 4`, "").write(t), "x")
	wantRamp(t, path, source.Options{Snapshots: 4, Pairing: source.Paired}, 8, 2, 128)
}

func TestCalibrationCapturesAreLeftOut(t *testing.T) {
	const calibration = `"spatial:calibration": {"caltype": "tone"}`
	files := pair("", `{"core:sample_start": 0, `+calibration+`}, {"core:sample_start": 1}, {"core:sample_start": 3, `+calibration+`}, {"core:sample_start": 6}`)
	r := testkit.Must(play(filepath.Join(files.write(t), "x"), source.Options{Snapshots: 2}))
	var firsts []float64
	for i := 0; i < len(r.values); i += 2 {
		firsts = append(firsts, 128*real(r.values[i]))
	}
	if !slices.Equal(firsts, []float64{1, 2, 6, 7}) || r.dwells[0].Gaps != nil || r.dwells[1].Gaps[0].Kind != radar.GapCalibration ||
		!strings.Contains(r.status.Detail, "4 snapshots left out, from the captures that have spatial:calibration") {
		t.Errorf("it gives the samples %v, with %+v and %q", firsts, r.dwells, r.status.Detail)
	}
	r = wantRamp(t, filepath.Join(pair("", "{"+calibration+"}").write(t), "x"), source.Options{}, 8, 2, 128)
	if !strings.Contains(r.status.Detail, "not of the antennas") {
		t.Errorf("a recording of nothing else has the detail %q", r.status.Detail)
	}
}

func TestChoiceInArchive(t *testing.T) {
	files := pair("", "").with("y.sigmf-meta", meta("", "")).with("y.sigmf-data", ramp(0, 4, 0, 1))
	path := testkit.WriteFile(t, "two.sigmf", []byte(files.tar()))
	_, err := play(path, source.Options{})
	testkit.WantError(t, err, "--variable: x, y")
	wantRamp(t, path, source.Options{Variable: "y"}, 4, 2, 128)
}

func TestRefusals(t *testing.T) {
	testkit.Slow(t)
	member := func(global, captures string) tree {
		return collection().with("a.sigmf-meta", meta(`, "core:num_channels": 1`+global, captures))
	}
	tuned := func(hz string) string { return meta(`, "core:num_channels": 1`, `{"core:frequency": `+hz+`}`) }
	for words, files := range map[string]tree{
		"x.sigmf-data is missing":   {"x.sigmf-meta": meta("", "")},
		"x.sigmf-meta is missing":   {"x.sigmf-data": "...."},
		"holds no samples":          pair("", `{"core:header_bytes": 9000000000000}`),
		"line 2 is not valid JSON":  pair("", ","),
		"neither":                   pair("", "").with("x.sigmf-meta", "{}"),
		"cannot be a JSON string":   pair(`, "core:sample_rate": "fast"`, ""),
		"gives no byte order":       pair(`, "core:datatype": "cf32"`, ""),
		"limits of 1 to 4096":       pair(`, "core:num_channels": 1e12`, ""),
		"whole number from 0":       pair("", `{"core:sample_start": -1}`),
		"not in order":              pair("", `{"core:sample_start": 4}, {"core:sample_start": 0}`),
		"core:trailing_bytes":       pair(`, "core:trailing_bytes": 99`, ""),
		"core:metadata_only":        pair(`, "core:metadata_only": true`, ""),
		`"../x.bin" is not a plain`: pair(`, "core:dataset": "../x.bin"`, ""),
		`".." is not a plain`:       pair(`, "core:dataset": ".."`, ""),
		"a.sigmf-meta is missing":   {"x.sigmf-collection": `{"collection": {"core:streams": [["d\\a", ""]]}}`},
		"twice":                     collection().with("x.sigmf-collection", `{"collection": {"core:streams": [["a", ""], ["a", ""]]}}`),
		`extension "packed"`:        pair(`, "core:extensions": [{"name": "packed", "optional": false}]`, ""),
		"newer beamtop":             pair(`, "core:extensions": [{"name": "beamtop", "version": "2.0.0", "optional": true}]`, ""),
		"256 MiB a dwell":           pair("", `{"beamtop:dwell": {"snapshots": 1e15, "training": 1}}`),
		"200000 entries":            pair("", strings.Repeat("{},", maxEntries)+"{}"),
		"limit of 16 MiB":           pair("", strings.Repeat(" ", maxMetadataBytes)),
		"does not decompress":       {"x.sigmf": "\x1f\x8b\x08"},
		"not a tar":                 {"x.sigmf": "samples"},
		"cut short":                 {"x.sigmf": pair("", "").tar()[:520]},
		"in core:sample_rate":       member(`, "core:sample_rate": 5`, ""),
		"in core:datatype":          member(`, "core:datatype": "cu8"`, ""),
		"that they lost":            member("", `{"core:sample_start": 2, "core:global_index": 9}`),
		"in core:frequency":         collection().with("a.sigmf-meta", tuned("1")).with("b.sigmf-meta", tuned("2")),
	} {
		_, err := play(filepath.Join(files.write(t), "x"), source.Options{})
		testkit.WantError(t, err, words)
	}
}

// FuzzRead reads its input as metadata beside some recordings, and as an archive.
func FuzzRead(f *testing.F) {
	f.Add(pair("", "").tar())
	f.Add(collection()["x.sigmf-collection"])
	f.Add(meta(`, "core:offset": 1, "core:trailing_bytes": 1, "core:sample_rate": 3`, `{"core:sample_start": 1, "core:header_bytes": 2,
		"beamtop:dwell": {"snapshots": 2, "training": 1}, "beamtop:settings": {"domain": "time"}}, {"core:sample_start": 4,
		"core:global_index": 9, "core:frequency": 5, "spatial:element_geometry": [{"point": [1, 2, 3]}, {"unknown": true}]}`))
	f.Add(meta("", `{"beamtop:dwell": {"snapshots": 3, "training": 1, "pulses": 2, "cells": [[7, 2], [0, 1]]}}`))
	section := func(s string) *io.SectionReader { return io.NewSectionReader(strings.NewReader(s), 0, int64(len(s))) }
	f.Fuzz(func(t *testing.T, content string) {
		files, err := indexArchive(section(content))
		if err != nil || len(files) == 0 {
			files = archive{}
			for name, held := range collection().with("y.sigmf-meta", content).with("y.sigmf-data", ramp(0, 40, 0, 1)) {
				files[name] = section(held)
			}
		}
		s, o := &Source{stores: []store{files}}, &source.Options{}
		if files["y.sigmf-meta"] != nil {
			o.Variable = "y"
		}
		for count := 0; ; count++ {
			d, err := s.Next(t.Context(), o)
			switch {
			case err != nil && count != s.Status().Length:
				t.Fatalf("%d dwells of %d, then %v", count, s.Status().Length, err)
			case err != nil:
				return
			case d.Len() < 1 || d.Training > d.Len() || d.N < 2:
				t.Fatalf("a dwell of %d by %d trains on %d", d.Len(), d.N, d.Training)
			}
		}
	})
}
