package adapt

import "beamtop/radar"

// rsmiOpt is Oreshkin's optimized loading (2008), without the printed step's
// "− 1", which depends on the data's units and can drive α negative.
//
// The loading rises at every step and has no limit: the count of iterations is
// the stopping rule, not a budget for convergence.
type rsmiOpt struct{ rsmi }

func (f *rsmiOpt) Adapt(in *Input) (Result, error) {
	return f.run(in, in.Noise*radar.FromDB(in.params().StartDB), in.params().Iterations)
}
