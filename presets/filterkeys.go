package presets

var filterKeys = []Key{}
