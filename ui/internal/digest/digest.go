// Package digest chooses and words the figures that the screen's summary and
// the printed report share, so that the two always agree.
package digest

import (
	"math"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
)

// Digest is the overview of a reviewed recording. What was rejected counts in none of its figures.
type Digest struct {
	analysis.Summary
	Outcome *review.Outcome
	// Typical is a time at the mean heart rate and, if possible, in no episode or event.
	Typical time.Duration
	// DeepestIndex and LongestIndex point into the outcome's episodes, or are -1.
	DeepestIndex, LongestIndex int
	Rejected, Unreviewed       int

	result *analysis.Result
}

// Of sums up a result under its review. Hours follow the clock from start,
// which is the zero time for hours since the recording began.
func Of(result *analysis.Result, outcome *review.Outcome, start time.Time) Digest {
	kept := outcome.Kept()
	d := Digest{Summary: result.SummarizeKept(kept), Outcome: outcome, result: result}
	for _, e := range outcome.Episodes {
		switch e.Status {
		case review.Rejected:
			d.Rejected++
		case review.Accepted:
		default:
			d.Unreviewed++
		}
	}
	d.DeepestIndex, d.LongestIndex = indexOf(outcome.Episodes, d.Deepest), indexOf(outcome.Episodes, d.Longest)
	d.Typical = typical(result, d.MeanRate, kept)
	if past := time.Duration(start.Minute())*time.Minute + time.Duration(start.Second())*time.Second; past > 0 {
		var hours []ecg.Span
		for from := -past; from < d.End; from += time.Hour {
			hours = append(hours, ecg.Span{Start: max(from, 0), End: min(from+time.Hour, d.End)})
		}
		d.Hours = result.Periods(hours, kept)
	}
	return d
}

// MidPause is the middle of the longest pause, where a strip shows both its beats.
func (d Digest) MidPause() time.Duration { return d.LongestPause.Start + d.LongestPause.Length()/2 }

func indexOf(episodes []review.Episode, wanted *ecg.Episode) int {
	for i, e := range episodes {
		if wanted != nil && e.Status != review.Rejected && e.Lead == wanted.Lead && e.Span == wanted.Span {
			return i
		}
	}
	return -1
}

func typical(result *analysis.Result, mean ecg.BPM, kept analysis.Kept) time.Duration {
	const halfStrip = 4 * time.Second
	var spans []ecg.Span
	for _, e := range kept.Rhythm {
		spans = append(spans, ecg.Span{Start: e.Start - halfStrip, End: e.End + halfStrip})
	}
	for _, e := range kept.Episodes {
		spans = append(spans, e.Span)
	}
	for _, stretch := range result.Unreadable {
		spans = append(spans, stretch.Span)
	}
	avoided := ecg.Union(spans)
	const lastResort = 1000 // more than any two rates differ
	best, least := result.Layout.Duration()/2, math.Inf(1)
	for i, rate := range result.HeartRate.Values {
		at, away := result.HeartRate.Time(i), math.Abs(float64(rate-mean))
		if away < least && ecg.Covers(avoided, at) {
			away += lastResort
		}
		if away < least {
			best, least = at, away
		}
	}
	return best
}

// Phase is a moment in the course of an episode.
type Phase struct {
	Name string
	At   time.Duration
}

// Phases are the moments before an episode, at its onset, at its peak and in recovery.
func Phases(e ecg.Episode, length time.Duration) [4]Phase {
	// A minute from the 50 µV crossing, the level is usually at rest.
	return [4]Phase{
		{"before", max(e.Start-time.Minute, 0)},
		{"onset", e.Start},
		{"peak", e.Peak},
		{"recovery", min(e.End+time.Minute, length)},
	}
}
