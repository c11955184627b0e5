package adapt

import "testing"

func TestManyLooksGiveTheSameWeights(t *testing.T) {
	for _, name := range []string{"rsmi-fixed", "rsmi-opt"} {
		for _, size := range [][2]int{{2, 9}, {8, 4}, {16, 16}, {40, 200}} {
			one, many := interfererInput(size[0], size[1], 1), interfererInput(size[0], size[1], 1)
			many.ManyLooks = true
			for range 2 {
				wantClose(t, name, mustAdapt(t, name, many).Weights, mustAdapt(t, name, one).Weights, 1e-8)
				next := interfererInput(size[0], size[1], 2).training
				one.SetTraining(next)
				many.SetTraining(next)
			}
		}
	}
}
