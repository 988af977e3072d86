//go:build !amd64

package wfdb

func scalePairsVector(_, _ []float32, _ []byte, _ *[2]scaling[float32]) (done int) { return 0 }
