//go:build linux || darwin || freebsd

package safefile

import "golang.org/x/sys/unix"

// Space returns the bytes that this user can still write to the disk that holds a folder, and the disk's size.
func Space(folder string) (free, size int64, known bool) {
	var disk unix.Statfs_t
	if unix.Statfs(folder, &disk) != nil || disk.Blocks == 0 {
		return 0, 0, false
	}
	return max(int64(disk.Bavail), 0) * int64(disk.Bsize), int64(disk.Blocks) * int64(disk.Bsize), true //nolint:unconvert // the types differ between systems
}
