//go:build unix

package review

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// heldElsewhere takes the file's lock unless another has it. On a file system
// with no locks it reports false, and journal.prepare notices a second writer.
func heldElsewhere(file *os.File) bool {
	return errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}

func mayWrite(path string) bool { return unix.Access(path, unix.W_OK) == nil }
