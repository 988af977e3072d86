package infarct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"holterm/analysis/internal/svm"
)

// Model holds the methods that an analysis can choose. Both are nil when there
// was nothing to learn from.
type Model struct {
	MedianBeat *Classifier `json:"median_beat,omitempty"`
	Gohel      *Classifier `json:"gohel,omitempty"`
}

// Empty reports whether the model can judge nothing.
func (m Model) Empty() bool { return m.MedianBeat == nil || m.Gohel == nil }

// Validate checks a model that was read from a file.
func (m Model) Validate() error {
	if m.MedianBeat == nil && m.Gohel == nil {
		return nil
	}
	if err := MedianBeat.validate(m.MedianBeat); err != nil {
		return err
	}
	return Gohel.validate(m.Gohel)
}

func (m Method) validate(c *Classifier) error {
	if c == nil || len(c.Means) != m.features || len(c.Spreads) != m.features || !(floats.Min(c.Spreads) > 0) {
		return fmt.Errorf("infarction method %s: the scaling is not one of %d features", m.Name, m.features)
	}
	if err := c.SVM.Validate(m.features); err != nil {
		return fmt.Errorf("infarction method %s: %w", m.Name, err)
	}
	return nil
}

// Case is one recording's features for one method, with its diagnosis.
type Case struct {
	Patient  string
	Infarct  bool
	Features []float64
}

// Fit learns the scaling, the SVM and its threshold from the cases alone, with
// both diagnoses weighing the same. Without both, it returns [svm.ErrOneClass].
func (m Method) Fit(ctx context.Context, cases []Case) (*Classifier, error) {
	c, err := m.fitSVM(ctx, cases)
	if err != nil || m.specificity == 0 {
		return c, err
	}
	threshold, err := m.threshold(ctx, cases)
	c.SVM.Bias = stored(c.SVM.Bias - threshold)
	return c, err
}

func (m Method) fitSVM(ctx context.Context, cases []Case) (*Classifier, error) {
	c := &Classifier{Means: make([]float64, m.features), Spreads: slices.Repeat([]float64{1}, m.features)}
	if m.standardised {
		column := make([]float64, len(cases))
		for feature := range m.features {
			for i := range cases {
				column[i] = cases[i].Features[feature]
			}
			if mean, spread := stat.PopMeanStdDev(column, nil); spread > 1e-3 {
				c.Means[feature], c.Spreads[feature] = stored(mean), stored(spread)
			}
		}
	}
	points, infarcts := make([][]float64, len(cases)), make([]bool, len(cases))
	for i := range cases {
		points[i], infarcts[i] = c.scale(cases[i].Features), cases[i].Infarct
	}
	kernel := svm.Kernel{Shape: m.kernel, Gamma: 1 / float64(m.features)}
	fitted, err := svm.Train(ctx, points, infarcts, svm.Options{Kernel: kernel, C: m.c, Weights: svm.Balanced(infarcts)})
	if err != nil {
		return nil, err
	}
	c.SVM, c.SVM.Bias = *fitted, stored(fitted.Bias)
	for i, coefficient := range c.SVM.Coefficients {
		c.SVM.Coefficients[i] = stored(coefficient)
	}
	return c, nil
}

// threshold comes from the decisions on controls in five folds by patient. It is
// 0 when they are too few to place it.
func (m Method) threshold(ctx context.Context, cases []Case) (float64, error) {
	const folds, leastControls = 5, 40
	foldOf := map[string]int{}
	for _, c := range cases {
		if _, seen := foldOf[c.Patient]; !seen {
			foldOf[c.Patient] = len(foldOf) % folds
		}
	}
	var decisions []float64
	for fold := range folds {
		heldOut := func(c Case) bool { return foldOf[c.Patient] == fold }
		fitted, err := m.fitSVM(ctx, slices.DeleteFunc(slices.Clone(cases), heldOut))
		if errors.Is(err, svm.ErrOneClass) {
			continue
		} else if err != nil {
			return 0, err
		}
		for _, c := range cases {
			if heldOut(c) && !c.Infarct {
				decisions = append(decisions, fitted.SVM.Decision(fitted.scale(c.Features)))
			}
		}
	}
	if len(decisions) < leastControls {
		return 0, nil
	}
	slices.Sort(decisions)
	return stat.Quantile(m.specificity, stat.LinInterp, decisions, nil), nil
}

// stored rounds to what a model file needs.
func stored(x float64) float64 { return math.Round(x*1e6) / 1e6 }
