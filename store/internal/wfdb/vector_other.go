//go:build !amd64

package wfdb

func scalePairsVector(_, _ []float32, _ []byte, _ *[2]scaling[float32]) (done int) { return 0 }

func unpack212Vector(_ []int32, _ []byte) (done int) { return 0 }

func addRowsVector(_ *[lanes]int32, _ []int32) (done int) { return 0 }

func scaleVector(_ []float32, _ []int32, _ scaling[float32]) (done int) { return 0 }
