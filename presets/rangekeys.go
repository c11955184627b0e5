package presets

var rangeKeys = []Key{}
