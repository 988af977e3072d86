package infarct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/fold"
	"holterm/analysis/internal/svm"
)

// Validate checks a classifier that was read from a file.
func (m Method) Validate(c *Classifier) (err error) {
	switch {
	case c == nil || len(c.Means) != m.features || len(c.Spreads) != m.features || !(floats.Min(c.Spreads) > 0):
		err = fmt.Errorf("the scaling is not one of %d features", m.features)
	case m.network || c.Network != nil:
		err = c.Network.validate(m.features)
	default:
		err = c.SVM.Validate(m.features)
	}
	if err != nil {
		return fmt.Errorf("infarction method %s: %w", m.Name, err)
	}
	return nil
}

// Truth is what is known of a recording.
type Truth struct {
	Patient string
	Infarct bool
	// Territory is known if Located is set. That of a posterior infarct is 0.
	Territory ecg.Territory
	Located   bool
}

// Case is one recording's features for one method, with its diagnosis.
type Case struct {
	Truth
	Obstacle ecg.Obstacle
	Features []float64
}

// Cases gives a recording's case for each of the methods, or none if it cannot be read.
func Cases(r Recording, truth Truth, methods ...Method) (cases []Case, err error) {
	var all [][]float64
	reading, err := Read(r)
	if err == nil {
		all, err = reading.Measure(methods...)
	}
	if errors.Is(err, ErrUnreadable) {
		return nil, nil
	}
	for _, features := range all {
		cases = append(cases, Case{truth, reading.Obstacle, features})
	}
	return cases, err
}

// mostSVMCases bounds an SVM's training set, since its time grows with the square of
// that and its file holds most of it. Gohel and Tiwary had 156.
const mostSVMCases = 500

// Sample says which recordings an SVM learns from: all, or an even spread of each diagnosis.
func Sample(infarcts []bool) []bool {
	total, seen, drawn := map[bool]int{}, map[bool]int{}, make([]bool, len(infarcts))
	for _, infarct := range infarcts {
		total[infarct]++
	}
	for i, infarct := range infarcts {
		share := max(mostSVMCases/2, mostSVMCases-total[!infarct])
		drawn[i] = seen[infarct]*share%total[infarct] < share
		seen[infarct]++
	}
	return drawn
}

// teachers marks the cases that the method learns from.
func (m Method) teachers(cases []Case) []bool {
	if m.network {
		return slices.Repeat([]bool{true}, len(cases))
	}
	return Sample(infarctsOf(cases))
}

func infarctsOf(cases []Case) (infarcts []bool) {
	for _, c := range cases {
		infarcts = append(infarcts, c.Infarct)
	}
	return infarcts
}

// fit learns from the cases that keep chooses. Without both diagnoses, it returns [svm.ErrOneClass].
func (m Method) fit(ctx context.Context, all []Case, keep func(i int) bool) (c *Classifier, err error) {
	var cases []Case
	for i := range all {
		if keep(i) {
			cases = append(cases, all[i])
		}
	}
	if infarcts := infarctsOf(cases); !slices.Contains(infarcts, true) || !slices.Contains(infarcts, false) {
		return nil, svm.ErrOneClass
	}
	c = &Classifier{Means: make([]float64, m.features), Spreads: slices.Repeat([]float64{1}, m.features)}
	if !m.network {
		return c, c.fitSVM(ctx, cases)
	}
	column, inputs := make([]float64, len(cases)), make([][]float32, len(cases))
	for feature := range m.features {
		for i := range cases {
			column[i] = cases[i].Features[feature]
		}
		mean, spread := stat.PopMeanStdDev(column, nil)
		c.Means[feature], c.Spreads[feature] = stored(mean), stored(max(spread, 0.01))
	}
	for i := range cases {
		inputs[i] = c.input(cases[i].Features)
	}
	c.Network, err = fitNetwork(ctx, inputs, cases)
	return c, err
}

