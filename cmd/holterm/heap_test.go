package main

import "testing"

func TestALargeHeapGrowsByLessThanASmallOne(t *testing.T) {
	for liveMB, want := range map[uint64]int{0: 300, 4: 300, 16: 115, 320: 20, 1 << 20: 15} {
		if got := growthPercent(liveMB << 20); got != want {
			t.Errorf("%d MB may grow by %d %%, want %d", liveMB, got, want)
		}
	}
}
