package verdict

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
)

var (
	small = Set{
		Ischemic: [][]float64{{3, 1, 4}, {5, 2, 2}, {4, 4, 3}, {7, 3, 5}},
		Normal:   [][]float64{{1, 0, 1}, {2, 2, 0}, {3, 1, 2}, {0, 3, 3}, {2, 1, 4}},
	}
	settings = Settings{Kernel: "gaussian", BandwidthFactor: 0.5, C: 2}
)

func mustFit(t *testing.T, m Method, set Set) Classifier {
	t.Helper()
	c, err := m.Fit(t.Context(), set, settings)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// The values are those of scikit-learn's LogisticRegression and SVC on standardised features.
func TestAgreesWithScikitLearn(t *testing.T) {
	point := []float64{3, 2, 3}
	if got := mustFit(t, combinedMethod, small).LogOdds(point); math.Abs(got-0.26036) > 1e-4 {
		t.Errorf("combined: got %g, want 0.26036", got)
	}
	if got := mustFit(t, svmMethod, small).LogOdds(point) / marginOdds; math.Abs(got+0.37243) > 0.01 {
		t.Errorf("svm: got %g, want -0.37243", got)
	}
}

func TestEveryMethodSeparatesAndHoldsBeyondItsPoints(t *testing.T) {
	var set Set
	for i := range 12 {
		a, b := float64(i), float64(i*7%12)
		set.Ischemic, set.Normal = append(set.Ischemic, []float64{100 + 9*a, 90 + 8*b, 120 - a, 5}), append(set.Normal, []float64{a, b, 11 - a, 5})
	}
	for _, m := range Methods() {
		c := mustFit(t, m, set)
		deep, quiet := Score(c.LogOdds([]float64{5000, 5000, 5000, 5})), Score(c.LogOdds([]float64{4, 4, 4, 5}))
		if !(0 < quiet && quiet < 0.3 && 0.7 < deep && deep < 1) {
			t.Errorf("%s scores %g when quiet and %g for a very deep episode", m.Name, quiet, deep)
		}
		if _, err := m.Fit(t.Context(), Set{Normal: set.Normal}, settings); !errors.Is(err, ErrTooFew) {
			t.Errorf("%s with one class: %v", m.Name, err)
		}
	}
}

func TestKumarTellsElevationFromDepression(t *testing.T) {
	c := mustFit(t, kumarMethod, Set{
		Ischemic: [][]float64{{-100, -120, -110, -60}, {-200, -190, -150, -90}, {-140, -150, -150, 0}},
		Normal:   [][]float64{{5, 0, 10, 20}, {-10, -15, -5, 0}, {20, 10, 0, -30}},
	}).(Segmenter)
	for want, point := range map[Segment][]float64{Elevated: {150, 150, 140, 40}, Depressed: {-150, -150, -140, -40}, Normal: {-5, 5, -8, 0}} {
		if got := c.Segment(point); got != want {
			t.Errorf("%v is %s, want %s", point, got, want)
		}
	}
	if Finds(c.(Classifier), []float64{150, 150, 140, 40}, -120) {
		t.Error("elevation counts as finding a depression")
	}
}

func TestOversamplingStaysBetweenNeighbours(t *testing.T) {
	var class [][]float64 // two far clusters on the line y = 2x
	for _, x := range []float64{0, 1, 2, 3, 4, 5, 100, 101, 102, 103, 104, 105} {
		class = append(class, []float64{x, 2 * x})
	}
	grown := oversample(class, 50, newScaler(class))
	if len(grown) != 50 {
		t.Fatalf("got %d points, want 50", len(grown))
	}
	for _, p := range grown[len(class):] {
		if math.Abs(p[1]-2*p[0]) > 1e-9 || p[0] > 5 && p[0] < 100 || p[0] == math.Round(p[0]) {
			t.Errorf("%v is not a new point between neighbours", p)
		}
	}
}

// examplesOf has so many points in each class, each holding the patient's number.
func examplesOf(patient, count int, class ecg.Class) Examples {
	var points feature.Points
	for range count {
		points[feature.Park] = append(points[feature.Park], []float64{float64(patient)})
	}
	return Examples{Patient: fmt.Sprint(patient), Episodes: []Example{{ecg.Episode{Class: class}, points}}, Normal: points}
}

func TestBalanceGivesPatientsEqualShares(t *testing.T) {
	set := Balance([]Examples{
		examplesOf(0, 5000, ecg.Ischemic), examplesOf(1, 200, ecg.Ischemic), examplesOf(2, 20, ecg.Ischemic), examplesOf(3, 500, ecg.RateRelated),
	})[feature.Park]
	var shares [4]int
	for _, point := range set.Ischemic {
		shares[int(point[0])]++
	}
	if shares != [4]int{140, 140, 20, 0} || len(set.Normal) != ClassSize {
		t.Errorf("got shares %v and %d normal points", shares, len(set.Normal))
	}
}

func TestFoldsNeverTrainOnATestedPatient(t *testing.T) {
	var recordings []Examples
	for i := range 40 {
		recordings = append(recordings, examplesOf(i%23, 3, ecg.Ischemic))
	}
	var tested []int
	for _, fold := range Folds(recordings, func(i int) bool { return i != 22 }) {
		tested = append(tested, fold.Test...)
		points, _ := fold.Sets[feature.Park].labelled()
		if len(points) < 150 {
			t.Errorf("a fold trains on only %d points", len(points))
		}
		for _, point := range points {
			if patient := int(point[0]); patient == 22 || slices.ContainsFunc(fold.Test, func(i int) bool { return i%23 == patient }) {
				t.Fatalf("patient %d is trained on in the fold of recordings %v", patient, fold.Test)
			}
		}
	}
	if slices.Sort(tested); len(tested) != 40 || len(slices.Compact(tested)) != 40 {
		t.Errorf("tested %v, want each recording once", tested)
	}
}
