package analysis

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// ClassCounts is the number of beats of each class.
type ClassCounts struct{ N, S, V, F, P, Q int }

func (c *ClassCounts) place(class ecg.BeatClass) *int {
	switch class {
	case ecg.ClassN:
		return &c.N
	case ecg.ClassS:
		return &c.S
	case ecg.ClassV:
		return &c.V
	case ecg.ClassF:
		return &c.F
	case ecg.ClassP:
		return &c.P
	default:
		return &c.Q
	}
}

// Of is the number of beats of one class.
func (c ClassCounts) Of(class ecg.BeatClass) int { return *c.place(class) }

// Share is a class's burden: its part of all beats, from 0 to 1.
func (c ClassCounts) Share(class ecg.BeatClass) float64 {
	return float64(c.Of(class)) / float64(max(c.N+c.S+c.V+c.F+c.P+c.Q, 1))
}

func countClasses(beats []ecg.Beat) (c ClassCounts) {
	for i := range beats {
		*c.place(beats[i].Class)++
	}
	return c
}

// EventTally sums up the rhythm events of one kind in a period.
type EventTally struct {
	// Count is of those that start in the period.
	Count int
	// Time is how much of the period they cover, and Share that over the time assessed, from 0 to 1.
	Time  time.Duration
	Share float64
}

// EventTallies has a tally for each kind of rhythm event.
type EventTallies struct{ byKind [12]EventTally }

// Of is the tally of one kind.
func (t EventTallies) Of(kind ecg.RhythmKind) EventTally {
	if i := slices.Index(ecg.RhythmKinds(), kind); i >= 0 {
		return t.byKind[i]
	}
	return EventTally{}
}

func tallyEvents(events []ecg.RhythmEvent, within ecg.Span, assessed time.Duration) (t EventTallies) {
	for i, kind := range ecg.RhythmKinds() {
		tally := &t.byKind[i]
		var spans []ecg.Span
		for _, e := range events {
			if e.End < within.Start || e.Start >= within.End || e.Kind != kind {
				continue
			}
			if spans = append(spans, e.Span); e.Start >= within.Start {
				tally.Count++
			}
		}
		if tally.Time = ecg.Total(ecg.Intersect(ecg.Union(spans), []ecg.Span{within})); tally.Time > 0 {
			tally.Share = float64(tally.Time) / float64(max(assessed, tally.Time))
		}
	}
	return t
}

// LongestOf returns the longest rhythm event of a kind: by its beats for a run, and else by its time.
func (s Summary) LongestOf(kind ecg.RhythmKind) (ecg.RhythmEvent, bool) {
	return s.most(kind, func(e ecg.RhythmEvent) float64 {
		if kind == ecg.VentricularRun || kind == ecg.SupraventricularRun {
			return float64(e.Beats)
		}
		return e.Length().Seconds()
	})
}

// FastestOf returns the rhythm event of a kind with the highest rate.
func (s Summary) FastestOf(kind ecg.RhythmKind) (ecg.RhythmEvent, bool) {
	return s.most(kind, func(e ecg.RhythmEvent) float64 { return float64(e.Rate) })
}

// SlowestOf returns the rhythm event of a kind with the lowest rate.
func (s Summary) SlowestOf(kind ecg.RhythmKind) (ecg.RhythmEvent, bool) {
	return s.most(kind, func(e ecg.RhythmEvent) float64 { return -float64(e.Rate) })
}

func (s Summary) most(kind ecg.RhythmKind, measure func(ecg.RhythmEvent) float64) (best ecg.RhythmEvent, found bool) {
	for _, e := range s.rhythm {
		// Less puts NaN, an unknown rate, below all else.
		if e.Kind == kind && (!found || cmp.Less(measure(best), measure(e))) {
			best, found = e, true
		}
	}
	return best, found
}
