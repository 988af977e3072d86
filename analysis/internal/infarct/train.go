package infarct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"holterm/analysis/internal/fold"
	"holterm/analysis/internal/svm"
)

// Validate checks a classifier that was read from a file.
func (m Method) Validate(c *Classifier) error {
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

// Cases gives a recording's case for each of the methods, or none if it cannot be read.
func Cases(r Recording, patient string, infarct bool, methods ...Method) ([]Case, error) {
	all, err := Measure(r, methods...)
	if errors.Is(err, ErrUnreadable) {
		return nil, nil
	}
	var cases []Case
	for _, features := range all {
		cases = append(cases, Case{Patient: patient, Infarct: infarct, Features: features})
	}
	return cases, err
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
	all, err := fold.Answers(cases, fold.Deal(cases, patientOf, folds),
		func(training []Case) (*Classifier, error) { return m.fitSVM(ctx, training) },
		func(c *Classifier, x Case) float64 { return c.SVM.Decision(c.scale(x.Features)) })
	if err != nil && !errors.Is(err, svm.ErrOneClass) {
		return 0, err
	}
	var decisions []float64
	for i, decision := range all {
		if !cases[i].Infarct {
			decisions = append(decisions, decision)
		}
	}
	if len(decisions) < leastControls {
		return 0, nil
	}
	slices.Sort(decisions)
	return stat.Quantile(m.specificity, stat.LinInterp, decisions, nil), nil
}

// HoldOut says of each case whether it shows the pattern, by a classifier that
// was fitted without its fold of patients.
func (m Method) HoldOut(ctx context.Context, cases []Case, folds int) ([]bool, error) {
	return fold.Answers(cases, fold.Deal(cases, patientOf, folds),
		func(training []Case) (*Classifier, error) { return m.Fit(ctx, training) },
		func(c *Classifier, x Case) bool { return c.Judge(x.Features).Pattern })
}

func patientOf(c Case) string { return c.Patient }

// PatientFolds is how many folds a figure for patients held out comes from.
const PatientFolds = 10

// stored rounds to what a model file needs.
func stored(x float64) float64 { return math.Round(x*1e4) / 1e4 }
