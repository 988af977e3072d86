package verdict

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"holterm/analysis/internal/feature"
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
		weights, err := fitLogistic(scale.applyAll(points), ischemic)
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

// logistic holds a weight for each feature, then the intercept.
type logistic []float64

func (l logistic) LogOdds(features []float64) float64 {
	return floats.Dot(l[:len(features)], features) + l[len(features)]
}

// fitLogistic minimises the log loss plus ½‖weights‖² by Newton's method.
func fitLogistic(points [][]float64, positive []bool) (logistic, error) {
	const steps = 15
	size := len(points[0]) + 1
	weights, row := make(logistic, size), mat.NewVecDense(size, nil)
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
