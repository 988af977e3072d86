package label

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/wfdb"
)

// A rhythm mark such as "(AFIB" holds until the next, so marks tell one rhythm at a
// time. The kinds that have no mark are a pair of comments: "(pause" and "pause)".
const (
	markSinus   = "(N"
	markFlutter = "(AFL"
	// markNoise interrupts no rhythm, and ends at the next mark.
	markNoise = "(NOISE"
)

// kindOfMark reports known for the marks of the public databases, of which some have no kind here.
func kindOfMark(mark string) (kind ecg.RhythmKind, known bool) {
	switch mark {
	case "(AFIB", "(AF", markFlutter:
		return ecg.AtrialFibrillation, true
	case "(VT":
		return ecg.VentricularRun, true
	case "(VF", "(VFIB", "(VFL":
		return ecg.VentricularFibrillation, true
	case "(ASYS":
		return ecg.Pause, true
	case "(B":
		return ecg.Bigeminy, true
	case "(T":
		return ecg.Trigeminy, true
	case "(SVTA":
		return ecg.SupraventricularRun, true
	case "(P", "(PM":
		return ecg.Pacing, true
	case "(SBR":
		return ecg.Bradycardia, true
	case markSinus, "(NSR", "(AB", "(BI", "(BII", "(B3", "(HGEA", "(IVR", "(J", "(NOD", "(PREX", "(SAB", "(VER":
		return "", true
	}
	return "", false
}

// markOf is an annotation's rhythm mark, or "". Some files leave out its bracket.
func markOf(a wfdb.Annotation) string {
	text := strings.TrimSpace(a.Words())
	switch _, known := kindOfMark("(" + text); {
	case a.Code == wfdb.CodeRhythm && known:
		return "(" + text
	case a.Code == wfdb.CodeRhythm && strings.HasPrefix(text, "("):
		return text
	}
	return ""
}

type spelling struct {
	kind ecg.RhythmKind
	mark string
}

// spellings are in the order in which one rhythm hides another.
var spellings = []spelling{
	{ecg.VentricularFibrillation, "(VFL"}, {ecg.VentricularRun, "(VT"}, {ecg.AtrialFibrillation, "(AFIB"},
	{ecg.SupraventricularRun, "(SVTA"}, {ecg.Bigeminy, "(B"}, {ecg.Trigeminy, "(T"}, {ecg.Pacing, "(P"}, {ecg.Bradycardia, "(SBR"},
}

func hasMark(kind ecg.RhythmKind) bool {
	return slices.ContainsFunc(spellings, func(s spelling) bool { return s.kind == kind })
}

// rhythms is what a reader has open of the rhythm.
type rhythms struct {
	mark      string
	since     time.Duration
	noisy     bool
	commented map[ecg.RhythmKind]time.Duration
}

func (r *reader) setRhythm(mark string, at time.Duration) {
	if noisy := mark == markNoise; noisy != r.rhythms.noisy {
		r.rhythms.noisy = noisy
		for lead := range r.signals {
			r.setUnreadable(ecg.Lead(lead), noisy, at)
		}
	}
	if mark == markNoise {
		return
	}
	span := ecg.Span{Start: r.rhythms.since, End: at}
	if kind, _ := kindOfMark(r.rhythms.mark); kind != "" && span.Length() > 0 {
		if n := len(r.marked); n > 0 && r.marked[n-1].Kind == kind && r.marked[n-1].End == span.Start {
			r.marked[n-1].End = at
		} else {
			r.marked = append(r.marked, ecg.RhythmEvent{Kind: kind, Span: span})
		}
		if r.rhythms.mark == markFlutter {
			r.AtrialFlutter = append(r.AtrialFlutter, span)
		}
	}
	r.rhythms.mark, r.rhythms.since = mark, at
}

// addCommentedRhythm reports whether a comment opens or closes an event.
func (r *reader) addCommentedRhythm(a wfdb.Annotation, text string, at time.Duration) bool {
	kind := ecg.RhythmKind(strings.Trim(text, "()"))
	if a.Subtype == subtypeText || len(text) != len(kind)+1 || !slices.Contains(ecg.RhythmKinds(), kind) {
		return false
	}
	r.closeCommented(kind, at)
	if text[0] == '(' {
		r.rhythms.commented[kind] = at
	}
	return true
}

func (r *reader) closeCommented(kind ecg.RhythmKind, at time.Duration) {
	if start, open := r.rhythms.commented[kind]; open {
		r.Rhythm = append(r.Rhythm, ecg.RhythmEvent{Kind: kind, Span: ecg.Span{Start: start, End: at}})
		delete(r.rhythms.commented, kind)
	}
}

// closeRhythms needs Flutter whole. Where a file has both, the brackets bound
// ventricular fibrillation, as they do for epicmp.
func (r *reader) closeRhythms(end time.Duration) {
	r.setRhythm("", end)
	for kind := range r.rhythms.commented {
		r.closeCommented(kind, end)
	}
	for _, e := range r.marked {
		if e.Kind != ecg.VentricularFibrillation || !slices.ContainsFunc(r.Flutter, func(f ecg.Span) bool { return f.Overlap(e.Span) > 0 }) {
			r.Rhythm = append(r.Rhythm, e)
		}
	}
	for _, f := range r.Flutter {
		r.Rhythm = append(r.Rhythm, ecg.RhythmEvent{Kind: ecg.VentricularFibrillation, Span: f})
	}
}