// fitSVM weighs both diagnoses the same.
func (c *Classifier) fitSVM(ctx context.Context, cases []Case) error {
	points, infarcts := make([][]float64, len(cases)), infarctsOf(cases)
	for i := range cases {
		points[i] = c.scale(cases[i].Features)
	}
	kernel := svm.Kernel{Shape: svm.Sigmoid, Gamma: 1 / float64(len(c.Means))}
	fitted, err := svm.Train(ctx, points, infarcts, svm.Options{Kernel: kernel, C: 100, Weights: svm.Balanced(infarcts)})
	if err != nil {
		return err
	}
	c.SVM, c.SVM.Bias = *fitted, stored(fitted.Bias)
	for i, coefficient := range c.SVM.Coefficients {
		c.SVM.Coefficients[i] = stored(coefficient)
	}
	return nil
}

// PatientFolds is how many folds a figure for patients held out comes from.
const PatientFolds = 10

// Trial is a method fitted to some cases, and tried on them with patients held out.
type Trial struct {
	Classifier *Classifier
	// Verdicts has, for each case, that of a fit without its fold of patients. It is
	// nil if some fold holds all of a diagnosis.
	Verdicts []ecg.Infarction
}

// Try fits a method, and tries it in at most so many folds. Without both diagnoses, it returns [svm.ErrOneClass].
func (m Method) Try(ctx context.Context, cases []Case, folds int, plan block.Plan) (Trial, error) {
	teaches := m.teachers(cases)
	whole, err := m.fit(ctx, cases, func(i int) bool { return teaches[i] })
	if err != nil {
		return Trial{}, err
	}
	foldOf := fold.Deal(cases, func(c Case) string { return c.Patient }, folds)
	members := make([][]int, slices.Max(foldOf)+1)
	for i, f := range foldOf {
		members[f] = append(members[f], i)
	}
	decisions, territories := make([]float64, len(cases)), make([]ecg.Territory, len(cases))
	one := func(f int) (err error) {
		c := whole // which has not seen a fold that holds none of its cases
		if slices.ContainsFunc(members[f], func(i int) bool { return teaches[i] }) {
			if c, err = m.fit(ctx, cases, func(i int) bool { return teaches[i] && foldOf[i] != f }); err != nil {
				return err
			}
		}
		for _, i := range members[f] {
			decisions[i], territories[i] = c.decide(cases[i].Features)
		}
		return nil
	}
	if err := plan.Parallel(ctx, len(members), func() func(int) error { return one }); errors.Is(err, svm.ErrOneClass) {
		return Trial{Classifier: whole}, nil
	} else if err != nil {
		return Trial{}, err
	}
	trial := Trial{whole, make([]ecg.Infarction, len(cases))}
	for f, own := range members {
		var shift float64
		if m.network {
			shift = threshold(cases, decisions, func(i int) bool { return foldOf[i] != f })
		}
		for _, i := range own {
			trial.Verdicts[i] = verdict(decisions[i]-shift, territories[i], cases[i].Obstacle)
		}
	}
	if m.network {
		whole.Network.Threshold = stored(threshold(cases, decisions, func(int) bool { return true }))
	}
	return trial, nil
}

// threshold passes 91 % of the controls that keep chooses, by their decisions while held
// out. It is 0, even odds, when they are too few to place it.
func threshold(cases []Case, decisions []float64, keep func(i int) bool) float64 {
	const specificity, leastControls = 0.91, 40
	var judged []float64
	var controls float64
	for i, c := range cases {
		if c.Infarct || !keep(i) {
			continue
		}
		if controls++; c.Obstacle == "" {
			judged = append(judged, decisions[i])
		}
	}
	if len(judged) < leastControls {
		return 0
	}
	slices.Sort(judged)
	return stat.Quantile(max(1-(1-specificity)*controls/float64(len(judged)), 0.5), stat.LinInterp, judged, nil)
}

// AUC is the area under the ROC curve of the scores, of which there must be some.
func (t Trial) AUC(cases []Case) float64 {
	scores, infarcts := make([]float64, len(cases)), infarctsOf(cases)
	for i, v := range t.Verdicts {
		scores[i] = v.Score
	}
	stat.SortWeightedLabeled(scores, infarcts, nil)
	hits, alarms, _ := stat.ROC(nil, scores, infarcts, nil)
	return stored(integrate.Trapezoidal(alarms, hits))
}

// stored rounds to what a model file needs.
func stored(x float64) float64 { return math.Round(x*1e4) / 1e4 }
