package analysis

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/verdict"
)

// Feature names one of the numbers that a classifier judges.
type Feature struct{ Name, Unit string }

// Inspection shows a fitted classifier from inside. A point has a value for each
// of Features. Callers must not change its slices. It is safe for concurrent use.
type Inspection struct {
	Features []Feature
	// Ischemic and Normal are the training points.
	Ischemic, Normal [][]float64

	method     verdict.Method
	classifier verdict.Classifier
	meter      *feature.Meter
	training   *verdict.Training
}

// Inspect opens one of the classifiers that gave the result's verdicts, and fits it if need be.
func (r *Result) Inspect(ctx context.Context, name ecg.Classifier) (*Inspection, error) {
	s := valueOf[*panel](r)
	if s == nil {
		return nil, errNoVerdicts
	}
	at := slices.IndexFunc(s.methods, func(m verdict.Method) bool { return m.Name == name })
	if at < 0 {
		return nil, fmt.Errorf("%s gave no verdicts; choose it as the classifier", name)
	}
	training, err := s.training()
	if err != nil {
		return nil, err
	}
	method := s.methods[at]
	c, err := training.Classifier(ctx, method, r.Params.verdictSettings())
	if err != nil {
		return nil, err
	}
	set := training.Sets[method.Features]
	in := &Inspection{Ischemic: set.Ischemic, Normal: set.Normal, method: method, classifier: c, meter: s.meter, training: training}
	for _, column := range method.Features.Columns() {
		in.Features = append(in.Features, Feature(column))
	}
	return in, nil
}

// Score is the classifier's score for any point. The decision boundary lies at 0.5.
func (in *Inspection) Score(point []float64) float64 {
	return verdict.Score(in.classifier.LogOdds(point))
}

// Plane is Score over two features, with the others held at their values in
// through. A nil through holds them midway between the medians of the classes.
func (in *Inspection) Plane(across, up int, through []float64) func(x, y float64) float64 {
	if through == nil {
		for f := range in.Features {
			through = append(through, (rangeOf(in.Ischemic, f).Median+rangeOf(in.Normal, f).Median)/2)
		}
	}
	return func(x, y float64) float64 {
		point := slices.Clone(through)
		point[across], point[up] = x, y
		return in.Score(point)
	}
}

// Range is the bulk of some values: their 10th, 50th and 90th percentiles.
type Range struct{ Low, Median, High float64 }

func rangeOf(points [][]float64, feature int) Range {
	values := make([]float64, len(points))
	for i, point := range points {
		values[i] = point[feature]
	}
	slices.Sort(values)
	at := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, values, nil) }
	return Range{at(0.1), at(0.5), at(0.9)}
}

// Evidence sets one feature of an episode against each class.
type Evidence struct {
	Feature
	Episode, Ischemic, Normal Range
	// Pull is how much lower the episode's score would be with this feature at the normal median.
	Pull float64
}

// Explanation says why a stretch got its verdict.
type Explanation struct {
	// Points are what the verdict rests on. There is no Evidence without them.
	Points   [][]float64
	Score    float64
	Evidence []Evidence // one for each feature
	// Segment is "elevated", "normal" or "depressed" from a classifier that tells them apart, else empty.
	Segment string
}

// Explain measures a stretch as its verdict does.
func (in *Inspection) Explain(s ecg.Stretch) (Explanation, error) {
	all, err := in.training.Points(in.meter, s)
	points := all[in.method.Features]
	e := Explanation{Points: points, Score: verdict.MeanScore(in.classifier, points)}
	if len(points) == 0 {
		return e, err
	}
	var typical []float64
	for f, name := range in.Features {
		evidence := Evidence{Feature: name, Episode: rangeOf(points, f), Ischemic: rangeOf(in.Ischemic, f), Normal: rangeOf(in.Normal, f)}
		calmed := make([][]float64, len(points))
		for i, point := range points {
			calmed[i] = slices.Clone(point)
			calmed[i][f] = evidence.Normal.Median
		}
		evidence.Pull = e.Score - verdict.MeanScore(in.classifier, calmed)
		e.Evidence, typical = append(e.Evidence, evidence), append(typical, evidence.Episode.Median)
	}
	if segmenter, ok := in.classifier.(verdict.Segmenter); ok {
		e.Segment = string(segmenter.Segment(typical))
	}
	return e, nil
}

// Agreement counts a classifier's answers for points in annotated episodes and outside them.
type Agreement struct {
	TP, FN, FP, TN int
	// Detected is how many of the Episodes have most of their points right.
	Detected, Episodes int
}

// Sensitivity is TP/(TP+FN). Like the other shares, it is NaN when nothing was counted.
func (a Agreement) Sensitivity() float64 { return float64(a.TP) / float64(a.TP+a.FN) }

// Specificity is TN/(TN+FP).
func (a Agreement) Specificity() float64 { return float64(a.TN) / float64(a.TN+a.FP) }

// Predictivity is TP/(TP+FP). It depends on how many points of each class were sampled.
func (a Agreement) Predictivity() float64 { return float64(a.TP) / float64(a.TP+a.FP) }

// Check scores the classifier against annotations, on a sample of the beats that
// it was not trained on. Only the first call for a recording reads samples.
func (in *Inspection) Check(labels *ecg.Labels) (Agreement, error) {
	if labels == nil {
		return Agreement{}, nil
	}
	examples, err := verdict.Collect(in.meter, labels, in.training.Seen...)
	return Agreement(in.method.Test(in.classifier, examples)), err
}
