package lda

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const (
	fToEnter  = 3.84
	fToRemove = 2.71
	// leastNewVariance is the share of a feature's variance that those already chosen must leave unexplained.
	leastNewVariance = 1e-3
)

// Stepwise enters the candidate that lowers Wilks' lambda most while its
// partial F reaches 3.84, and removes any whose F has fallen under 2.71. It
// takes no more features than the square root of the smallest group's size.
func Stepwise(cases Cases, candidates []int) (*Model, error) {
	s, err := newScatter(cases)
	if err != nil {
		return nil, err
	}
	most := int(math.Sqrt(float64(slices.Min(s.sizes))))
	var chosen []int
	// The bound only guards against entering and removing in a circle.
	for range 4 * len(candidates) {
		if weakest, ok := s.weakest(chosen); ok {
			chosen = slices.Delete(chosen, weakest, weakest+1)
			continue
		}
		strongest, ok := s.strongest(chosen, candidates)
		if !ok || len(chosen) == most {
			break
		}
		chosen = append(chosen, strongest)
	}
	return s.model(chosen)
}

func (s *scatter) strongest(chosen, candidates []int) (feature int, found bool) {
	highest := fToEnter
	for _, candidate := range candidates {
		if slices.Contains(chosen, candidate) || !s.independent(chosen, candidate) {
			continue
		}
		if f := s.partialF(chosen, candidate); f > highest {
			feature, highest, found = candidate, f, true
		}
	}
	return feature, found
}

func (s *scatter) weakest(chosen []int) (position int, found bool) {
	lowest := fToRemove
	for i, feature := range chosen {
		if f := s.partialF(slices.Concat(chosen[:i], chosen[i+1:]), feature); f < lowest {
			position, lowest, found = i, f, true
		}
	}
	return position, found
}

// partialF is (n-g-p)/(g-1) · (Λp/Λp+1 - 1), for n cases, g groups and p others.
func (s *scatter) partialF(others []int, feature int) float64 {
	groups := len(s.sizes)
	ratio := s.lambda(others) / s.lambda(append(slices.Clip(others), feature))
	return float64(s.count-groups-len(others)) / float64(groups-1) * (ratio - 1)
}

// lambda is Wilks' |W|/|T|: the share of the scatter that the groups do not explain.
func (s *scatter) lambda(features []int) float64 {
	return determinant(s.within, features) / determinant(s.total, features)
}

func (s *scatter) independent(others []int, feature int) bool {
	left := determinant(s.within, append(slices.Clip(others), feature)) / determinant(s.within, others)
	return left > leastNewVariance*s.within.At(feature, feature) && left > 1e-9
}

func determinant(m *mat.SymDense, features []int) float64 {
	if len(features) == 0 {
		return 1
	}
	return mat.Det(subset(m, features))
}

func subset(m *mat.SymDense, features []int) *mat.SymDense {
	var part mat.SymDense
	part.SubsetSym(m, features)
	return &part
}

// scatter holds the sums of squares and products of the standardised features.
type scatter struct {
	count          int
	sizes          []int
	means, spreads []float64
	groupMeans     [][]float64
	within, total  *mat.SymDense
}

func newScatter(cases Cases) (*scatter, error) {
	s := &scatter{count: len(cases.Points), sizes: make([]int, cases.Groups)}
	for _, group := range cases.Group {
		s.sizes[group]++
	}
	if cases.Groups < 2 || slices.Min(s.sizes) < 2 {
		return nil, ErrTooFew
	}
	z := s.standardise(cases.Points)
	s.total, s.within = new(mat.SymDense), new(mat.SymDense)
	s.total.SymOuterK(1, z.T())
	for range cases.Groups {
		s.groupMeans = append(s.groupMeans, make([]float64, len(s.means)))
	}
	for i, group := range cases.Group {
		floats.AddScaled(s.groupMeans[group], 1/float64(s.sizes[group]), z.RawRowView(i))
	}
	for i, group := range cases.Group {
		floats.Sub(z.RawRowView(i), s.groupMeans[group])
	}
	s.within.SymOuterK(1, z.T())
	return s, nil
}

func (s *scatter) standardise(points [][]float64) *mat.Dense {
	z := mat.NewDense(len(points), len(points[0]), nil)
	for feature := range points[0] {
		var known []float64
		for _, point := range points {
			if !math.IsNaN(point[feature]) {
				known = append(known, point[feature])
			}
		}
		mean, spread := stat.MeanStdDev(known, nil)
		if !(spread > 0) {
			s.means, s.spreads = append(s.means, 0), append(s.spreads, 1)
			continue
		}
		s.means, s.spreads = append(s.means, mean), append(s.spreads, spread)
		for i, point := range points {
			if !math.IsNaN(point[feature]) {
				z.Set(i, feature, (point[feature]-mean)/spread)
			}
		}
	}
	return z
}
