package verdict

import (
	"slices"

	"gonum.org/v1/gonum/stat"
)

// scaler brings each feature to a mean of 0 and a standard deviation of 1. It
// first clips to the range of the bulk of the training points: an RBF machine
// knows nothing beyond them, and the deepest episodes lie there.
type scaler []struct{ low, high, mean, deviation float64 }

// clipped is the share of training points beyond each end of the range.
const clipped = 0.02

func newScaler(points [][]float64) scaler {
	s, column := make(scaler, len(points[0])), make([]float64, len(points))
	for i := range s {
		for k, point := range points {
			column[k] = point[i]
		}
		slices.Sort(column)
		beyond := int(clipped * float64(len(column)))
		s[i].low, s[i].high = column[beyond], column[len(column)-1-beyond]
		for k, v := range column {
			column[k] = min(max(v, s[i].low), s[i].high)
		}
		s[i].mean, s[i].deviation = stat.PopMeanStdDev(column, nil)
	}
	return s
}

func (s scaler) apply(point []float64) []float64 {
	scaled := make([]float64, len(s))
	for i, f := range s {
		if f.high > f.low {
			scaled[i] = (min(max(point[i], f.low), f.high) - f.mean) / f.deviation
		}
	}
	return scaled
}

func (s scaler) applyAll(points [][]float64) [][]float64 {
	scaled := make([][]float64, len(points))
	for i, point := range points {
		scaled[i] = s.apply(point)
	}
	return scaled
}

// scaled is a classifier that was fitted to scaled points.
type scaled struct {
	scaler scaler
	inner  Classifier
}

func (s scaled) LogOdds(features []float64) float64 { return s.inner.LogOdds(s.scaler.apply(features)) }
