// Package logistic fits small logistic regressions.
package logistic

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Weights holds a weight for each feature, then the intercept.
type Weights []float64

// LogOdds is that of a point being positive.
func (w Weights) LogOdds(features []float64) float64 {
	return floats.Dot(w[:len(features)], features) + w[len(features)]
}

// Solve minimises the log loss plus ½‖weights‖² by Newton's method.
func Solve(points [][]float64, positive []bool) (Weights, error) {
	const steps = 15
	size := len(points[0]) + 1
	weights, row := make(Weights, size), mat.NewVecDense(size, nil)
	row.SetVec(size-1, 1)
	for range steps {
		gradient, curvature := mat.NewVecDense(size, nil), mat.NewSymDense(size, nil)
		for i := range size - 1 {
			gradient.SetVec(i, weights[i])
			curvature.SetSym(i, i, 1)
		}
		for i, point := range points {
			copy(row.RawVector().Data, point)
			p := 1 / (1 + math.Exp(-weights.LogOdds(point)))
			curvature.SymRankOne(curvature, p*(1-p), row)
			if positive[i] {
				p--
			}
			gradient.AddScaledVec(gradient, p, row)
		}
		var step mat.VecDense
		if err := step.SolveVec(curvature, gradient); err != nil {
			return nil, errors.New("the logistic regression did not settle")
		}
		floats.Sub(weights, step.RawVector().Data)
	}
	return weights, nil
}

// Model is a regression on features in their own units. A NaN counts as its feature's mean.
type Model struct {
	Means   []float64 `json:"means"`
	Weights Weights   `json:"weights"`
}

// ErrTooFew means that there are not two cases of each kind.
var ErrTooFew = errors.New("a regression needs two cases of each kind")

// Fit standardises the features, so that the penalty treats them alike, and solves.
func Fit(points [][]float64, positive []bool) (*Model, error) {
	count := map[bool]int{}
	for _, p := range positive {
		count[p]++
	}
	if min(count[true], count[false]) < 2 {
		return nil, ErrTooFew
	}
	m, spreads := &Model{}, make([]float64, len(points[0]))
	for f := range spreads {
		var column []float64
		for _, point := range points {
			if !math.IsNaN(point[f]) {
				column = append(column, point[f])
			}
		}
		mean, spread := stat.PopMeanStdDev(column, nil)
		if !(spread > 1e-9) {
			mean, spread = 0, math.Inf(1) // it tells nothing, and gets no weight
		}
		m.Means, spreads[f] = append(m.Means, rounded(mean)), spread
	}
	standard := make([][]float64, len(points))
	for i, point := range points {
		standard[i] = m.centred(point)
		floats.Div(standard[i], spreads)
	}
	var err error
	if m.Weights, err = Solve(standard, positive); err != nil {
		return nil, err
	}
	floats.Div(m.Weights[:len(spreads)], spreads)
	for i, w := range m.Weights {
		m.Weights[i] = rounded(w)
	}
	return m, nil
}

// rounded hides the last bits, in which processors differ.
func rounded(x float64) float64 { return math.Round(x*1e5) / 1e5 }

func (m *Model) centred(point []float64) []float64 {
	centred := make([]float64, len(point))
	for i, x := range point {
		if !math.IsNaN(x) {
			centred[i] = x - m.Means[i]
		}
	}
	return centred
}

// Probability is that of a point being positive.
func (m *Model) Probability(point []float64) float64 {
	return 1 / (1 + math.Exp(-m.Weights.LogOdds(m.centred(point))))
}

// Validate checks that a model from a file fits points of this size.
func (m *Model) Validate(features int) error {
	if m == nil || len(m.Means) != features || len(m.Weights) != features+1 {
		return fmt.Errorf("the regression is not one over %d features", features)
	}
	return nil
}
