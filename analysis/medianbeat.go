package analysis

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/st"
)

const (
	// A median beat is made of the normal beats within this time to each side,
	// the same that the ST level is averaged over.
	medianReach = 8 * time.Second
	// It runs from before the P wave to after the T wave.
	beforePeak, afterPeak = 300 * time.Millisecond, 600 * time.Millisecond
	// Slower recordings are interpolated to this rate.
	minWaveformHz = 250
)

// Waveform is a median beat of one lead. Its times are relative to the QRS
// peak, and a mark that could not be placed is 0.
type Waveform struct {
	Lead ecg.Lead
	// At is the time in the recording that the beats were taken around.
	At time.Duration
	// Beats is how many there were. With none, the fields below are empty.
	Beats  int
	RateHz float64
	// Start is the time of Samples[0], which are microvolts over the isoelectric level.
	Start   time.Duration
	Samples []float32

	Iso, Onset, J, ST, TPeak, TEnd time.Duration
	// Level is the height at ST.
	Level ecg.Microvolts
}

// MedianBeat is the sample-by-sample median of the normal beats around a time.
func (r *Result) MedianBeat(lead ecg.Lead, at time.Duration) (Waveform, error) {
	w := Waveform{Lead: lead, At: at, Level: ecg.Microvolts(math.NaN())}
	index := r.Layout.Index(lead)
	series := valueOf[stSeries](r)
	if index < 0 || series.Series == nil {
		return w, nil
	}
	beats, points := series.Alike(index, r.Beats, ecg.Span{Start: at - medianReach, End: at + medianReach}, ecg.SpansOf(r.Unreadable, lead))
	if len(beats) == 0 {
		return w, nil
	}
	reader := block.Reader{Source: r.asked.measuredOn()}
	samples, first, err := reader.ReadLead(index, ecg.Span{Start: at - medianReach - time.Second, End: at + medianReach + time.Second})
	if err != nil {
		return w, err
	}
	middle := beats[len(beats)/2]
	fromPeak := func(mark time.Duration) time.Duration {
		if mark == ecg.Unplaced {
			return 0
		}
		return mark - middle.Peak
	}
	w.Iso, w.Onset, w.J, w.ST = fromPeak(points.Iso), fromPeak(middle.Onset), fromPeak(points.J), fromPeak(points.ST)
	w.TPeak, w.TEnd = fromPeak(middle.TPeak), fromPeak(middle.TEnd)
	w.Beats, w.RateHz, w.Start = len(beats), max(r.Layout.RateHz, minWaveformHz), -beforePeak
	stack := st.Stack{Samples: samples, First: first, RateHz: r.Layout.RateHz, Beats: beats, Iso: w.Iso}
	w.Samples, w.Level = stack.Median(ecg.Span{Start: -beforePeak, End: afterPeak}, w.RateHz, w.ST)
	return w, nil
}

// ReferenceBeat is the median beat that the one at a time is to be compared
// with: the latest, a minute or more before, whose ST level was at the reference
// level. Throughout an episode it is the beat from before the onset.
func (r *Result) ReferenceBeat(lead ecg.Lead, at time.Duration) (Waveform, error) {
	trend, _ := r.Trend(lead)
	// Beats from across a shift have another shape.
	posture := ecg.Span{End: r.Layout.Duration()}
	for _, shift := range r.Shifts {
		switch {
		case shift.Lead != lead:
		case shift.Time <= at:
			posture.Start = max(posture.Start, shift.Time)
		default:
			posture.End = min(posture.End, shift.Time)
		}
	}
	const closeUV = 10
	from := trend.Deviation.Index(max(at-time.Minute, posture.Start+2*medianReach))
	best, least := at, math.Inf(1)
	for _, direction := range []int{-1, +1} {
		for i := from; least > closeUV && i >= 0 && i < len(trend.Deviation.Values) && posture.Contains(trend.Deviation.Time(i)); i += direction {
			if away := math.Abs(float64(trend.Deviation.Values[i])); away < least {
				best, least = trend.Deviation.Time(i), away
			}
		}
	}
	return r.MedianBeat(lead, best)
}
