package cause

import (
	"context"
	"math"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/episode"
	"holterm/analysis/internal/fold"
	"holterm/analysis/internal/logistic"
)

// A class is sure only when a second opinion, from the form of the change, agrees
// with it. Ischemia moves the segment far for each beat a minute that the heart
// gains (the ST/HR index), is large beside the QRS complex, and leaves the segment
// level or sloping further away. A rate-related depression slopes back up.
const (
	// The second opinion is the chance of ischemia among the training episodes.
	sureRateRelated, sureIschemic = 0.3, 0.7
	formFeatures                  = 4
)

// Form is what the second opinion rests on, NaN where it could not be measured.
type Form struct {
	// Depth, Gain and Slope are means over 30 s at the extremum. Gain is over the quiet
	// rate, and Slope is above 0 when the segment heads back toward the baseline.
	Depth ecg.Microvolts
	Gain  ecg.BPM
	Slope ecg.MicrovoltsPerSecond
	// QRS is the height of the quiet complexes.
	QRS ecg.Microvolts
}

// MeasureForm compares an episode's extremum with the quiet time within a quarter of an hour.
func MeasureForm(r Recording, e Event) Form {
	trend := r.trend(e.Lead)
	depth := episode.AtExtremum(trend.Deviation, e.Peak)
	return Form{
		Depth: depth, QRS: episode.WhenQuiet(trend.QRS, trend.Deviation, e.Span),
		Gain:  episode.AtExtremum(r.HeartRate, e.Peak) - episode.WhenQuiet(r.HeartRate, trend.Deviation, e.Span),
		Slope: episode.AtExtremum(trend.Slope, e.Peak) * ecg.MicrovoltsPerSecond(math.Copysign(1, -float64(depth))),
	}
}

// point bounds each feature near the range of the training episodes, so that no one of them decides alone.
func (f Form) point(rates Rates) []float64 {
	within := func(x, low, high float64) float64 { return min(max(x, low), high) }
	return []float64{
		math.Log(max(math.Abs(float64(f.Depth)), 40) / within(float64(f.Gain), 3, 60)),
		math.Log(within(float64(f.QRS), 300, 2000)),
		within(float64(f.Slope)/1000, -2, 2),
		rates.point()[1],
	}
}

// Sure reports whether the second opinion bears a class out.
func Sure(second *logistic.Model, class ecg.Class, f Form, rates Rates) bool {
	chance := second.Probability(f.point(rates))
	if class == ecg.RateRelated {
		return chance < sureRateRelated && !math.IsNaN(float64(f.Gain))
	}
	return chance > sureIschemic
}

func fitSecond(cases []Case) (*logistic.Model, error) {
	var points [][]float64
	var ischemic []bool
	for _, c := range ByHeartRate.Cases(cases) {
		points, ischemic = append(points, c.Form.point(c.Rates)), append(ischemic, c.Kind == Ischemic)
	}
	return logistic.Fit(points, ischemic)
}

// HoldOutSure is [Task.HoldOut] for the default method as a whole, in which only the
// surely rate-related episodes are in group 1.
func HoldOutSure(_ context.Context, episodes []Case) ([]int, error) {
	fit := func(training []Case) (m Model, err error) {
		if m.HeartRate, err = ByHeartRate.Fit(training); err == nil {
			m.Second, err = fitSecond(training)
		}
		return m, err
	}
	return fold.Answers(episodes, fold.Deal(episodes, func(c Case) string { return c.Patient }, len(episodes)), fit, func(m Model, c Case) int {
		if m.ByRates(c.Rates) < 0.5 && Sure(m.Second, ecg.RateRelated, c.Form, c.Rates) {
			return ByHeartRate.Group(RateRelated)
		}
		return ByHeartRate.Group(Ischemic)
	})
}
