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
	highest, fs := fToEnter, s.partialFs(chosen)
	for _, candidate := range candidates {
		if fs[candidate] > highest {
			feature, highest, found = candidate, fs[candidate], true
		}
	}
	return feature, found
}

func (s *scatter) weakest(chosen []int) (position int, found bool) {
	lowest := fToRemove
	for i, feature := range chosen {
		if f := s.partialFs(slices.Concat(chosen[:i], chosen[i+1:]))[feature]; f < lowest {
			position, lowest, found = i, f, true
		}
	}
	return position, found
}

// partialFs gives each feature's F beside p others, (n-g-p)/(g-1) · (Λp/Λp+1 - 1)
// for n cases in g groups, or NaN if the others determine it. Wilks' Λ is |W|/|T|,
// and a further feature multiplies each determinant by its residual.
func (s *scatter) partialFs(others []int) []float64 {
	within, total, groups := residuals(s.within, others), residuals(s.total, others), len(s.sizes)
	fs := make([]float64, len(within))
	for f := range fs {
		fs[f] = math.NaN()
		if within[f] > max(leastNewVariance*s.within.At(f, f), 1e-9) {
			fs[f] = float64(s.count-groups-len(others)) / float64(groups-1) * (total[f]/within[f] - 1)
		}
	}
	return fs
}

// residuals is each feature's sum of squares once the others are regressed out,
// by as many columns of a Cholesky factor.
func residuals(m *mat.SymDense, others []int) []float64 {
	left := make([]float64, m.SymmetricDim())
	for f := range left {
		left[f] = m.At(f, f)
	}
	var factor [][]float64
	for _, other := range others {
		column := mat.Col(nil, other, m)
		for _, earlier := range factor {
			floats.AddScaled(column, -earlier[other], earlier)
		}
		floats.Scale(1/math.Sqrt(column[other]), column)
		for f, x := range column {
			left[f] -= x * x
		}
		factor = append(factor, column)
	}
	return left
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
