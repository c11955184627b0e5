package table

import (
	"errors"
	"fmt"
	"io"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/source"
	"beamtop/source/internal/cube"
)

// read returns a table's array and all of its values.
func read(tb testing.TB, content, columns string) (a cube.Array, values []complex128, err error) {
	s := Open(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), nil)
	defer func() { err = errors.Join(err, s.Close()) }()
	if a, err = s.Build(tb.Context(), &source.Options{Variable: columns}); err != nil {
		return a, nil, err
	}
	values = make([]complex128, int(cube.Count(a.Shape)))
	return a, values, a.Values.ReadValues(values, 0)
}

func TestWaysOfSavingGiveTheSameNumbers(t *testing.T) {
	const rows = "1200.5,-2,3\n-4,5,-6.25\n7,-8,9\n"
	want := []complex128{1200.5, -2, 3, -4, 5, -6.25, 7, -8, 9}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(rows) }
	timed := func(times ...any) string { return fmt.Sprintf("%v,1200.5,-2,3\n%v,-4,5,-6.25\n%v,7,-8,9\n", times...) }
	for _, content := range []string{
		rows, "\ufeff" + with("\n", "\r\n"), with("\n", "\r"), with("\n", "\r\r\n"), with("\n", ",\n\n"), with(",", "\t"), with(",", "   "),
		with(",", ";", ".", ","), with(",", "; ", "1200.5", "1.200,5", ".", ","), with("1200.5", `"1,200.5"`), with("1200.5", "1.2005D+03"),
		with("1200.5", `"1200,5"`, "-6.25", `"-6,25"`), with("-", "\u2212"), with("-4", "(4)", "-8", "8-"),
		"sep=,\nScope export\nRate,1000\n\nleft,mid,right\nV,V,V\n" + rows + "end of data\n",
		"# a comment\n" + with("9\n", "9\n1,2"), "0,1,2\n" + rows, ",0,1,2\n" + timed(0, 1, 2), timed(0.5, 1, 1.5),
		"Time (s),a,b,c\n" + timed(0, 0.1, 0.5), timed("2026-01-31 12:00:00", "2026-01-31 12:00:01", "2026-01-31 12:00:02") + "Total,1203.5,-5,5.75\n",
		"a,b,c\n" + with("3\n", "3\na,b,c\n"), "ch3,ch2,ch1\n3,-2,1200.5\n-6.25,5,-4\n9,-8,7\n", with("\n", ",ok\n"),
	} {
		if a, got, err := read(t, content, ""); !slices.Equal(got, want) || a.Shape[0] != 3 {
			t.Errorf("%q gives %v of shape %v: %v", content, got, a.Shape, err)
		}
	}
}

func TestComplexNumbers(t *testing.T) {
	for _, content := range []string{
		"1+2j,-3e-1-4j\n5,6j\n", "1+2i\t-0.3-4i\n5\t0+6i\n", " (1.0e+00+2.0e+00j)  (-3.0e-01+-4.0e+00j)\n (5+0j) (0+6j)\n",
		"1 + 2i   -0.3 - 4i\n5 + 0i   0 + 6i\n", "1+2i;-0,3-4i\n5;6i\n", "Q1,I1,n,Q0,I0\n-4,-0.3,0,2,1\n6,0,1,0,5\n",
		"a_re,b_re,a_im,b_im,gain\n1,-0.3,2,-4,8\n5,0,0,6,8\n",
	} {
		if a, got, err := read(t, content, ""); !slices.Equal(got, []complex128{1 + 2i, -0.3 - 4i, 5, 6i}) || a.Real {
			t.Errorf("%q gives %v: %v", content, got, err)
		}
	}
}

func TestRandomSamplesAreNeverTakenForTimesOrHeadings(t *testing.T) {
	testkit.Slow(t)
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		d := dialects[rng.IntN(len(dialects)-1)]
		rows, columns, digits := 20+rng.IntN(30), 2+rng.IntN(6), rng.IntN(6)
		var content string
		var want []complex128
		for k := range rows * columns {
			cell := fmt.Sprintf("%.*f", digits, 500*rng.NormFloat64())
			x, _ := parseReal(cell, '.')
			want, content = append(want, complex(x, 0)), content+strings.Replace(cell, ".", string(d.decimal), 1)
			content += map[bool]string{true: "\n", false: string(d.delimiter)}[(k+1)%columns == 0]
		}
		if a, got, err := read(t, content, ""); !slices.Equal(got, want) {
			t.Fatalf("%q gives %v, with %q: %v", content, a.Shape, a.Note, err)
		}
	}
}

func TestWhatIsLeftOutIsSaid(t *testing.T) {
	a, got, err := read(t, "Run 4\nt (ms),x,y,remark\n0,1,2,a\n0.5,,4,b\n1,5,1,c\n1.5,7", "")
	for _, words := range []string{"from line 3", "1 line left out at the end", "1 empty cell", "leaving out remark", "leaving out t (ms)", "2 kHz"} {
		if !strings.Contains(a.Note, words) {
			t.Errorf("%q lacks %q: %v", a.Note, words, err)
		}
	}
	if a.SampleRate != 2000 || len(got) != 6 || !cmplx.IsNaN(got[2]) {
		t.Errorf("it gives %v at %v Hz", got, a.SampleRate)
	}
	if _, got, err := read(t, "t,x,y\n0,1,2\n1,3,9\n", "Y, 1"); !slices.Equal(got, []complex128{2, 0, 9, 1}) {
		t.Errorf("the chosen columns are %v: %v", got, err)
	}
}

func TestDoubtsAreRefusedByLine(t *testing.T) {
	const rows = "1,2,3\n9,5,6\n7,8,1\n"
	for want, content := range map[string]string{
		`line 4 holds "x5" in column 2`: rows + "4,x5,6\n" + rows, `line 1 holds "about 4"`: "about 4,5,6\n" + rows,
		"line 4 has 2 columns": rows + "4,5\n" + rows, "line 4 has 4 columns": rows + "4,5,6,7\n" + rows,
		"thousands separator": "1.234;5\n12;7\n-3.456;2\n", "no table of numbers": "some\nwords\n",
	} {
		_, _, err := read(t, content, "")
		testkit.WantError(t, err, want)
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"t (s),I,Q\n0,1,2\n1,3,4\n", "x;\"y\"\r1,5;2\r;3\rTotal;9", "1+2j 3\n(4) 5-\n", ",0,1\n0,1.5,2\n", "\xff\xfe1\x00,\x002\x00"} {
		f.Add(seed, "")
	}
	f.Fuzz(func(t *testing.T, content, columns string) {
		if a, values, err := read(t, content, columns); err == nil && (len(values) == 0 || len(values) > 2*len(content)) {
			t.Errorf("%d bytes give the shape %v", len(content), a.Shape)
		} else if err != nil && strings.Contains(err.Error(), "truncated") {
			t.Errorf("a read went past the end: %v", err)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	content := strings.Repeat("-1.234567,0.765432,12.5,-0.000123\n0.5,-7.25,-3.141593,2.718282\n", 50_000)
	b.SetBytes(int64(len(content)))
	for b.Loop() {
		if _, _, err := read(b, content, ""); err != nil {
			b.Fatal(err)
		}
	}
}
