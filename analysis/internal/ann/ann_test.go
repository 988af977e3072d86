package ann

import (
	"context"
	"errors"
	"math"
	"testing"
)

// The values come from the same network in NumPy, with gradients by finite differences.
func TestLearningFollowsTheGradient(t *testing.T) {
	count := 0.0
	n := newNetwork(3, func() float64 { count++; return math.Sin(count) })
	point := []float64{0.5, -1, 2}
	before := n.LogOdds(point)
	for range 50 {
		n.learn(point, true)
	}
	for _, c := range [][2]float64{{before, 0.14636355}, {n.LogOdds(point), 0.32248956}, {n.hidden[0].weights[0], 0.84566371}} {
		if math.Abs(c[0]-c[1]) > 1e-7 {
			t.Errorf("got %.8f, want %.8f", c[0], c[1])
		}
	}
}

func TestFitLearnsWhatNoLineSeparates(t *testing.T) {
	var points [][]float64
	var outside []bool
	for x := -3.0; x <= 3; x += 0.4 {
		points, outside = append(points, []float64{x}), append(outside, math.Abs(x) > 1.6)
	}
	n, err := Fit(t.Context(), points, outside)
	if err != nil {
		t.Fatal(err)
	}
	if !(n.LogOdds([]float64{-2.6}) > 0 && n.LogOdds([]float64{0}) < 0 && n.LogOdds([]float64{2.6}) > 0) {
		t.Error("the middle is not told from both ends")
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ended, points, outside); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit gave %v", err)
	}
}
