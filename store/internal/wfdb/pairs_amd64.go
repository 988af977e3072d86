package wfdb

import (
	"math"

	"golang.org/x/sys/cpu"
)

// scalePairsVector does what it can of scalePairs eight frames at a time, and
// returns how many frames that was.
func scalePairsVector(first, second []float32, raw []byte, scales *[2]scaling[float32]) (done int) {
	// The kernel loads four bytes past its last frame, so two frames are left over.
	octets := (min(len(first), len(second), len(raw)/3) - 2) / 8
	if !cpu.X86.HasAVX2 || octets <= 0 {
		return 0
	}
	factors := [...]float32{scales[0].baseline, scales[0].step, scales[1].baseline, scales[1].step, float32(math.NaN())}
	scalePairsAVX2(&first[0], &second[0], &raw[0], octets, &factors, scales[0].invalid)
	return 8 * octets
}

//go:noescape
func scalePairsAVX2(first, second *float32, raw *byte, octets int, factors *[5]float32, invalid int32)