// CountBeats gives each rhythm event its beats and their mean rate, which is 0 with fewer than two.
func CountBeats(events []ecg.RhythmEvent, beats []ecg.Beat) {
	for i := range events {
		e := &events[i]
		e.Beats, e.Rate = 0, 0
		if e.Kind == ecg.Pause || e.Kind == ecg.PossiblePause {
			continue
		}
		inside := ecg.BeatsIn(beats, ecg.Span{Start: e.Start, End: e.End + 1})
		if e.Beats = len(inside); e.Beats > 1 && inside[e.Beats-1].Peak > inside[0].Peak {
			e.Rate = ecg.BPM(float64(e.Beats-1) / (inside[e.Beats-1].Peak - inside[0].Peak).Minutes())
		}
	}
}

func spansOf(events []ecg.RhythmEvent, kind ecg.RhythmKind) []ecg.Span {
	var spans []ecg.Span
	for _, e := range events {
		if e.Kind == kind {
			spans = append(spans, e.Span)
		}
	}
	return spans
}

// holds is [ecg.Covers] without the spans' ends.
func holds(spans []ecg.Span, t time.Duration) bool {
	return ecg.Covers(spans, t) && ecg.Covers(spans, t+1)
}

// layers has the time in each rhythm of the spellings.
type layers [][]ecg.Span

func layersOf(events []ecg.RhythmEvent) layers {
	l := make(layers, len(spellings))
	for i, s := range spellings {
		l[i] = ecg.Union(spansOf(events, s.kind))
	}
	return l
}

func (l layers) at(t time.Duration) spelling {
	if i := slices.IndexFunc(l, func(spans []ecg.Span) bool { return holds(spans, t) }); i >= 0 {
		return spellings[i]
	}
	return spelling{mark: markSinus}
}

// marksOf lays the events flat into rhythm marks. A note that is a mark and agrees
// with the events gives its own spelling; the other notes are returned.
func marksOf(l *ecg.Labels) (marks, notes []ecg.Note) {
	flutter := ecg.Union(l.AtrialFlutter)
	layers := layersOf(l.Rhythm)
	markAt := func(t time.Duration) spelling {
		top := layers.at(t)
		if top.kind == ecg.AtrialFibrillation && holds(flutter, t) {
			top.mark = markFlutter
		}
		return top
	}
	given := map[time.Duration]string{}
	var times []time.Duration
	for _, n := range l.Notes {
		if kind, known := kindOfMark(n.Text); known && kind == markAt(n.Start).kind && given[n.Start] == "" {
			given[n.Start], times = n.Text, append(times, n.Start)
		} else {
			notes = append(notes, n)
		}
	}
	for _, s := range slices.Concat(append(layers, flutter)...) {
		times = append(times, s.Start, s.End)
	}
	slices.Sort(times)
	last := markSinus
	for _, t := range slices.Compact(times) {
		if now := markAt(t).mark; now != last || given[t] != "" {
			marks, last = append(marks, ecg.Note{Span: ecg.Span{Start: t, End: t}, Text: cmp.Or(given[t], now)}), now
		}
	}
	// A rhythm that its file left open, and that outlasts the beats, stays open.
	if n := len(marks); n > 1 && given[marks[n-1].Start] == "" && given[marks[n-2].Start] != "" &&
		len(l.Beats) > 0 && marks[n-1].Start > l.Beats[len(l.Beats)-1].Peak {
		marks = marks[:n-1]
	}
	return marks, notes
}

// rhythm writes the events and returns the notes that are no rhythm marks.
func (w *writer) rhythm(l *ecg.Labels) []ecg.Note {
	marks, notes := marksOf(l)
	for _, m := range marks {
		w.add(m.Start, wfdb.Annotation{Code: wfdb.CodeRhythm, Text: m.Text})
	}
	w.brackets(l)
	return notes
}

// brackets writes the events that are a pair of annotations.
func (w *writer) brackets(l *ecg.Labels) {
	for _, f := range ecg.Union(append(spansOf(l.Rhythm, ecg.VentricularFibrillation), l.Flutter...)) {
		w.add(f.Start, wfdb.Annotation{Code: wfdb.CodeFlutterOn})
		w.add(f.End, wfdb.Annotation{Code: wfdb.CodeFlutterOff})
	}
	for _, e := range slices.SortedStableFunc(slices.Values(l.Rhythm), func(a, b ecg.RhythmEvent) int { return cmp.Compare(a.Start, b.Start) }) {
		if !hasMark(e.Kind) {
			w.add(e.Start, wfdb.Annotation{Code: wfdb.CodeNote, Text: "(" + string(e.Kind)})
			w.add(e.End, wfdb.Annotation{Code: wfdb.CodeNote, Text: string(e.Kind) + ")"})
		}
	}
}
