package analysis

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/rhythm"
)

// Kept is the findings that a review has left standing, with its edits and additions.
// A rhythm event of the result counts as rejected when no kept one of its kind overlaps it.
type Kept struct {
	Episodes []ecg.Episode
	Rhythm   []ecg.RhythmEvent
}

// rateBlur is how far the heart rate's average carries a beat.
const rateBlur = 6 * time.Second

// reviewed is a result as a review has left it.
type reviewed struct {
	*Result
	kept   Kept
	record rhythm.Record
	// unassessed is the time of which the rhythm is not known.
	unassessed []ecg.Span
	// doubted is the time whose intervals give no figure, and blurred that whose average rates give none.
	doubted, blurred []ecg.Span
	// disowned is the time of the rejected runs, whose beats have no class.
	disowned []ecg.Span
	// unreadable is the time in which no lead has an ST level, and withoutST has the uninterpretable time too.
	unreadable, withoutST []ecg.Span
	stEvents              []ecg.Event
}

func (r *Result) reviewed(kept Kept) reviewed {
	v := reviewed{Result: r, kept: kept, record: valueOf[foundRhythm](r).record, stEvents: ecg.Events(kept.Episodes)}
	rejected := rejectedOf(r.Rhythm, kept.Rhythm)
	v.disowned = rhythm.Spans(rejected, ecg.VentricularRun, ecg.VentricularCouplet, ecg.SupraventricularRun)
	artefact := ecg.Without(rhythm.Spans(rejected, ecg.PossiblePause, ecg.VentricularFibrillation), rhythm.Spans(kept.Rhythm, ecg.RhythmKinds()...))
	v.unassessed = ecg.Union(append(artefact, v.record.Blind...))
	wrong := slices.Concat(v.disowned, rhythm.Spans(rejected, ecg.Pause, ecg.Bradycardia, ecg.Tachycardia), v.record.Flat, v.record.Flutter)
	v.doubted = ecg.Union(slices.Concat(wrong, v.record.Blind))
	for i, span := range wrong {
		wrong[i] = ecg.Span{Start: span.Start - rateBlur, End: span.End + rateBlur}
	}
	v.blurred = ecg.Union(wrong)
	v.unreadable = inEveryLead(r.Unreadable, r.Layout)
	v.withoutST = ecg.Union(append(spansOfAll(r.Uninterpretable), v.unreadable...))
	return v
}

func rejectedOf(found, kept []ecg.RhythmEvent) (rejected []ecg.RhythmEvent) {
	if len(found) == 0 || len(kept) == len(found) && &kept[0] == &found[0] {
		return nil
	}
	for _, kind := range ecg.RhythmKinds() {
		standing := rhythm.Spans(kept, kind)
		for _, e := range found {
			if e.Kind == kind && rhythm.Overlap(standing, e.Span) == 0 {
				rejected = append(rejected, e)
			}
		}
	}
	return rejected
}

// classes counts the beats of a span. Those of a rejected run are of unknown class.
func (v reviewed) classes(beats []ecg.Beat) ClassCounts {
	counts := countClasses(beats)
	for _, span := range v.disowned {
		for _, b := range ecg.BeatsIn(beats, ecg.Span{Start: span.Start, End: span.End + 1}) {
			*counts.place(b.Class)--
			counts.Q++
		}
	}
	return counts
}
