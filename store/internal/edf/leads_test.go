package edf

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVectorScalingAgreesWithPlain(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	s := &scaling{zero: -0.5, step: 4.88, padding: math.MinInt16}
	for n := 8; n < 70; n++ {
		src := make([]byte, 2*n)
		for i := range src {
			src[i] = byte(random.Uint32())
		}
		copy(src[2*random.IntN(n):], "\x00\x80")
		got, want := make([]float32, n+1), make([]float32, n+1)
		if !scaleVector(got[:n], src, s) {
			t.Skip("this processor has no vector version")
		}
		scalePlain(want[:n], src, s)
		if !slices.EqualFunc(got, want, func(a, b float32) bool { return a == b || math.IsNaN(float64(a)) && math.IsNaN(float64(b)) }) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
