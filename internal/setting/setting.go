// Package setting names the keys of the table in package presets, so that a misspelt key does not compile.
package setting

// The keys, by section.
const (
	Domain  = "domain"
	Filters = "filters"

	ArrayKind      = "array.kind"
	ArrayElements  = "array.elements"
	ArraySpacing   = "array.spacing"
	ArrayRadius    = "array.radius"
	ArrayPositions = "array.positions"
	ArrayCarrier   = "array.carrier"
	ArrayWaveSpeed = "array.wave_speed"

	PulsesCount = "pulses.count"
	PulsesPRF   = "pulses.prf"

	LookAzimuth        = "look.azimuth"
	LookElevation      = "look.elevation"
	LookDoppler        = "look.doppler"
	LookTolerance      = "look.tolerance"
	LookReferenceSNRDB = "look.reference_snr_db"

	DwellSnapshots     = "dwell.snapshots"
	DwellTraining      = "dwell.training"
	DwellTrainingCells = "dwell.training_cells"
	DwellSplit         = "dwell.split"
	DwellRate          = "dwell.rate"

	InputAxes              = "input.axes"
	InputRow               = "input.row"
	InputVariable          = "input.variable"
	InputDatatype          = "input.datatype"
	InputNumChannels       = "input.num_channels"
	InputSampleRate        = "input.sample_rate"
	InputConjugate         = "input.conjugate"
	InputConjugateChannels = "input.conjugate_channels"
	InputRemoveDC          = "input.remove_dc"
	InputDelays            = "input.delays"
	InputChannels          = "input.channels"
	InputDrop              = "input.drop"
	InputCalibration       = "input.calibration"
	InputCells             = "input.cells"
	InputFold              = "input.fold"
	InputSignedBits        = "input.signed_bits"
	InputReal              = "input.real"

	BandOffset    = "band.offset"
	BandFrequency = "band.frequency"
	BandWidth     = "band.width"
	BandRate      = "band.rate"
	BandSquelchDB = "band.squelch_db"
	BandSubBands  = "band.subbands"

	NoisePowerDB = "noise.power_db"

	LMSStep    = "lms.step"
	LMSDamping = "lms.damping"

	RSMILoadingDB  = "rsmi.loading_db"
	RSMIStartDB    = "rsmi.start_db"
	RSMIIterations = "rsmi.iterations"

	SceneSeed                = "scene.seed"
	SceneSNRDB               = "scene.snr_db"
	SceneSIRDB               = "scene.sir_db"
	SceneContamination       = "scene.contamination"
	SceneGainError           = "scene.gain_error"
	SceneGainErrorDB         = "scene.gain_error_db"
	ScenePhaseErrorDeg       = "scene.phase_error_deg"
	SceneNoiseDB             = "scene.noise_db"
	SceneDCDB                = "scene.dc_db"
	SceneDelays              = "scene.delays"
	SceneFaults              = "scene.faults"
	ScenePointingError       = "scene.pointing_error"
	SceneTargetAmplitude     = "scene.target_amplitude"
	SceneInterfererAmplitude = "scene.interferer_amplitude"
	SceneInterferers         = "scene.interferers"
	SceneStations            = "scene.stations"
	SceneSampleRate          = "scene.sample_rate"
	SceneEchoes              = "scene.echoes"
	SceneClutter             = "scene.clutter"
	SceneRidgeSlope          = "scene.ridge_slope"
	SceneCells               = "scene.cells"
	SceneMovers              = "scene.movers"
	SceneClutterEdges        = "scene.clutter_edges"

	ConventionalTaper      = "conventional.taper"
	ConventionalSidelobeDB = "conventional.sidelobe_db"

	EigencancelerRank = "eigencanceler.rank"

	RLSForgetting = "rls.forgetting"

	GradientSteps = "gradient.steps"

	SearchTrials = "search.trials"
	SearchSeed   = "search.seed"

	BurgOrder = "burg.order"

	CaponUncertainty = "capon.uncertainty"

	RangeProcessing     = "range.processing"
	RangeWindow         = "range.window"
	RangeChirpRate      = "range.chirp_rate"
	RangeChirpBandwidth = "range.chirp_bandwidth"
	RangeChirpLength    = "range.chirp_length"

	DetectMethod    = "detect.method"
	DetectPFA       = "detect.pfa"
	DetectGuard     = "detect.guard"
	DetectReference = "detect.reference"
	DetectMemory    = "detect.memory"
	DetectBins      = "detect.bins"
	DetectWindow    = "detect.window"
	DetectBlock     = "detect.block"
)
