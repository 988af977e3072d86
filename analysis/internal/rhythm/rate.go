package rhythm

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
)

const (
	// rateReach is in intervals to each side. Six hold whole cycles of bigeminy and of trigeminy.
	rateReach = 3
	// rateBreak is how long a rate may return before its event ends, so that one that hovers is listed once.
	rateBreak = time.Minute
)

// rates finds bradycardia, and the tachycardia that is not already listed as a run.
func (r Record) rates(chain []ecg.Beat, l Limits, runs []ecg.RhythmEvent) []ecg.RhythmEvent {
	hold := min(l.RateHold, r.Length*6/10) // most of a shorter strip will do
	slow := held(ecg.Bradycardia, chain, hold, func(rate ecg.BPM) bool { return rate < l.Slow })
	fast := held(ecg.Tachycardia, chain, hold, func(rate ecg.BPM) bool { return rate > l.Fast })
	inRuns := Spans(runs, ecg.VentricularRun, ecg.SupraventricularRun)
	return append(slow, slices.DeleteFunc(fast, func(e ecg.RhythmEvent) bool { return Overlap(inRuns, e.Span) > e.Length()*8/10 })...)
}

// held finds where the rate stays beyond a limit.
func held(kind ecg.RhythmKind, chain []ecg.Beat, hold time.Duration, beyond func(ecg.BPM) bool) []ecg.RhythmEvent {
	single := func(i int) bool { return i >= 0 && i+1 < len(chain) && beyond(rateOf(chain[i:i+2])) }
	around := func(i int) bool {
		return chain[i].Kind != ecg.Noisy && beyond(rateOf(chain[max(i-rateReach, 0):min(i+rateReach+1, len(chain))]))
	}
	var events []ecg.RhythmEvent
	first := 0 // of the last event
	for from, to := range stretches(len(chain), around) {
		from, last := sharpened(max(from-1, 0), min(to, len(chain)-1), single)
		// One or two long intervals are pauses, and no rate.
		if last-from < 3 || chain[last].Peak-chain[from].Peak < hold || !beyond(rateOf(chain[from:last+1])) {
			continue
		}
		if n := len(events); n > 0 && chain[from].Peak-events[n-1].End < rateBreak && beyond(rateOf(chain[first:last+1])) {
			from, events = first, events[:n-1]
		}
		first, events = from, append(events, over(kind, chain[from:last+1]))
	}
	return events
}

// sharpened moves a first and a last beat, which a mean has blurred, to where the single intervals after each beat begin and cease to hold.
func sharpened(first, last int, holds func(int) bool) (int, int) {
	for first < last && !holds(first) {
		first++
	}
	for last > first && !holds(last-1) {
		last--
	}
	for range rateReach {
		if holds(first - 1) {
			first--
		}
		if holds(last) {
			last++
		}
	}
	return first, last
}
