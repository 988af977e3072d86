package main

import (
	"runtime/debug"
	"syscall"
)

// preferHugePages asks for pages of 2 MB where the heap will grow, which many
// systems give only when asked. A day's analysis otherwise spends up to a fifth
// of its time on page faults. The advice outlasts the slice, which is never touched.
func preferHugePages() {
	const heapBytes = 96 << 20
	_ = syscall.Madvise(make([]byte, heapBytes), syscall.MADV_HUGEPAGE) // a refusal costs only time
	debug.FreeOSMemory()
}
