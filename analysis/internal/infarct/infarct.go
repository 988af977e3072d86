// Package infarct looks for the pattern of an old infarct in the 12 standard
// leads, by Gohel and Tiwary (2010) or from the median beat.
package infarct

import (
	"errors"
	"math"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/svm"
)

// Recording is what is judged.
type Recording struct {
	Source     ecg.Source // unfiltered
	Beats      []ecg.Beat
	Unreadable []ecg.Stretch
}

// ErrUnreadable means that no strip has all 12 leads and two beats.
var ErrUnreadable = errors.New("no stretch has all 12 leads readable and two beats")

// Method is a set of features, and the SVM that suits them.
type Method struct {
	Name     string
	features int
	// measure is not ok when the strip does not give the features.
	measure func(strip) (features []float64, ok bool)
	kernel  svm.Shape
	c       float64
	// standardised features get a mean of 0 and a variance of 1.
	standardised bool
	// specificity, if set, moves the threshold to where it passes this share
	// of the controls that are held out of the fit.
	specificity float64
}

// The methods. Amplitudes is the earlier one that Gohel and Tiwary compare theirs with.
var (
	MedianBeat = Method{
		Name: "median-beat", features: shapeFeatures, kernel: svm.RBF, c: 0.3, standardised: true, specificity: 0.91,
		measure: func(s strip) ([]float64, bool) {
			beat, ok := medianBeat(s.above(0.5), s.peaks)
			if !ok {
				return nil, false
			}
			return shape(beat), true
		},
	}
	Gohel = Method{
		Name: "gohel", features: bandFeatures, kernel: svm.Sigmoid, c: 100,
		measure: func(s strip) ([]float64, bool) { return bandCoefficients(faded(s.above(gohelLowestHz))), true },
	}
	Amplitudes = Method{
		Name: "gohel-amplitudes", features: amplitudeFeatures, kernel: svm.Sigmoid, c: 100,
		measure: func(s strip) ([]float64, bool) {
			beat, ok := medianBeat(s.above(gohelLowestHz), s.peaks)
			if !ok {
				return nil, false
			}
			return relativeAmplitudes(beat), true
		},
	}
)

// Measure returns the features for each of the methods: their medians over up
// to five strips of ten seconds.
func Measure(r Recording, methods ...Method) ([][]float64, error) {
	strips, err := readStrips(r)
	if err != nil {
		return nil, err
	}
	all := make([][]float64, len(methods))
	for i, method := range methods {
		var rows [][]float64
		for _, s := range strips {
			if row, ok := method.measure(s); ok {
				rows = append(rows, row)
			}
		}
		if len(rows) == 0 {
			return nil, ErrUnreadable
		}
		column := make([]float64, len(rows))
		for feature := range method.features {
			for j, row := range rows {
				column[j] = row[feature]
			}
			all[i] = append(all[i], filter.Middle(column))
		}
	}
	return all, nil
}

// Classifier is a fitted [Method].
type Classifier struct {
	Means   []float64 `json:"means"`
	Spreads []float64 `json:"spreads"`
	SVM     svm.Model `json:"svm"`
}

// Judge gives a score of 0.5 on the boundary, and of 0.95 a margin's width past it.
func (c *Classifier) Judge(features []float64) ecg.Infarction {
	decision := c.SVM.Decision(c.scale(features))
	return ecg.Infarction{Pattern: decision > 0, Score: 1 / (1 + math.Exp(-3*decision))}
}

// scale rounds as well, which keeps the support vectors short in a model file.
func (c *Classifier) scale(features []float64) []float64 {
	scaled := make([]float64, len(features))
	for i, x := range features {
		scaled[i] = math.Round((x-c.Means[i])/c.Spreads[i]*100) / 100
	}
	return scaled
}
