package review

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/label"
)

// Revise applies the reviewer's edits to the labels of the file that the review started
// from, and adds nothing of the machine's that was not accepted. If the file is gone,
// nil stands for the journal's copy of it.
func (o *Outcome) Revise(file *ecg.Labels) *ecg.Labels {
	s := o.state
	if file == nil {
		file = &ecg.Labels{Beats: s.start.Beats}
	}
	revised := *file
	revised.Episodes, revised.Beats, revised.Rhythm = Kept(o.Episodes), o.reviseBeats(file.Beats), o.reviseRhythm(file.Rhythm)
	for _, e := range file.Episodes {
		if o.leftOut(e.Span) {
			revised.Episodes = append(revised.Episodes, e)
		}
	}
	revised.Shifts = append(filter(file.Shifts, func(shift ecg.Shift) bool {
		return !slices.ContainsFunc(s.corrections.RemovedShifts, isShift(shift))
	}), s.corrections.AddedShifts...)
	revised.Unreadable = slices.Concat(file.Unreadable, s.corrections.Unreadable)
	revised.Flutter = nil // Rhythm has it
	return &revised
}

// leftOut reports whether a span of the file could not be taken into the review.
func (o *Outcome) leftOut(span ecg.Span) bool {
	stored := storeSpan(span)
	return stored.End <= stored.Start || o.result != nil && span.Start >= o.result.Layout.Duration()
}

func (o *Outcome) reviseRhythm(file []ecg.RhythmEvent) []ecg.RhythmEvent {
	taken := len(o.state.start.Rhythm) > 0
	events := filter(file, func(e ecg.RhythmEvent) bool { return !taken || o.leftOut(e.Span) })
	for _, e := range o.Rhythm {
		isMarked := !taken && slices.ContainsFunc(file, func(f ecg.RhythmEvent) bool { return f.Kind == e.Kind && f.Overlap(e.Span) > 0 })
		if e.Status != Rejected && (e.FromFile || e.Edited || e.Status == Accepted && !isMarked) {
			events = append(events, e.RhythmEvent)
		}
	}
	return events
}

func (o *Outcome) reviseBeats(file []ecg.Beat) []ecg.Beat {
	if len(file) == 0 {
		return nil
	}
	c := o.state.corrections
	beats := filter(file, func(b ecg.Beat) bool { return times(c.RemovedBeats).nearest(b.Peak) < 0 })
	for _, at := range times(c.AddedBeats).without(peaksOf(beats)) {
		added := ecg.Beat{Peak: at, Class: ecg.ClassQ}
		if o.result != nil {
			if analysed := beatAt(o.result.Beats, at); analysed != nil {
				added.Class = analysed.Class
			}
		}
		beats = append(beats, added)
	}
	slices.SortStableFunc(beats, func(a, b ecg.Beat) int { return cmp.Compare(a.Peak, b.Peak) })
	for _, relabel := range c.Relabels {
		for _, at := range relabel.Beats {
			if b := beatAt(beats, at); b != nil && relabel.Class != 0 {
				b.Class, b.Kind = relabel.Class, label.KindOf(relabel.Class)
			}
		}
	}
	return beats
}

// beatAt returns the beat that a time stands for, or nil.
func beatAt(beats []ecg.Beat, at time.Duration) (nearest *ecg.Beat) {
	near := ecg.BeatsIn(beats, ecg.Span{Start: at - sameBeat, End: at + sameBeat + 1})
	for i := range near {
		if nearest == nil || (near[i].Peak-at).Abs() < (nearest.Peak-at).Abs() {
			nearest = &near[i]
		}
	}
	return nearest
}
