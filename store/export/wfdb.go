package export

import (
	"cmp"
	"io"
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
)

// exportMark is a comment at time 0. It tells an annotation file that was
// exported, and may be replaced, from one that came with the recording.
const exportMark = "exported by holterm"

// WFDB writes an annotation file in the European spelling. Rejected episodes are
// left out, and a note becomes a comment at its episode's start.
func (f Findings) WFDB(w io.Writer) error {
	r := f.Result
	labels := ecg.Labels{
		Episodes: withoutOverlaps(review.Kept(f.episodes())), Shifts: r.Shifts, Unreadable: r.Unreadable,
		Rhythm: r.Rhythm, Notes: []ecg.Note{{Text: exportMark}},
	}
	for _, e := range f.episodes() {
		if e.Note != "" && e.Status != review.Rejected {
			labels.Notes = append(labels.Notes, ecg.Note{Span: ecg.Span{Start: e.Start, End: e.Start}, Text: e.Note})
		}
	}
	if f.Beats {
		labels.Beats = r.Beats
	}
	return store.WriteLabels(w, &labels, r.Layout.RateHz)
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
