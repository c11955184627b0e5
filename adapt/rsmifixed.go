package adapt

import "beamtop/radar"

// rsmiFixed is sample matrix inversion with a loading fixed over the noise.
type rsmiFixed struct{ rsmi }

func (f *rsmiFixed) Adapt(in *Input) (Result, error) {
	return f.run(in, in.Noise*radar.FromDB(in.params().LoadingDB), 0)
}
