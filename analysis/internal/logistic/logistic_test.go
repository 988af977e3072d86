package logistic

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

func TestTheFitFindsTheLawBehindItsCases(t *testing.T) {
	law := func(x float64) float64 { return 1 / (1 + math.Exp(-(x-120)/20)) }
	random := rand.New(rand.NewPCG(1, 2))
	var points [][]float64
	var positive []bool
	for range 4000 {
		x := 100 + 30*random.NormFloat64()
		points, positive = append(points, []float64{x, 7, math.NaN()}), append(positive, random.Float64() < law(x))
	}
	m, err := Fit(points, positive)
	if err != nil || m.Validate(3) != nil || m.Validate(2) == nil {
		t.Fatalf("%+v (%v)", m, err)
	}
	for x, want := range map[float64]float64{60: law(60), 120: 0.5, 160: law(160), math.NaN(): law(100)} {
		if got := m.Probability([]float64{x, 9, 1}); !(math.Abs(got-want) < 0.03) {
			t.Errorf("at %g: %.3f, want %.3f", x, got, want)
		}
	}
	if _, err := Fit(points[:3], []bool{true, false, false}); !errors.Is(err, ErrTooFew) {
		t.Errorf("one positive case gave %v", err)
	}
}
