package review

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// heldElsewhere takes the file's lock unless another has it. A lock on Windows
// keeps readers out too, so it is put on a byte far past the end.
func heldElsewhere(file *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
	return errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}

// mayWrite cannot tell here without trying; the first edit falls back if it must.
func mayWrite(string) bool { return true }
