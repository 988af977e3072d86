// Package trees is gradient-boosted decision trees for a yes-or-no question
// (Friedman 2001), with Newton steps and splits chosen from histograms.
package trees

import (
	"errors"
	"fmt"
	"math"
)

// Forest is a sum of trees that gives the log odds of a yes.
type Forest struct {
	Bias  float32 `json:"bias"`
	Trees []Tree  `json:"trees"`
}

// Tree is complete, with the children of node i at 2i+1 and 2i+2. A row goes
// right if its feature is above the threshold, and so left if that is NaN.
type Tree struct {
	Features   []uint16  `json:"features"`
	Thresholds []float32 `json:"thresholds"`
	Leaves     []float32 `json:"leaves"`
}

// LogOdds is the forest's answer for a row of features.
func (f *Forest) LogOdds(row []float32) float32 {
	sum := f.Bias
	for i := range f.Trees {
		t := &f.Trees[i]
		features, node := t.Features, 0
		thresholds := t.Thresholds[:len(features)]
		for node < len(features) {
			right := 0
			if row[features[node]] > thresholds[node] {
				right = 1
			}
			node = 2*node + 1 + right
		}
		sum += t.Leaves[node-len(features)]
	}
	return sum
}

// Probability is the chance of a yes, given the weights of training.
func (f *Forest) Probability(row []float32) float64 { return logistic(float64(f.LogOdds(row))) }

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// Validate refuses a forest that does not fit rows of so many features. f may be nil.
func (f *Forest) Validate(features int) error {
	if f == nil {
		return errors.New("its trees are missing")
	}
	for i, t := range f.Trees {
		if len(t.Thresholds) != len(t.Features) || len(t.Leaves) != len(t.Features)+1 {
			return fmt.Errorf("tree %d is incomplete", i+1)
		}
		for _, feature := range t.Features {
			if int(feature) >= features {
				return fmt.Errorf("tree %d asks for feature %d of %d", i+1, int(feature)+1, features)
			}
		}
	}
	return nil
}
