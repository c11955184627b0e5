package adapt

import (
	"math"
	"slices"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

func TestZeroParamsAreTheDefaults(t *testing.T) {
	partial := Params{LoadingDB: 10, Iterations: 3, SearchSeed: 1}
	for _, kind := range Kinds() {
		want := slices.Clone(mustAdapt(t, kind.Name, suitedInput(kind.Name, 6, 40, 1)).Weights)
		for _, params := range []Params{{}, partial} {
			in := suitedInput(kind.Name, 6, 40, 1)
			in.Params = params
			if got := mustAdapt(t, kind.Name, in).Weights; !slices.Equal(got, want) {
				t.Errorf("%s with %+v gives %v, and with the defaults %v", kind.Name, params, got, want)
			}
		}
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	for _, kind := range Kinds() {
		for field, params := range map[string]Params{
			"Step": {Step: -1}, "Forgetting": {Forgetting: 1.5}, "LoadingDB": {LoadingDB: math.NaN()},
			"Order": {Order: -2}, "Taper": {Taper: "kaiser"},
		} {
			in := suitedInput(kind.Name, 6, 40, 1)
			in.Params = params
			_, err := kind.New().Adapt(in)
			testkit.WantError(t, err, field)
		}
		if _, err := kind.New().Adapt(new(Input)); err == nil {
			t.Errorf("%s adapts on nothing", kind.Name)
		}
	}
}

func TestFiltersNeedNoManifold(t *testing.T) {
	for _, kind := range Kinds() {
		in := interfererInput(6, 40, 1)
		in.Manifold = nil
		// Only those that need a pulse train or a uniform line may refuse.
		if _, err := kind.New().Adapt(in); err != nil && !strings.Contains(err.Error(), "pulse") {
			t.Errorf("%s: %v", kind.Name, err)
		}
	}
}
