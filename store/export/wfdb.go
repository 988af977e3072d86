package export

import (
	"cmp"
	"io"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
)

// exportMark is a comment at time 0. It tells an annotation file that was
// exported, and may be replaced, from one that came with the recording.
const exportMark = "exported by holterm"

// WFDB writes an annotation file in the European spelling. What was rejected is left
// out, and notes become comments. Of a review that started from a file, it writes
// that file with only the reviewer's edits.
func (f Findings) WFDB(w io.Writer) error {
	r, o := f.Result, f.outcome()
	kept := o.Kept()
	labels := &ecg.Labels{Episodes: kept.Episodes, Rhythm: kept.Rhythm, Shifts: r.Shifts, Unreadable: r.Unreadable}
	var file *ecg.Labels
	if o.StartedFrom != "" && f.Recording != nil {
		file, _ = f.Recording.Labels(o.StartedFrom) // the journal has a copy of what was reviewed
		labels = o.Revise(file)
	}
	if f.Beats && len(labels.Beats) == 0 {
		labels.Beats = r.Beats
	}
	labels.Episodes, labels.Notes = withoutOverlaps(labels.Episodes), slices.Concat([]ecg.Note{{Text: exportMark}}, labels.Notes, notesOf(o))
	if file != nil {
		return f.Recording.WriteRevised(w, o.StartedFrom, labels)
	}
	return store.WriteLabels(w, labels, r.Layout.RateHz)
}

func notesOf(o *review.Outcome) []ecg.Note {
	var notes []ecg.Note
	add := func(at time.Duration, text string, status review.Status) {
		if text != "" && status != review.Rejected {
			notes = append(notes, ecg.Note{Span: ecg.Span{Start: at, End: at}, Text: text})
		}
	}
	for _, e := range o.Episodes {
		add(e.Start, e.Note, e.Status)
	}
	for _, e := range o.Rhythm {
		add(e.Start, e.Note, e.Status)
	}
	for _, n := range o.Notes {
		add(n.Start, n.Text, review.Accepted)
	}
	return notes
}

// withoutOverlaps joins episodes of one lead that overlap, which the spelling
// cannot express. The deeper one gives the extremum and the class.
func withoutOverlaps(episodes []ecg.Episode) []ecg.Episode {
	slices.SortStableFunc(episodes, func(a, b ecg.Episode) int { return cmp.Or(cmp.Compare(a.Lead, b.Lead), cmp.Compare(a.Start, b.Start)) })
	var joined []ecg.Episode
	for _, e := range episodes {
		n := len(joined)
		if n == 0 || joined[n-1].Lead != e.Lead || joined[n-1].End <= e.Start {
			joined = append(joined, e)
			continue
		}
		whole := ecg.Span{Start: joined[n-1].Start, End: max(joined[n-1].End, e.End)}
		if math.Abs(float64(e.Deviation)) > math.Abs(float64(joined[n-1].Deviation)) {
			joined[n-1] = e
		}
		joined[n-1].Span = whole
	}
	return joined
}
