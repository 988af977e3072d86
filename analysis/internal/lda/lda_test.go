package lda

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// threeGroups differ in features 0 and 1. Feature 2 is noise, and feature 3
// tells nothing alone but cancels the noise in feature 0.
func threeGroups() Cases {
	cases := Cases{Groups: 3}
	for n := range 60 {
		i, group := float64(n), n%3
		cases.Group = append(cases.Group, group)
		cases.Points = append(cases.Points, []float64{
			math.Sin(i*1.1) + float64(group)*0.9, math.Cos(i*2.3)*100 + float64(group%2)*90,
			math.Sin(i * 0.7), math.Sin(i*1.1)*2 + math.Cos(i*3.1)*0.5,
		})
	}
	return cases
}

// The expected values come from Wilks' lambdas by NumPy's determinants.
func TestPartialF(t *testing.T) {
	s, err := newScatter(threeGroups())
	if err != nil {
		t.Fatal(err)
	}
	got := []float64{s.partialFs(nil)[0], s.partialFs([]int{0})[1], s.partialFs([]int{0, 3})[1]}
	want := []float64{28.5 * (1/0.4675416061 - 1), 28 * (0.4675416061/0.3419262090 - 1), 27.5 * (0.0426333152/0.0311763922 - 1)}
	if !floats.EqualApprox(got, want, 1e-7) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The expected values are scikit-learn's LinearDiscriminantAnalysis with equal priors.
func TestPosterior(t *testing.T) {
	m, err := Fit(threeGroups(), []int{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := m.Posterior([]float64{1, 20}), []float64{0.24470685, 0.42090503, 0.33438812}; !floats.EqualApprox(got, want, 1e-7) {
		t.Errorf("got %v, want %v", got, want)
	}
	if missing, mean := m.Posterior([]float64{1, math.NaN()}), m.Posterior([]float64{1, m.Means[1]}); !slices.Equal(missing, mean) {
		t.Errorf("a missing value gives %v, but the mean gives %v", missing, mean)
	}
	if m.Validate(4, 3) != nil || m.Validate(1, 3) == nil || m.Validate(4, 2) == nil {
		t.Error("Validate does not tell the model's own sizes from others")
	}
}

func TestStepwise(t *testing.T) {
	cases := threeGroups()
	for i, p := range cases.Points {
		cases.Points[i] = append(p, 3*p[0], 7, math.NaN())
	}
	m, err := Stepwise(cases, []int{0, 1, 2, 3, 4, 5, 6})
	if err != nil {
		t.Fatal(err)
	}
	if len(m.Features) != 3 || m.Features[0]%4 != 0 || !slices.Equal(m.Features[1:], []int{3, 1}) {
		t.Errorf("chose %v, want 0 or its multiple 4, then 3 and 1", m.Features)
	}
}

// A noisy sum enters first, and is removed once both of its parts are in.
func TestStepwiseRemoves(t *testing.T) {
	cases := Cases{Groups: 2}
	for n := range 200 {
		i, group := float64(n), float64(n%2)
		a, b := math.Sin(i*1.1)+group, math.Sin(i*0.7)+group
		cases.Points, cases.Group = append(cases.Points, []float64{a + b + math.Sin(i*2.3), a, b}), append(cases.Group, n%2)
	}
	s, _ := newScatter(cases)
	first, _ := s.strongest(nil, []int{0, 1, 2})
	m, err := Stepwise(cases, []int{0, 1, 2})
	if err != nil || first != 0 || !slices.Equal(slices.Sorted(slices.Values(m.Features)), []int{1, 2}) {
		t.Errorf("entered %d first and ended with %+v (error %v)", first, m, err)
	}
}

func TestTooFew(t *testing.T) {
	for _, cases := range []Cases{{Groups: 2}, {Groups: 2, Points: [][]float64{{1}, {2}, {3}}, Group: []int{0, 0, 1}}} {
		if _, err := Stepwise(cases, []int{0}); !errors.Is(err, ErrTooFew) {
			t.Errorf("got %v", err)
		}
	}
}
