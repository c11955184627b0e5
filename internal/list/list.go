// Package list holds what the standard slices package lacks.
package list

// Pick returns the entries at some indices, or nil if entries is nil.
func Pick[T any](entries []T, indices []int) []T {
	if entries == nil {
		return nil
	}
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = entries[index]
	}
	return picked
}
