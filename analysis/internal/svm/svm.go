// Package svm fits two-class support vector machines with a soft margin.
package svm

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// ErrOneClass means that the training points do not hold both classes.
var ErrOneClass = errors.New("an SVM needs points of both classes")

// Options say what to fit.
type Options struct {
	Kernel Kernel
	// C is the penalty for a point inside the margin.
	C float64
	// Weights, if set, multiply C point by point. A weight of k is the same as
	// k copies of the point, and 0 leaves it out. [Balanced] makes class weights.
	Weights []float64
	// Tolerance is how far from optimal the margin of a point may stay. 0 is
	// libsvm's 0.001.
	Tolerance float64
}

// Model is a fitted machine. It is safe for concurrent use.
type Model struct {
	Kernel Kernel `json:"kernel"`
	// Vectors are the support vectors. They share the training points' memory.
	Vectors      [][]float64 `json:"vectors"`
	Coefficients []float64   `json:"coefficients"`
	Bias         float64     `json:"bias"`
}

// Decision is above 0 for the positive class, and ±1 on the margins.
func (m *Model) Decision(point []float64) float64 {
	sum := m.Bias
	for i, vector := range m.Vectors {
		sum += m.Coefficients[i] * m.Kernel.between(vector, point)
	}
	return sum
}

// Validate checks that a model from a file can judge points of so many features.
func (m *Model) Validate(features int) error {
	wrongSize := func(vector []float64) bool { return len(vector) != features }
	if !m.Kernel.valid() || len(m.Vectors) != len(m.Coefficients) || slices.ContainsFunc(m.Vectors, wrongSize) {
		return fmt.Errorf("the SVM is not one over %d features", features)
	}
	return nil
}

// Balanced returns weights with a mean of 1 that give each class the same total.
func Balanced(positive []bool) []float64 {
	positives := 0
	for _, p := range positive {
		if p {
			positives++
		}
	}
	weights := make([]float64, len(positive))
	for i, p := range positive {
		size := len(positive) - positives
		if p {
			size = positives
		}
		weights[i] = float64(len(positive)) / float64(2*size)
	}
	return weights
}

// Train fits a machine to points, which should be scaled to like sizes. The
// same input always gives the same model.
func Train(ctx context.Context, points [][]float64, positive []bool, o Options) (*Model, error) {
	if err := check(points, positive, o); err != nil {
		return nil, err
	}
	s := newSolver(points, positive, o)
	if err := s.solve(ctx); err != nil {
		return nil, err
	}
	model := &Model{Kernel: o.Kernel, Bias: s.bias()}
	slices.SortFunc(s.all, func(a, b variable) int { return a.point - b.point })
	for _, v := range s.all {
		if v.value != 0 {
			model.Vectors = append(model.Vectors, points[v.point])
			model.Coefficients = append(model.Coefficients, v.value)
		}
	}
	return model, nil
}

func (o Options) weight(point int) float64 {
	if o.Weights == nil {
		return 1
	}
	return o.Weights[point]
}

func check(points [][]float64, positive []bool, o Options) error {
	if !o.Kernel.valid() || !(o.C > 0) || !finite(o.C) {
		return fmt.Errorf("an SVM needs a known kernel with gamma and C above 0, got %v and C %g", o.Kernel, o.C)
	}
	if len(positive) != len(points) || o.Weights != nil && len(o.Weights) != len(points) {
		return fmt.Errorf("%d points have %d labels and %d weights", len(points), len(positive), len(o.Weights))
	}
	var hasPositive, hasNegative bool
	for i, point := range points {
		if len(point) != len(points[0]) || slices.ContainsFunc(point, func(x float64) bool { return !finite(x) }) {
			return fmt.Errorf("training point %d is not %d finite numbers", i, len(points[0]))
		}
		if w := o.weight(i); w < 0 || !finite(w) {
			return fmt.Errorf("training point %d has a weight of %g", i, w)
		} else if w > 0 {
			hasPositive, hasNegative = hasPositive || positive[i], hasNegative || !positive[i]
		}
	}
	if !hasPositive || !hasNegative {
		return ErrOneClass
	}
	return nil
}
