package adapt

// frost is the narrowband form of Frost's constrained LMS (1972): a gradient
// step w ← w − μ x (xᴴw), then the shortest move back to aᴴw = 1.
type frost struct{ constrained }

func (f *frost) Adapt(in *Input) (Result, error) { return f.adapt(in, 0) }
