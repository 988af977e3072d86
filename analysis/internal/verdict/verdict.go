// Package verdict holds the classifiers that say whether beats show an ischemic
// pattern. Each has a file of its own and a line in [Methods].
package verdict

import (
	"context"
	"errors"
	"fmt"
	"math"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
)

// Classifier is a fitted method. It is safe for concurrent use.
type Classifier interface {
	// LogOdds is above 0 for an ischemic pattern. It is finite, and 2 is fairly sure.
	LogOdds(features []float64) float64
}

// Method is one way to classify.
type Method struct {
	Name     ecg.Classifier
	Features feature.Family
	// uses keeps the settings that the method reads, so that others cause no refit.
	uses func(Settings) Settings
	fit  func(context.Context, Set, Settings) (Classifier, error)
}

// Methods lists every classifier.
func Methods() []Method {
	return []Method{combinedMethod, kdeMethod, svmMethod, annMethod, fanMethod, kumarMethod}
}

// ByName finds a method.
func ByName(name ecg.Classifier) (Method, error) {
	for _, m := range Methods() {
		if m.Name == name {
			return m, nil
		}
	}
	return Method{}, fmt.Errorf("no classifier is called %q", name)
}

// Settings are the parameters of the classifiers.
type Settings struct {
	Kernel          string
	BandwidthFactor float64
	C               float64
	// SamePatients says that the patients to be judged are among those trained on, as in the papers.
	SamePatients bool
}

// Uses returns s with only the settings that make a difference to the method.
func (m Method) Uses(s Settings) Settings {
	if m.uses == nil {
		return Settings{}
	}
	return m.uses(s)
}

// ErrTooFew means that a training set lacks a class.
var ErrTooFew = errors.New("too few ischemic or normal beats to learn from")

// Fit trains the method. All that it learns, scaling included, comes from set.
func (m Method) Fit(ctx context.Context, set Set, s Settings) (Classifier, error) {
	if !set.Usable() {
		return nil, ErrTooFew
	}
	return m.fit(ctx, set, m.Uses(s))
}

// Undecided is the score for even odds, or for nothing to go on.
const Undecided = 0.5

// Score maps log odds to between 0 and 1. It follows the logistic curve near one
// half but nears its ends more slowly, so that sure verdicts still differ.
func Score(logOdds float64) float64 {
	const margin = 0.01 // from 0 and 1, which would claim certainty
	return Undecided + (0.5-margin)*logOdds/(2+math.Abs(logOdds))
}

// MeanScore is a classifier's score for an episode, from points spread over it.
func MeanScore(c Classifier, points [][]float64) float64 {
	if len(points) == 0 {
		return Undecided
	}
	var sum float64
	for _, point := range points {
		sum += Score(c.LogOdds(point))
	}
	return sum / float64(len(points))
}
