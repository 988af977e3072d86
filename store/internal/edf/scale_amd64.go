package edf

import "golang.org/x/sys/cpu"

// scaleVector does the work of scalePlain eight counts at a time, if it can.
func scaleVector(dst []float32, src []byte, s *scaling) bool {
	if !cpu.X86.HasAVX2 || len(dst) < 8 || len(src) < 2*len(dst) {
		return false
	}
	scaleAVX2(&dst[0], &src[0], len(dst), s)
	return true
}

//go:noescape
func scaleAVX2(dst *float32, src *byte, count int, s *scaling)
