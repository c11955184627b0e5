package safefile

import "golang.org/x/sys/windows"

// Space returns the bytes that this user can still write to the disk that holds a folder, and the disk's size.
func Space(folder string) (free, size int64, known bool) {
	var available, total uint64
	name, err := windows.UTF16PtrFromString(folder)
	if err != nil || windows.GetDiskFreeSpaceEx(name, &available, &total, nil) != nil {
		return 0, 0, false
	}
	return int64(available), int64(total), true
}
