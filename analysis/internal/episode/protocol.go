// Package episode finds the reference level, the sudden shifts and the transient
// episodes in the course of an ST level.
package episode

import (
	"cmp"
	"math"
	"time"

	"holterm/analysis/ecg"
)

// Threshold is the deviation at which an episode starts and ends, under every protocol.
const Threshold ecg.Microvolts = 50

// Protocol defines an episode.
type Protocol struct {
	Name string
	// The deviation must stay at Depth or more for Hold without a break.
	Depth ecg.Microvolts
	Hold  time.Duration
	// Rest is the time under Threshold that ends an episode.
	Rest time.Duration
	// FromStart measures from the first 30 s, not from a reference that follows drift.
	FromStart bool
	// bound takes the place of Threshold, unless it is 0.
	bound ecg.Microvolts
}

// threshold is where the protocol's episodes start and end.
func (p Protocol) threshold() ecg.Microvolts { return min(cmp.Or(p.bound, Threshold), p.Depth) }

// Protocols are those of the European ST-T Database, the three of the Long-Term
// ST Database, and the clinical rule of 1 mm for 1 minute, 1 minute apart.
var Protocols = []Protocol{
	{Name: "edb", Depth: 100, Hold: 30 * time.Second, Rest: 30 * time.Second, FromStart: true},
	{Name: "A", Depth: 75, Hold: 30 * time.Second, Rest: 30 * time.Second},
	{Name: "B", Depth: 100, Hold: 30 * time.Second, Rest: 30 * time.Second},
	{Name: "C", Depth: 100, Hold: time.Minute, Rest: 30 * time.Second},
	{Name: "1x1x1", Depth: 100, Hold: time.Minute, Rest: time.Minute},
}

// Find returns the episodes of one lead in order, with no class yet. Elevation
// and depression are separate episodes. Unmeasured time counts as rest.
func (p Protocol) Find(trend ecg.Trend) []ecg.Episode {
	var episodes []ecg.Episode
	deviation, threshold := trend.Deviation, p.threshold()
	for i := 0; i < len(deviation.Values); i++ {
		if !(magnitude(deviation.Values[i]) > threshold) {
			continue
		}
		last, held := p.follow(deviation, i)
		if held {
			span := ecg.Span{Start: crossingBeside(deviation, threshold, i, -1), End: crossingBeside(deviation, threshold, last, +1)}
			episodes = append(episodes, Measure(trend, span))
		}
		i = last
	}
	return episodes
}

// follow returns the last index of the excursion that begins at first, and
// whether it was deep enough for long enough.
func (p Protocol) follow(deviation ecg.Series[ecg.Microvolts], first int) (last int, held bool) {
	sign, threshold := signOf(deviation.Values[first]), p.threshold()
	var deep time.Duration
	for i := first; i < len(deviation.Values) && (i == first || deviation.Time(i-last) <= p.Rest); i++ {
		v := sign * deviation.Values[i]
		switch {
		case v <= -p.Depth:
			return last, held
		case v >= p.Depth:
			deep += deviation.Step
		case v < p.Depth: // NaN neither adds to the hold nor breaks it
			deep = 0
		}
		if v > threshold {
			last = i
		}
		held = held || deep >= p.Hold
	}
	return last, held
}

// IsDrift reports whether an excursion from a fixed reference is no transient:
// it crept up, stayed shallow, and has not ended when the recording does.
func (p Protocol) IsDrift(trend ecg.Trend, e ecg.Episode) bool {
	const onset = 2 * time.Minute // ischemia reaches the protocol's depth sooner
	deviation := trend.Deviation
	if !p.FromStart || deviation.Time(len(deviation.Values)-1)-e.End >= p.Rest || magnitude(e.Deviation) >= 2*p.Depth {
		return false
	}
	sums := newRunning(deviation)
	for t := e.Start - onset; t < e.End; t += deviation.Step {
		if magnitude(sums.step(t, ecg.Span{Start: onset/2 - window/2, End: onset/2 + window/2})) >= p.Depth {
			return false
		}
	}
	return true
}

// Measure finds the largest deviation within a span. Deviation is NaN if there is none.
func Measure(trend ecg.Trend, span ecg.Span) ecg.Episode {
	e := ecg.Episode{Lead: trend.Lead, Span: span, Peak: span.Start + span.Length()/2, Deviation: ecg.Microvolts(math.NaN())}
	first := trend.Deviation.Index(span.Start)
	largest := ecg.Microvolts(-1)
	for i, v := range trend.Deviation.In(span) {
		if magnitude(v) > largest {
			largest, e.Deviation = magnitude(v), v
			e.Peak = min(max(trend.Deviation.Time(first+i), span.Start), span.End)
		}
	}
	return e
}

// Crossing returns the time nearest to near at which the deviation passes Threshold.
func Crossing(deviation ecg.Series[ecg.Microvolts], near time.Duration) (at time.Duration, found bool) {
	for i := 1; i < len(deviation.Values); i++ {
		a, b := magnitude(deviation.Values[i-1]), magnitude(deviation.Values[i])
		var t time.Duration
		switch {
		case a <= Threshold && b > Threshold:
			t = crossingBeside(deviation, Threshold, i, -1)
		case a > Threshold && b <= Threshold:
			t = crossingBeside(deviation, Threshold, i-1, +1)
		default:
			continue
		}
		if !found || (t-near).Abs() < (at-near).Abs() {
			at, found = t, true
		}
	}
	return at, found
}

// crossingBeside interpolates where the deviation, over a threshold at index i,
// meets it on the way to the neighbour on one side.
func crossingBeside(deviation ecg.Series[ecg.Microvolts], threshold ecg.Microvolts, i, side int) time.Duration {
	t := deviation.Time(i)
	if i+side < 0 || i+side >= len(deviation.Values) {
		return t
	}
	inside, outside := deviation.Values[i], deviation.Values[i+side]
	if inside < 0 {
		inside, outside = -inside, -outside
	}
	if !(outside <= threshold) {
		return t
	}
	share := float64((inside - threshold) / (inside - outside))
	return t + time.Duration(float64(side)*share*float64(deviation.Step)).Round(time.Millisecond)
}

func magnitude(v ecg.Microvolts) ecg.Microvolts { return ecg.Microvolts(math.Abs(float64(v))) }
