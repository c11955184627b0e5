package setting

// The keys of a moving-target radar.
const (
	InputLayout   = "input.layout"
	InputTIConfig = "input.ti_config"

	PulsesTransmitters = "pulses.transmitters"
	PulsesIntervals    = "pulses.intervals"
	PulsesPeriod       = "pulses.period"

	DetectMoversOnly = "detect.movers_only"
	DetectCellSize   = "detect.cell_size"
	DetectReceding   = "detect.receding"

	SceneTargets      = "scene.targets"
	SceneClutterLaw   = "scene.clutter_law"
	SceneClutterShape = "scene.clutter_shape"
)
