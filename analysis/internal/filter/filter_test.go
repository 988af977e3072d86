package filter

import (
	"math"
	"slices"
	"testing"
)

func sine(hz, rateHz float64, count int) []float32 {
	x := make([]float32, count)
	for i := range x {
		x[i] = float32(math.Sin(2 * math.Pi * hz * float64(i) / rateHz))
	}
	return x
}

func TestResamplingKeepsASlowWaveAndItsTiming(t *testing.T) {
	for _, from := range []float64{50, 100, 125, 128, 250, 360, 500, 977, 2000} {
		src, want := sine(4, from, int(2*from)), sine(4, 125, 300)
		got := make([]float32, len(want))
		NewResampler(from, 125).Resample(got, 0, src, 0)
		for i := 5; i < 240; i++ {
			if !(Abs(got[i]-want[i]) < 0.01) {
				t.Fatalf("from %g Hz: sample %d is %g, want %g", from, i, got[i], want[i])
			}
		}
		if !Invalid(got[255]) {
			t.Errorf("from %g Hz: %g past the end, want NaN", from, got[255])
		}
	}
}

func TestResamplingAPartGivesTheSameSamples(t *testing.T) {
	for _, from := range []float64{50, 125, 128, 250, 360} {
		src, r := sine(11, from, int(4*from)), NewResampler(from, 125)
		whole, part := make([]float32, 500), make([]float32, 100)
		r.Resample(whole, 0, src, 0)
		r.Resample(part, 301, src[37:], 37)
		if !slices.Equal(part, whole[301:401]) {
			t.Errorf("from %g Hz: the part differs", from)
		}
	}
}

func TestDecimationStopsWhatWouldFoldIntoTheQRSBand(t *testing.T) {
	got := make([]float32, 100)
	NewResampler(1000, 125).Resample(got, 10, sine(115, 1000, 1000), 0)
	if top := slices.Max(got); !(top < 0.02) {
		t.Errorf("115 Hz comes through at %g", top)
	}
}

func TestMean(t *testing.T) {
	for width, want := range map[float64][]float32{1: {0, 0, 12, 0, 6}, 2: {0, 3, 6, 4.5, 4.5}, 3: {0, 4, 4, 6, 4}} {
		got := make([]float32, 5)
		if Mean(got, []float32{0, 0, 12, 0, 6}, width); !slices.Equal(got, want) {
			t.Errorf("width %g: got %v, want %v", width, got, want)
		}
	}
}

func TestVertex(t *testing.T) {
	parabola := func(x float32) float32 { return 9 - (x-0.25)*(x-0.25) }
	if got := Vertex(parabola(-1), parabola(0), parabola(1)); got != 0.25 {
		t.Errorf("got %g, want 0.25", got)
	}
}

func TestNextInvalid(t *testing.T) {
	for at := range 30 {
		x := make([]float32, 30)
		x[at] = []float32{NaN(), float32(math.Inf(-1))}[at%2]
		if first, next := NextInvalid(x, 0), NextInvalid(x, at+1); first != at || next != len(x) {
			t.Errorf("invalid at %d: found %d, then %d", at, first, next)
		}
	}
}
