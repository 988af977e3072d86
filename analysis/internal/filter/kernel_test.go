package filter

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKernelsAgreeWithTheirPlainVersionsToTheBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := func(count int) []float32 {
		x := make([]float32, count)
		for i := range x {
			if x[i] = float32(1000 * random.NormFloat64()); random.IntN(500) == 0 {
				x[i] = NaN()
			}
		}
		return x
	}
	for n := range 100 {
		x, kernel, r := values(Run*n+64), values(1+n%23), NewResampler(50+19*float64(n), 125)
		step, highs, taps := uint64(r.step*(1<<32)), make([]float32, n), (*[8]float32)(values(8))
		for name, pair := range map[string][2]func(dst []float32){
			"Dot":           {func(d []float32) { Fill(d, Dot(d, x)) }, func(d []float32) { Fill(d, dotPlain(d, x[:n])) }},
			"Slide":         {func(d []float32) { Slide(d, kernel, x) }, func(d []float32) { slidePlain(d, kernel, x) }},
			"Halve":         {func(d []float32) { Halve(d, x) }, func(d []float32) { halvePlain(d, x) }},
			"AddScaled":     {func(d []float32) { AddScaled(d, 0.3, x) }, func(d []float32) { addScaledPlain(d, 0.3, x) }},
			"BendPower":     {func(d []float32) { BendPower(d, x, n%7) }, func(d []float32) { bendPowerPlain(d, x, n%7) }},
			"AddDifference": {func(d []float32) { AddDifference(d, 0.3, x, d) }, func(d []float32) { addDifferencePlain(d, 0.3, x, d) }},
			"Decimate":      {func(d []float32) { Decimate(d, taps, x) }, func(d []float32) { decimatePlain(d, taps, x) }},
			"Expand":        {func(d []float32) { Expand(d[:n&^1], taps, x) }, func(d []float32) { expandPlain(d, taps, x) }},
			"Root":          {Root, rootPlain},
			"lows":          {func(d []float32) { Extremes(d, highs, x) }, func(d []float32) { extremesPlain(d, highs, x) }},
			"highs":         {func(d []float32) { Extremes(highs, d, x) }, func(d []float32) { extremesPlain(highs, d, x) }},
			"interpolate": {func(d []float32) {
				done := interpolateVector(d, x, r.kernels, r.taps, 0, step)
				interpolatePlain(d[done:], x, r.kernels, r.taps, uint64(done)*step, step)
			}, func(d []float32) { interpolatePlain(d, x, r.kernels, r.taps, 0, step) }},
		} {
			got := values(n + 2*lanes) // with values on each side that must stay
			want := slices.Clone(got)
			pair[0](got[lanes:][:n])
			pair[1](want[lanes:][:n])
			if !slices.EqualFunc(got, want, func(a, b float32) bool { return a == b || Invalid(a) && Invalid(b) }) {
				t.Fatalf("%s of %d values: %v, want %v", name, n, got, want)
			}
		}
	}
}

func TestKernelsGiveTheirFormulas(t *testing.T) {
	x := make([]float32, 40)
	for i := range x {
		x[i] = float32(i * i)
	}
	slid, halved, bent := make([]float32, 13), make([]float32, 13), make([]float32, 13)
	Slide(slid, []float32{-1, 1}, x)
	Halve(halved, x)
	BendPower(bent, x, 3)
	for i := range slid {
		if odd := float32(2*i + 1); slid[i] != odd || halved[i] != odd*odd+0.5 || bent[i] != 18*18 {
			t.Errorf("value %d: slid %g, halved %g, bent %g", i, slid[i], halved[i], bent[i])
		}
	}
	if got := Dot(slid, slid); got != 2925 {
		t.Errorf("the squares of 13 odd numbers add up to %g, want 2925", got)
	}
}

func TestLogIsAsExactAsItsResult(t *testing.T) {
	for v := float32(1e-42); v < 1e38; v *= 1.013 {
		if got, want := float64(Log(v)), math.Log(float64(v)); math.Abs(got-want) > 1e-7*math.Abs(want) {
			t.Fatalf("log %g is %g, want %g", v, got, want)
		}
	}
}
