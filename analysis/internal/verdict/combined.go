package verdict

import (
	"context"
	"math"

	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/logistic"
)

// combinedMethod is the default: a logistic regression on a few changes of the
// beat. With so few weights it has little room to learn its training patients.
var combinedMethod = Method{
	Name:     "combined",
	Features: feature.Combined,
	fit: func(_ context.Context, set Set, _ Settings) (Classifier, error) {
		points, ischemic := set.labelled()
		for i, point := range points {
			points[i] = roots(point)
		}
		scale := newScaler(points)
		weights, err := logistic.Solve(scale.applyAll(points), ischemic)
		return onRoots{scaled{scale, weights}}, err
	},
}

// onRoots is a classifier of the features' square roots, in which the classes
// have like spreads: episodes vary far more than quiet beats do.
type onRoots struct{ inner Classifier }

func (r onRoots) LogOdds(features []float64) float64 { return r.inner.LogOdds(roots(features)) }

func roots(features []float64) []float64 {
	r := make([]float64, len(features))
	for i, v := range features {
		r[i] = math.Copysign(math.Sqrt(math.Abs(v)), v)
	}
	return r
}
