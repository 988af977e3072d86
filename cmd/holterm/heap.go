package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// tuneHeap fits Go's heap to an analysis, unless the user has set GOGC.
func tuneHeap() {
	if os.Getenv("GOGC") == "" {
		preferHugePages()
		paceCollector()
	}
}

// paceCollector sets how far the heap may grow, and does so again after each collection.
func paceCollector() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(growthPercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new([64]byte), func(struct{}) { paceCollector() }, struct{}{})
}

// growthPercent leaves room for 16 MB of garbage and 15 % of what is live. Go's own rule
// would double the memory of a two-week recording, whose beats cost the collector
// next to nothing, for they hold no pointers.
func growthPercent(liveBytes uint64) int {
	const spareBytes, least, most = 16 << 20, 15, 300
	return int(min(least+100*spareBytes/max(liveBytes, 1), most))
}
