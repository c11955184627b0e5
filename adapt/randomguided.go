package adapt

import "math"

// randomGuided is guided accelerated random search: the output power that
// remains sets the size of each random jump, which is tried both ways and
// pursued while it pays.
type randomGuided struct{ search }

func (r *randomGuided) Adapt(in *Input) (Result, error) {
	const decades = 2 // of sizes, below that of a jump that would double the power
	return r.run(in, func() {
		step := math.Sqrt(max(r.power, 0)) * math.Pow(10, -decades*r.uniform())
		if r.pursue(step) == step {
			r.pursue(-step)
		}
	})
}
