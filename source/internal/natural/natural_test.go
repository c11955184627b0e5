package natural

import (
	"cmp"
	"testing"
)

func TestOrder(t *testing.T) {
	names := []string{"", "7", "cpi", "cpi01", "cpi1", "cpi2", "cpi2b", "cpi10", "cpi99999999999999999999", "dwell1"}
	for i, a := range names {
		for j, b := range names {
			if got := Compare(a, b); got != cmp.Compare(i, j) {
				t.Errorf("Compare(%q, %q) is %d", a, b, got)
			}
		}
	}
}

func TestSeries(t *testing.T) {
	for name, want := range map[string]string{"mast2_10.iqf": "mast2_*.iqf", "I": "I", "7": "*"} {
		if got := Series(name); got != want {
			t.Errorf("%s is of the series %s, want %s", name, got, want)
		}
	}
}
