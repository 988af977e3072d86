// Package rhythm finds pauses, runs, fibrillation and the other events of the
// rhythm in classed beats. docs/methods/rhythm.md has the method.
package rhythm

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Record is what the rhythm is read from. Each list is in order.
type Record struct {
	Beats  []ecg.Beat
	Length time.Duration
	// No beat shows in Blind, which is unreadable, in ventricular Flutter, or in a Flat line.
	Blind, Flutter, Flat []ecg.Span
}

// Limits are the thresholds of the events.
type Limits struct {
	Pause, RateHold, Fibrillation time.Duration
	Slow, Fast                    ecg.BPM
	RunBeats, PatternCycles       int
}

// Events returns the given episodes of fibrillation and all other events, in order of their starts.
func (r Record) Events(l Limits, fibrillation []ecg.RhythmEvent) []ecg.RhythmEvent {
	events := append(r.pauses(l.Pause), fibrillation...)
	for _, span := range r.Flutter {
		events = append(events, beatless(ecg.VentricularFibrillation, span))
	}
	for chain := range r.chains() {
		runs := ectopicRuns(chain, l.RunBeats)
		events = append(events, runs...)
		events = append(events, patterns(chain, l.PatternCycles)...)
		events = append(events, pacing(chain)...)
		events = append(events, r.rates(chain, l, runs)...)
	}
	slices.SortStableFunc(events, func(a, b ecg.RhythmEvent) int { return cmp.Compare(a.Start, b.Start) })
	return events
}

// Unseen is the time in which beats may be missing.
func (r Record) Unseen() []ecg.Span { return ecg.Union(slices.Concat(r.Blind, r.Flutter, r.Flat)) }

// chains yields the beats in pieces within which none is missing.
func (r Record) chains() iter.Seq[[]ecg.Beat] {
	return func(yield func([]ecg.Beat) bool) {
		for _, span := range ecg.Without([]ecg.Span{{End: r.Length + 1}}, r.Unseen()) {
			if chain := ecg.BeatsIn(r.Beats, span); len(chain) > 0 && !yield(chain) {
				return
			}
		}
	}
}

// over is the event that some beats in a row make up.
func over(kind ecg.RhythmKind, beats []ecg.Beat) ecg.RhythmEvent {
	span := ecg.Span{Start: beats[0].Peak, End: beats[len(beats)-1].Peak}
	return ecg.RhythmEvent{Kind: kind, Span: span, Beats: len(beats), Rate: rateOf(beats)}
}

func rateOf(beats []ecg.Beat) ecg.BPM {
	return ecg.BPM(float64(len(beats)-1) / (beats[len(beats)-1].Peak - beats[0].Peak).Minutes())
}

func beatless(kind ecg.RhythmKind, span ecg.Span) ecg.RhythmEvent {
	return ecg.RhythmEvent{Kind: kind, Span: span, Rate: ecg.BPM(math.NaN())}
}

// stretches yields the bounds [from, to) of each longest stretch of the numbers below count that all hold.
func stretches(count int, holds func(int) bool) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for to := 0; to < count; to++ {
			from := to
			for to < count && holds(to) {
				to++
			}
			if to > from && !yield(from, to) {
				return
			}
		}
	}
}

// Spans returns the [ecg.Union] of the events of some kinds.
func Spans(events []ecg.RhythmEvent, kinds ...ecg.RhythmKind) []ecg.Span {
	var spans []ecg.Span
	for _, e := range events {
		if slices.Contains(kinds, e.Kind) {
			spans = append(spans, e.Span)
		}
	}
	return ecg.Union(spans)
}

// Overlap is the time that a span shares with a result of [ecg.Union].
func Overlap(spans []ecg.Span, with ecg.Span) (shared time.Duration) {
	first, _ := slices.BinarySearchFunc(spans, with.Start, func(s ecg.Span, t time.Duration) int { return cmp.Compare(s.End, t) })
	for _, s := range spans[first:] {
		if s.Start >= with.End {
			break
		}
		shared += s.Overlap(with)
	}
	return shared
}
