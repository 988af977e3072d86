package verdict

import (
	"fmt"
	"slices"

	"holterm/analysis/internal/feature"
)

// Set is a training set: feature vectors of one family, by class.
type Set struct {
	Ischemic [][]float64 `json:"ischemic"`
	Normal   [][]float64 `json:"normal"`
}

// Usable reports whether each class has enough points to have a spread.
func (s Set) Usable() bool { return len(s.Ischemic) >= 2 && len(s.Normal) >= 2 }

// Validate checks that a set from a file has vectors of so many sane features.
func (s Set) Validate(features int) error {
	const mostPoints, largest = 10_000, 1e15
	points, _ := s.labelled()
	if !s.Usable() || len(points) > mostPoints {
		return fmt.Errorf("it has %d ischemic and %d normal points, but needs 2 of each and at most %d in all",
			len(s.Ischemic), len(s.Normal), mostPoints)
	}
	for _, point := range points {
		if len(point) != features {
			return fmt.Errorf("a point has %d features, not %d", len(point), features)
		}
		if slices.Max(point) > largest || slices.Min(point) < -largest {
			return fmt.Errorf("a feature is larger than %g", largest)
		}
	}
	return nil
}

// labelled lists the ischemic points, then the normal ones.
func (s Set) labelled() (points [][]float64, ischemic []bool) {
	points = slices.Concat(s.Ischemic, s.Normal)
	ischemic = make([]bool, len(points))
	for i := range s.Ischemic {
		ischemic[i] = true
	}
	return points, ischemic
}

// Spread picks at most count items, evenly from first to last.
func Spread[T any](items []T, count int) []T {
	if len(items) <= count {
		return items
	}
	picked := make([]T, count)
	for i := range picked {
		picked[i] = items[(2*i+1)*len(items)/(2*count)]
	}
	return picked
}

// Sets holds a training set for each family of features.
type Sets [feature.Families]Set

// NewSets pairs the points of the two classes.
func NewSets(ischemic, normal feature.Points) Sets {
	var sets Sets
	for family := range sets {
		sets[family] = Set{Ischemic: ischemic[family], Normal: normal[family]}
	}
	return sets
}

// With returns the sets with another's points added, and changes neither.
func (s Sets) With(other Sets) Sets {
	for family := range s {
		s[family] = Set{
			Ischemic: slices.Concat(s[family].Ischemic, other[family].Ischemic),
			Normal:   slices.Concat(s[family].Normal, other[family].Normal),
		}
	}
	return s
}
