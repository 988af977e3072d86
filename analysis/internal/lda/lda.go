// Package lda fits linear discriminants, with the features chosen stepwise by
// Wilks' lambda. All groups count as equally likely, whatever their sizes.
package lda

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Cases are training points with their groups, which are numbered from 0.
// A NaN stands for a missing value, and is replaced by its feature's mean.
type Cases struct {
	Points [][]float64
	Group  []int
	Groups int
}

// Model is a fitted discriminant: a linear function for each group.
type Model struct {
	// Features are the positions in a point of the features in use.
	Features []int `json:"features"`
	// Means are subtracted from those features first.
	Means   []float64   `json:"means"`
	Weights [][]float64 `json:"weights"`
	Offsets []float64   `json:"offsets"`
}

// ErrTooFew means that some group has fewer than two cases.
var ErrTooFew = errors.New("a discriminant needs two cases of each group")

// Posterior is the probability of each group.
func (m *Model) Posterior(point []float64) []float64 {
	scores := slices.Clone(m.Offsets)
	for group, weights := range m.Weights {
		for i, feature := range m.Features {
			if x := point[feature]; !math.IsNaN(x) {
				scores[group] += weights[i] * (x - m.Means[i])
			}
		}
	}
	total := floats.LogSumExp(scores)
	for group, score := range scores {
		scores[group] = math.Exp(score - total)
	}
	return scores
}

// Classify is the likeliest group, or the first of those that tie.
func (m *Model) Classify(point []float64) int { return floats.MaxIdx(m.Posterior(point)) }

// Validate checks that a model from a file fits points and groups of these sizes.
func (m *Model) Validate(features, groups int) error {
	outside := func(feature int) bool { return feature < 0 || feature >= features }
	wrongSize := func(weights []float64) bool { return len(weights) != len(m.Features) }
	if len(m.Weights) != groups || len(m.Offsets) != groups || wrongSize(m.Means) ||
		slices.ContainsFunc(m.Weights, wrongSize) || slices.ContainsFunc(m.Features, outside) {
		return fmt.Errorf("the discriminant is not one of %d groups over %d features", groups, features)
	}
	return nil
}

// Fit uses all the given features, but for any that the others already determine.
func Fit(cases Cases, features []int) (*Model, error) {
	s, err := newScatter(cases)
	if err != nil {
		return nil, err
	}
	var kept []int
	for _, feature := range features {
		if !math.IsNaN(s.partialFs(kept)[feature]) {
			kept = append(kept, feature)
		}
	}
	return s.model(kept)
}

// model solves S·w = mean for each group, where S is the pooled covariance.
func (s *scatter) model(features []int) (*Model, error) {
	m := &Model{Features: features, Means: pick(s.means, features), Offsets: make([]float64, len(s.sizes))}
	var pooled mat.Cholesky
	if len(features) > 0 && !pooled.Factorize(subset(s.within, features)) {
		return nil, errors.New("the features of the discriminant depend on each other")
	}
	for group, means := range s.groupMeans {
		mean, weights := pick(means, features), make([]float64, len(features))
		if n := len(features); n > 0 {
			if err := pooled.SolveVecTo(mat.NewVecDense(n, weights), mat.NewVecDense(n, mean)); err != nil {
				return nil, fmt.Errorf("fitting the discriminant: %w", err)
			}
		}
		floats.Scale(float64(s.count-len(s.sizes)), weights)
		m.Offsets[group] = -floats.Dot(weights, mean) / 2
		floats.Div(weights, pick(s.spreads, features))
		m.Weights = append(m.Weights, weights)
	}
	return m, nil
}

func pick(values []float64, positions []int) []float64 {
	picked := make([]float64, len(positions))
	for i, position := range positions {
		picked[i] = values[position]
	}
	return picked
}
