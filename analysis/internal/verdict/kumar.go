package verdict

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"holterm/analysis/internal/feature"
)

// Segment is the class of an ST segment in Kumar et al.
type Segment string

// The classes of segment.
const (
	Elevated  Segment = "elevated"
	Normal    Segment = "normal"
	Depressed Segment = "depressed"
)

// Segmenter is a classifier that also tells elevation from depression.
type Segmenter interface {
	Segment(features []float64) Segment
}

// kumarMethod is Kumar's three-class machine. Depression is elevation in the
// inverted lead, so one machine learns from both and is asked both ways up.
var kumarMethod = Method{
	Name:     "kumar",
	Features: feature.Kumar,
	uses:     machineSettings,
	fit: func(ctx context.Context, set Set, s Settings) (Classifier, error) {
		elevation, err := fitMachine(ctx, Set{allUpright(set.Ischemic), allUpright(set.Normal)}, s)
		return threeWay{elevation}, err
	},
}

type threeWay struct{ elevation Classifier }

func (t threeWay) LogOdds(features []float64) float64 { return t.elevation.LogOdds(upright(features)) }

func (t threeWay) Segment(features []float64) Segment {
	switch {
	case t.LogOdds(features) <= 0:
		return Normal
	case fell(features):
		return Depressed
	default:
		return Elevated
	}
}

// fell reports whether the ST segment, the first three features, is on the whole below its quiet self.
func fell(features []float64) bool { return floats.Sum(features[:3]) < 0 }

func upright(features []float64) []float64 {
	if fell(features) {
		return floats.ScaleTo(make([]float64, len(features)), -1, features)
	}
	return features
}

func allUpright(points [][]float64) [][]float64 {
	turned := make([][]float64, len(points))
	for i, point := range points {
		turned[i] = upright(point)
	}
	return turned
}
