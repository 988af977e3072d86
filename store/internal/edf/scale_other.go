//go:build !amd64

package edf

func scaleVector([]float32, []byte, *scaling) bool { return false }
