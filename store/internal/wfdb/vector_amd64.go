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

// unpack212Vector does what it can of unpack212 eight samples at a time, and returns how many that was.
func unpack212Vector(dst []int32, src []byte) (done int) {
	// The kernel loads four bytes past its last sample.
	octets := min(len(dst)/8, (len(src)-4)/12)
	if !cpu.X86.HasAVX2 || octets <= 0 {
		return 0
	}
	unpack212AVX2(&dst[0], &src[0], octets)
	return 8 * octets
}

// addRowsVector sets sums[k] to the sum of the counts at k, k+8 and so on in whole rows of eight,
// and returns how many counts that was.
func addRowsVector(sums *[lanes]int32, counts []int32) (done int) {
	rows := len(counts) / lanes
	if !cpu.X86.HasAVX2 || rows == 0 {
		return 0
	}
	addRowsAVX2(sums, &counts[0], rows)
	return lanes * rows
}

// scaleVector turns the counts of a lone signal into values eight at a time, and returns how many that was.
func scaleVector(dst []float32, counts []int32, s scaling[float32]) (done int) {
	octets := min(len(dst), len(counts)) / 8
	if !cpu.X86.HasAVX2 || octets == 0 {
		return 0
	}
	scaleAVX2(&dst[0], &counts[0], octets, &[...]float32{s.baseline, s.step, float32(math.NaN())}, s.invalid)
	return 8 * octets
}

//go:noescape
func scaleAVX2(dst *float32, counts *int32, octets int, factors *[3]float32, invalid int32)

//go:noescape
func unpack212AVX2(dst *int32, src *byte, octets int)

//go:noescape
func addRowsAVX2(sums *[lanes]int32, counts *int32, rows int)

//go:noescape
func scalePairsAVX2(first, second *float32, raw *byte, octets int, factors *[5]float32, invalid int32)
