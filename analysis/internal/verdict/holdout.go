package verdict

import (
	"context"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// Tally counts a classifier's answers: points, and whole episodes.
type Tally struct {
	TP, FN, FP, TN     int
	Detected, Episodes int
}

// Add adds another tally to t.
func (t *Tally) Add(other Tally) {
	t.TP, t.FN, t.FP, t.TN = t.TP+other.TP, t.FN+other.FN, t.FP+other.FP, t.TN+other.TN
	t.Detected, t.Episodes = t.Detected+other.Detected, t.Episodes+other.Episodes
}

// AddEpisode counts the points of an episode, which is detected if most of them are.
// A classifier that tells elevation from depression must also get that right.
func (t *Tally) AddEpisode(c Classifier, points [][]float64, deviation ecg.Microvolts) {
	hits := 0
	for _, point := range points {
		if Finds(c, point, deviation) {
			hits++
		}
	}
	t.TP, t.FN = t.TP+hits, t.FN+len(points)-hits
	t.Episodes++
	if 2*hits > len(points) {
		t.Detected++
	}
}

// Finds reports whether c calls a point ischemic and, if it tells the direction
// and deviation shows one, in that direction.
func Finds(c Classifier, point []float64, deviation ecg.Microvolts) bool {
	segmenter, ok := c.(Segmenter)
	switch {
	case ok && deviation > 0:
		return segmenter.Segment(point) == Elevated
	case ok && deviation < 0:
		return segmenter.Segment(point) == Depressed
	default:
		return c.LogOdds(point) > 0
	}
}

// AddNormal counts points that lie in no episode.
func (t *Tally) AddNormal(c Classifier, points [][]float64) {
	for _, point := range points {
		if c.LogOdds(point) > 0 {
			t.FP++
		} else {
			t.TN++
		}
	}
}

// Test counts how well c tells a recording's episodes, of either class, from the rest.
func (m Method) Test(c Classifier, x Examples) Tally {
	var t Tally
	for _, e := range x.Episodes {
		t.AddEpisode(c, e.Points[m.Features], e.Deviation)
	}
	t.AddNormal(c, x.Normal[m.Features])
	return t
}

// Fold is a group of whole patients to test on, with training sets made without them.
type Fold struct {
	Sets Sets
	Test []int // indices of recordings
}

// Folds deals the patients into at most ten folds. Only recordings for which
// trains is true enter the training sets.
func Folds(recordings []Examples, trains func(index int) bool) []Fold {
	var patients []string
	for _, x := range recordings {
		patients = append(patients, x.Patient)
	}
	patients = slices.Compact(slices.Sorted(slices.Values(patients)))
	folds := make([]Fold, min(10, len(patients)))
	for f := range folds {
		var others []Examples
		for i, x := range recordings {
			if rank, _ := slices.BinarySearch(patients, x.Patient); rank%len(folds) == f {
				folds[f].Test = append(folds[f].Test, i)
			} else if trains(i) {
				others = append(others, x)
			}
		}
		folds[f].Sets = Balance(others)
	}
	return folds
}

// HoldOut gives each recording's tally from a classifier that never saw its
// patient. It fails with [ErrTooFew] if some fold has no one else to learn from.
func (m Method) HoldOut(ctx context.Context, recordings []Examples, folds []Fold, s Settings, workers int) ([]Tally, error) {
	tallies := make([]Tally, len(recordings))
	return tallies, block.Plan{Workers: workers}.Parallel(ctx, len(folds), func() func(int) error {
		return func(f int) error {
			c, err := m.Fit(ctx, folds[f].Sets[m.Features], s)
			if err != nil {
				return err
			}
			for _, i := range folds[f].Test {
				tallies[i] = m.Test(c, recordings[i])
			}
			return nil
		}
	})
}
