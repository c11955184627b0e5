package presets

// DetectionSettings says how targets are detected.
type DetectionSettings struct{}

var detectionKeys = []Key{}
