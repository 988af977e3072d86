package kde

import (
	"math"
	"testing"
)

var (
	positive = [][]float64{{3, 1, 4}, {5, 2, 2}, {4, 4, 3}, {7, 3, 5}}
	negative = [][]float64{{1, 0, 1}, {2, 2, 0}, {3, 1, 2}, {0, 3, 3}, {2, 1, 4}}
)

// The posteriors are the paper's formulas in NumPy, with the mean taken over all pairs.
var posteriors = map[string]float64{
	"gaussian": 0.38018, "rectangular": 0.49418, "epanechnikov": 0.45497,
	"biweight": 0.43609, "triweight": 0.42970, "triangular": 0.45146,
}

func fit(t *testing.T, positive, negative [][]float64, name string, factor float64) *Model {
	t.Helper()
	kernel, err := KernelByName(name)
	if err != nil {
		t.Fatal(err)
	}
	m, err := Fit(positive, negative, kernel, factor)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestPosteriorOfEachKernel(t *testing.T) {
	for name, want := range posteriors {
		got := 1 / (1 + math.Exp(-fit(t, positive, negative, name, 1.5).LogOdds([]float64{3, 2, 3})))
		if math.Abs(got-want) > 5e-5 {
			t.Errorf("%s: got %.5f, want %.5f", name, got, want)
		}
	}
}

func TestTheNearerClassWinsWhereNoKernelReaches(t *testing.T) {
	for name := range posteriors {
		m := fit(t, positive, negative, name, 0.001)
		high, low := m.LogOdds([]float64{900, 3, 5}), m.LogOdds([]float64{0.5, 0, 0})
		if !(high > 0 && low < 0) || math.IsInf(high-low, 0) {
			t.Errorf("%s: got odds %g and %g", name, high, low)
		}
	}
}

func TestAConstantFeatureDoesNoHarm(t *testing.T) {
	m := fit(t, [][]float64{{5, 1}, {6, 1}}, [][]float64{{0, 1}, {1, 1}}, "gaussian", 0.5)
	if odds := m.LogOdds([]float64{5.5, 1}); !(odds > 10) || math.IsInf(odds, 0) {
		t.Errorf("got odds %g", odds)
	}
}
