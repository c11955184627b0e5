package adapt

// randomAccelerated is accelerated random search: a success keeps the direction
// and doubles the step, and a failure draws a new direction and shortens it.
type randomAccelerated struct{ search }

func (r *randomAccelerated) Adapt(in *Input) (Result, error) {
	const shortening = 0.7
	step := 0.1 / float64(len(in.Steering))
	return r.run(in, func() { step = shortening * r.pursue(step) })
}
