package source

// RangeOptions says how a raw cube becomes range cells.
type RangeOptions struct{}
