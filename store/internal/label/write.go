package label

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/wfdb"
)

type writer struct {
	rateHz float64
	list   []wfdb.Annotation
}

// Spell turns labels into annotations at a rate, with episodes and shifts in the
// European spelling.
func Spell(l *ecg.Labels, rateHz float64) []wfdb.Annotation {
	w := writer{rateHz: rateHz}
	notes := w.rhythm(l)
	for _, b := range l.Beats {
		w.mark(b.Onset, wfdb.CodeWaveOn, numQRS)
		w.add(b.Peak, wfdb.Annotation{Code: codeOf(b)})
		w.mark(b.Offset, wfdb.CodeWaveOff, numQRS)
		w.mark(b.TPeak, wfdb.CodeTWave, 0)
		w.mark(b.TEnd, wfdb.CodeWaveOff, numT)
	}
	// In order of start, an episode's end is written before the start of one that touches it.
	for _, e := range slices.SortedStableFunc(slices.Values(l.Episodes), func(a, b ecg.Episode) int { return cmp.Compare(a.Start, b.Start) }) {
		a := wfdb.Annotation{Code: wfdb.CodeST}
		if e.Class == ecg.RateRelated {
			a.Subtype = subtypeRateRelated
		}
		w.change(a, "AST", e)
	}
	for _, s := range l.Shifts {
		w.change(wfdb.Annotation{Code: wfdb.CodeNote}, "ast",
			ecg.Episode{Lead: s.Lead, Span: ecg.Span{Start: s.Time, End: s.Time}, Deviation: s.Step})
	}
	for _, u := range l.Unreadable {
		w.add(u.Start, wfdb.Annotation{Code: wfdb.CodeST, Text: fmt.Sprintf("(urd%d", u.Lead)})
		w.add(u.End, wfdb.Annotation{Code: wfdb.CodeST, Text: fmt.Sprintf("urd%d)", u.Lead)})
	}
	w.notes(notes)
	slices.SortStableFunc(w.list, inOrder)
	return w.list
}

func (w *writer) notes(notes []ecg.Note) {
	for _, n := range notes {
		w.add(n.Start, wfdb.Annotation{
			Code: wfdb.CodeNote, Subtype: subtypeText, Text: strings.ToValidUTF8(n.Text[:min(len(n.Text), wfdb.MaxText)], ""),
		})
	}
}

// inOrder puts the end of a rhythm after a beat at the same time, which is its last.
func inOrder(a, b wfdb.Annotation) int {
	rank := func(a wfdb.Annotation) int {
		if a.Code == wfdb.CodeRhythm && a.Text == markSinus && a.Tick > 0 {
			return 1
		}
		return 0
	}
	return cmp.Or(cmp.Compare(a.Tick, b.Tick), rank(a)-rank(b))
}

// subtypeText marks a note as free text, whatever it looks like.
const subtypeText = 1

func (w *writer) add(at time.Duration, a wfdb.Annotation) {
	a.Tick = int64(math.Round(max(at, 0).Seconds() * w.rateHz))
	w.list = append(w.list, a)
}

func (w *writer) mark(at time.Duration, code wfdb.Code, num int8) {
	if at != ecg.Unplaced {
		w.add(at, wfdb.Annotation{Code: code, Num: num})
	}
}

// change writes a start, an extremum and an end, such as "(ST0+", "AST0+600" and "ST0+)".
func (w *writer) change(a wfdb.Annotation, extremum string, e ecg.Episode) {
	sign, size := '+', math.Abs(float64(e.Deviation))
	if e.Deviation < 0 {
		sign = '-'
	}
	if !(size < 1e5) { // not measured
		size = 0
	}
	a.Text = fmt.Sprintf("(%s%d%c", extremum[1:], e.Lead, sign)
	w.add(e.Start, a)
	a.Text = fmt.Sprintf("%s%d%c%.0f", extremum, e.Lead, sign, size)
	w.add(min(max(e.Peak, e.Start), e.End), a)
	a.Text = fmt.Sprintf("%s%d%c)", extremum[1:], e.Lead, sign)
	w.add(e.End, a)
}
