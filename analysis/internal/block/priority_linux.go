package block

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// giveWay keeps the calling goroutine on a thread of lower priority, which ends
// with it. Otherwise a key waits for a busy core at each of its hand-overs.
func giveWay() {
	runtime.LockOSThread()
	// The call returns 20 less the niceness. If either fails, the work only keeps its priority.
	if inverse, err := unix.Getpriority(unix.PRIO_PROCESS, unix.Gettid()); err == nil {
		_ = unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), 20-inverse+5)
	}
}
