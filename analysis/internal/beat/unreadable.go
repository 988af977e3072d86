package beat

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	// shortestIsland is the least that is worth reading between two noisy stretches.
	shortestIsland = 5 * time.Second
	// witnesses is how many beats to each side vouch for a lead.
	witnesses = 6
	// farthestWitness keeps them within a block's margin.
	farthestWitness = 9 * time.Second
	// noiseContrast is more than the peaks of mere noise keep up for long.
	noiseContrast = 4.5
	// repeating is more than the mean correlation of the signal around such peaks.
	repeating = 0.55
)

// unreadable lists for each lead where it is damaged, or shows neither beats nor flutter above its noise.
func (v *view) unreadable(beats []ecg.Beat, h hindsight) [][]ecg.Span {
	gaps, blocked := v.gaps(beats), v.blockedGaps(beats)
	spans := make([][]ecg.Span, len(v.leads))
	for i := range v.leads {
		l := &v.leads[i]
		drowned := ecg.Without(ecg.Union(slices.Concat(v.drownedBeats(l, beats), v.drownedGaps(i, beats, gaps), blocked, h.muddle)), h.flutter)
		spans[i] = ecg.Without(ecg.Union(append(bridge(drowned), l.damaged...)), h.flutter)
	}
	return spans
}

// spanOf is the time that is nearer to a beat than to its neighbours, up to a second each way.
func spanOf(beats []ecg.Beat, i int) ecg.Span {
	peak := beats[i].Peak
	span := ecg.Span{Start: peak - period/2, End: peak + period/2}
	if i > 0 {
		span.Start = max(span.Start, (beats[i-1].Peak+peak)/2)
	}
	if i+1 < len(beats) {
		span.End = min(span.End, (peak+beats[i+1].Peak)/2)
	}
	return span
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
	for i := range beats {
		from, to := max(i-witnesses, 0), min(i+witnesses+1, len(beats))
		for beats[i].Peak-beats[from].Peak > farthestWitness {
			from++
		}
		for beats[to-1].Peak-beats[i].Peak > farthestWitness {
			to--
		}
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
		spans = append(spans, spanOf(beats, i))
	}
	return spans
}

// repeats is the correlation of the lead's slopes over half a second around two ticks.
func (l *lead) repeats(a, b int) float32 {
	const before, length, lag, slack = 24, 64, 3, 4
	if a < before+slack || b-before+length+lag+slack > len(l.smooth) {
		return 0
	}
	var x [length]float32
	var y [length + 2*slack]float32
	var products [2*slack + 1]float32
	copy(x[:], l.smooth[a-before+lag:])
	filter.AddScaled(x[:], -1, l.smooth[a-before:])
	copy(y[:], l.smooth[b-before-slack+lag:])
	filter.AddScaled(y[:], -1, l.smooth[b-before-slack:])
	filter.Slide(products[:], x[:], y[:])
	product := slices.Max(products[:])
	if r := product / filter.Sqrt(filter.Dot(x[:], x[:])) / filter.Sqrt(filter.Dot(y[slack:][:length], y[slack:])); filter.Finite(r) {
		return r
	}
	return 0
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

// inEvery is the time that the spans of all leads share.
func inEvery(leads [][]ecg.Span) []ecg.Span {
	shared := slices.Clone(leads[0])
	for _, spans := range leads[1:] {
		shared = ecg.Intersect(shared, spans)
	}
	return shared
}
