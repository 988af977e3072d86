// Package infarct looks for the pattern of an infarct in the 12 standard leads, by Gohel
// and Tiwary (2010) or from the median beat, in which it also finds ST elevation and
// the usual measurements. docs/methods/twelve-leads.md has the methods.
package infarct

import (
	"errors"
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/svm"
)

// Recording is what is judged.
type Recording struct {
	Source          ecg.Source // unfiltered
	Beats           []ecg.Beat
	Unreadable      []ecg.Stretch
	Uninterpretable []ecg.Uninterpretable
	Rhythm          []ecg.RhythmEvent
}

// ErrUnreadable means that no strip has all 12 leads and two beats.
var ErrUnreadable = errors.New("no stretch has all 12 leads readable and two beats")

// Method is a set of features, and the classifier that suits them.
type Method struct {
	Name     string
	features int
	// measure is not ok when the strip does not give the features.
	measure func(strip) (features []float64, ok bool)
	// network is set if that is the classifier, and not an SVM.
	network bool
}

// The methods. Amplitudes is the earlier one that Gohel and Tiwary compare theirs with.
// FirstMedianBeat is what models of format 1 hold for the median beat; it is never fitted.
var (
	MedianBeat = Method{
		Name: "median-beat", features: profileFeatures, network: true,
		measure: func(s strip) ([]float64, bool) { return s.beat.profile(s.interval.Seconds() * 1000), true },
	}
	FirstMedianBeat = Method{
		Name: "median-beat", features: shapeFeatures,
		measure: func(s strip) ([]float64, bool) {
			beat, ok := medianBeat(s.above(0.5), s.peaks)
			if !ok {
				return nil, false
			}
			return shape(beat), true
		},
	}
	Gohel = Method{
		Name: "gohel", features: bandFeatures,
		measure: func(s strip) ([]float64, bool) { return bandCoefficients(faded(s.above(gohelLowestHz))), true },
	}
	Amplitudes = Method{
		Name: "gohel-amplitudes", features: amplitudeFeatures,
		measure: func(s strip) ([]float64, bool) {
			beat, ok := medianBeat(s.above(gohelLowestHz), s.peaks)
			if !ok {
				return nil, false
			}
			return relativeAmplitudes(beat), true
		},
	}
)

// Reading is up to five strips of ten seconds from a recording.
type Reading struct {
	// Obstacle is set if no strip can be judged. Otherwise those that cannot are left out.
	Obstacle ecg.Obstacle
	strips   []strip
	of       Recording
}

// Read gives [ErrUnreadable] if no strip will do.
func Read(r Recording) (*Reading, error) {
	strips, err := readStrips(r)
	if err != nil {
		return nil, err
	} else if len(strips) == 0 {
		return nil, ErrUnreadable
	}
	if fit := slices.DeleteFunc(slices.Clone(strips), func(s strip) bool { return s.obstacle != "" }); len(fit) > 0 {
		strips = fit
	}
	return &Reading{Obstacle: strips[0].obstacle, strips: strips, of: r}, nil
}

// Measure returns the features for each of the methods: their medians over the strips.
func (r *Reading) Measure(methods ...Method) ([][]float64, error) {
	all := make([][]float64, len(methods))
	for i, method := range methods {
		var rows [][]float64
		for _, s := range r.strips {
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
	// It has one of these.
	SVM     svm.Model `json:"svm,omitzero"`
	Network *network  `json:"network,omitempty"`
}

// Judge gives a score of 0.5 on the boundary, and under that where an obstacle forbids a pattern.
func (c *Classifier) Judge(features []float64, obstacle ecg.Obstacle) ecg.Infarction {
	decision, territory := c.decide(features)
	return verdict(decision, territory, obstacle)
}

func verdict(decision float64, territory ecg.Territory, obstacle ecg.Obstacle) ecg.Infarction {
	switch score := logistic(decision); {
	case obstacle != "":
		return ecg.Infarction{Score: 0.49 * score, Unjudged: obstacle}
	case decision > 0:
		return ecg.Infarction{Pattern: true, Score: score, Territory: territory}
	default:
		return ecg.Infarction{Score: score}
	}
}

// decide is above 0 for a pattern. An SVM's margin is at 3, which is a score of 0.95.
func (c *Classifier) decide(features []float64) (float64, ecg.Territory) {
	if c.Network == nil {
		return 3 * c.SVM.Decision(c.scale(features)), 0
	}
	decision, territory := c.Network.decide(c.input(features))
	return decision - c.Network.Threshold, territory
}

// input is for the network: kept within four standard deviations, and with a 1 for the bias.
func (c *Classifier) input(features []float64) []float32 {
	input := make([]float32, 0, len(features)+1)
	for i, x := range features {
		input = append(input, float32(min(max((x-c.Means[i])/c.Spreads[i], -4), 4)))
	}
	return append(input, 1)
}

// scale rounds as well, which keeps the support vectors short in a model file.
func (c *Classifier) scale(features []float64) []float64 {
	scaled := make([]float64, len(features))
	for i, x := range features {
		scaled[i] = math.Round((x-c.Means[i])/c.Spreads[i]*100) / 100
	}
	return scaled
}
