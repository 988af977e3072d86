package beat

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	// longestPause is the longest time without a beat that is taken for a pause.
	// A longer one cannot be told from a recorder that has come off.
	longestPause = 12 * time.Second
	// shortestIsland is the least that is worth reading between two noisy stretches.
	shortestIsland = 5 * time.Second
	// witnesses is how many beats to each side vouch for a lead.
	witnesses = 6
	// noiseContrast is more than the peaks of mere noise keep up for long.
	noiseContrast = 4.5
	// repeating is more than the mean correlation of the signal around such peaks.
	repeating = 0.5
)

// unreadable lists for each lead where it is damaged, or shows no beats above its noise.
func (v *view) unreadable(beats []ecg.Beat) [][]ecg.Span {
	spans := make([][]ecg.Span, len(v.leads))
	for i := range v.leads {
		l := &v.leads[i]
		drowned := ecg.Union(append(v.drownedBeats(l, beats), v.drownedGaps(l, beats)...))
		spans[i] = ecg.Union(append(bridge(drowned), l.damaged...))
	}
	return spans
}

// drownedBeats finds where most beats do not stand out of a lead's noise, nor
// repeat one shape, as they do in a fast rhythm that leaves no rest between them.
func (v *view) drownedBeats(l *lead, beats []ecg.Beat) []ecg.Span {
	faint := make([]int, len(beats)+1) // running count
	for i, b := range beats {
		faint[i+1] = faint[i]
		if at := v.frameAt(b.Peak); l.floor[at/cellFrames] > 0 && l.contrast(at) < noiseContrast {
			faint[i+1]++
		}
	}
	var spans []ecg.Span
	repeats := slices.Repeat([]float32{filter.NaN()}, len(beats))
	for i, b := range beats {
		from, to := max(i-witnesses, 0), min(i+witnesses+1, len(beats))
		if 2*(faint[to]-faint[from]) <= to-from {
			continue
		}
		var sum float32
		for k := from + 1; k < to; k++ {
			if filter.Invalid(repeats[k]) {
				repeats[k] = l.repeats(v.tickAt(beats[k-1].Peak), v.tickAt(beats[k].Peak))
			}
			sum += repeats[k]
		}
		if to-from > 3 && sum > repeating*float32(to-from-1) {
			continue
		}
		span := ecg.Span{Start: b.Peak - period/2, End: b.Peak + period/2}
		if i > 0 {
			span.Start = max(span.Start, (beats[i-1].Peak+b.Peak)/2)
		}
		if i+1 < len(beats) {
			span.End = min(span.End, (b.Peak+beats[i+1].Peak)/2)
		}
		spans = append(spans, span)
	}
	return spans
}

// repeats is the correlation of the lead's slopes over half a second around two ticks.
func (l *lead) repeats(a, b int) float32 {
	const before, length, lag = 24, 64, 3
	if a < before+1 || b-before+length+lag+1 > len(l.smooth) {
		return 0
	}
	var x [length]float32
	var y [length + 2]float32
	for k := range x {
		x[k] = l.smooth[a-before+k+lag] - l.smooth[a-before+k]
	}
	for k := range y {
		y[k] = l.smooth[b-before-1+k+lag] - l.smooth[b-before-1+k]
	}
	product := max(filter.Dot(x[:], y[:]), filter.Dot(x[:], y[1:]), filter.Dot(x[:], y[2:]))
	if r := product / filter.Sqrt(filter.Dot(x[:], x[:])) / filter.Sqrt(filter.Dot(y[1:length+1], y[1:])); filter.Finite(r) {
		return r
	}
	return 0
}

// drownedGaps finds the long intervals that are no sure pauses: too long, or so
// noisy that beats like those at their ends could hide in them.
func (v *view) drownedGaps(l *lead, beats []ecg.Beat) []ecg.Span {
	var spans []ecg.Span
	end := min(v.start+time.Duration(len(l.envelope))*frame, v.layout.Duration())
	for i := range len(beats) + 1 {
		gap := ecg.Span{Start: max(v.start, 0), End: end}
		if i > 0 {
			gap.Start = beats[i-1].Peak + 2*cell
		}
		if i < len(beats) {
			gap.End = beats[i].Peak - cell
		}
		if gap.Length() < period-3*cell && len(beats) > 0 {
			continue
		}
		var height, sum float32
		for _, b := range beats[max(i-1, 0):min(i+1, len(beats))] {
			height = max(height, l.peakNear(v.frameAt(b.Peak)))
		}
		floors := l.floor[v.frameAt(gap.Start)/cellFrames : v.frameAt(gap.End)/cellFrames+1]
		for _, floor := range floors {
			sum += floor
		}
		if gap.Length() > longestPause || height <= noiseContrast*sum/float32(len(floors)) {
			spans = append(spans, gap)
		}
	}
	return spans
}

// bridge joins spans, which are in order, across short islands.
func bridge(spans []ecg.Span) []ecg.Span {
	var joined []ecg.Span
	for _, s := range spans {
		if n := len(joined); n > 0 && s.Start-joined[n-1].End < shortestIsland {
			joined[n-1].End = s.End
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

// hidden reports whether no lead can be read at a time.
func hidden(unreadable [][]ecg.Span, t time.Duration) bool {
	return !slices.ContainsFunc(unreadable, func(spans []ecg.Span) bool { return !ecg.Covers(spans, t) })
}

func clip(unreadable [][]ecg.Span, to ecg.Span) [][]ecg.Span {
	for i, spans := range unreadable {
		unreadable[i] = ecg.Intersect(spans, []ecg.Span{to})
	}
	return unreadable
}

// settle joins the blocks' spans into stretches in order of time, and drops the
// beats that alignment has moved out of the recording or onto another.
func settle(beats []ecg.Beat, unreadable [][]ecg.Span, layout ecg.Layout) ([]ecg.Beat, []ecg.Stretch) {
	kept := beats[:0]
	for _, b := range beats {
		if b.Peak > 0 && b.Peak < layout.Duration() && (len(kept) == 0 || b.Peak-kept[len(kept)-1].Peak > 120*time.Millisecond) {
			kept = append(kept, b)
		}
	}
	if len(kept) < 3 && layout.Duration() > longestPause {
		kept = nil // no rhythm, but what noise has left at an edge
	}
	var stretches []ecg.Stretch
	for i, spans := range unreadable {
		if len(kept) == 0 && layout.Samples > 0 {
			spans = []ecg.Span{{End: layout.Duration()}}
		}
		for _, span := range ecg.Union(spans) {
			stretches = append(stretches, ecg.Stretch{Lead: layout.Channels[i].Lead, Span: span})
		}
	}
	slices.SortStableFunc(stretches, func(a, b ecg.Stretch) int { return cmp.Compare(a.Start, b.Start) })
	return kept, stretches
}
