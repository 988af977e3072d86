package label

import (
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/wfdb"
)

// reviseRhythm writes the marks anew where an event has come or gone, and nowhere else.
func (r *reviser) reviseRhythm(before, after []ecg.RhythmEvent) {
	var kept, gone []ecg.RhythmEvent
	added := slices.Clone(after)
	for _, old := range before {
		if i := slices.IndexFunc(added, func(e ecg.RhythmEvent) bool { return e.Kind == old.Kind && r.sameSpan(e.Span, old.Span) }); i >= 0 {
			kept, added = append(kept, old), slices.Delete(added, i, i+1)
		} else {
			gone = append(gone, old)
		}
	}
	var changed []ecg.Span
	for _, e := range gone {
		r.take(e.Start, func(a wfdb.Annotation) bool { return opens(a, e.Kind) })
		r.take(e.End, func(a wfdb.Annotation) bool { return closes(a, e.Kind) })
		changed = append(changed, e.Span)
		for i := range added { // a bound that was not moved stays on its sample
			if added[i].Kind == e.Kind && (added[i].Start-e.Start).Abs() <= rounding {
				added[i].Start = e.Start
			}
			if added[i].Kind == e.Kind && (added[i].End-e.End).Abs() <= rounding {
				added[i].End = e.End
			}
		}
	}
	for _, e := range added {
		if hasMark(e.Kind) {
			changed = append(changed, e.Span)
		}
	}
	r.brackets(&ecg.Labels{Rhythm: added})
	r.remark(changed, kept, added)
}

func opens(a wfdb.Annotation, kind ecg.RhythmKind) bool {
	return a.Code == wfdb.CodeFlutterOn && kind == ecg.VentricularFibrillation || a.Code == wfdb.CodeNote && strings.TrimSpace(a.Words()) == "("+string(kind)
}

func closes(a wfdb.Annotation, kind ecg.RhythmKind) bool {
	return a.Code == wfdb.CodeFlutterOff && kind == ecg.VentricularFibrillation || a.Code == wfdb.CodeNote && strings.TrimSpace(a.Words()) == string(kind)+")"
}

// remark walks through the file's marks and the changed bounds. Outside the changed
// spans the file's own mark holds, and inside them too if it is of the right kind.
func (r *reviser) remark(changed []ecg.Span, kept, added []ecg.RhythmEvent) {
	own := map[time.Duration]int{}
	var times []time.Duration
	for i, a := range r.own {
		if mark := markOf(a); mark != "" && mark != markNoise {
			own[r.timeOf(a)], times = i, append(times, r.timeOf(a))
		}
	}
	events := slices.Concat(kept, added)
	for _, e := range events {
		times = append(times, e.Start, e.End)
	}
	for _, s := range changed {
		times = append(times, s.Start, s.End)
	}
	slices.Sort(times)
	changed = ecg.Union(changed)
	layers, pauses := layersOf(events), ecg.Union(spansOf(kept, ecg.Pause))
	files, background, written := markSinus, markSinus, markSinus
	for _, t := range slices.Compact(times) {
		i, isOwn := own[t]
		if isOwn {
			files = markOf(r.own[i])
		}
		kind, _ := kindOfMark(files)
		if kind == "" {
			background = files
		}
		want := files
		// A mark of ventricular fibrillation may lie a little outside its brackets.
		isChanged := holds(changed, t) || kind == ecg.VentricularFibrillation && touches(changed, t, bracketSlack)
		if top := layers.at(t); isChanged && top.kind != kind && (kind != ecg.Pause || !holds(pauses, t)) {
			want = top.after(written, background)
		}
		switch {
		case isOwn && want == files && (want != written || !ecg.Covers(changed, t)):
		case want != written && (r.length == 0 || t < r.length):
			r.add(t, wfdb.Annotation{Code: wfdb.CodeRhythm, Text: want})
			fallthrough
		default:
			if isOwn {
				r.dropped[i] = true
			}
		}
		written = want
	}
}

// after is the mark for a rhythm that follows another mark. One that goes on keeps its spelling.
func (s spelling) after(last, background string) string {
	switch kind, _ := kindOfMark(last); s.kind {
	case "":
		return background
	case kind:
		return last
	}
	return s.mark
}

const bracketSlack = time.Second

func touches(spans []ecg.Span, t, within time.Duration) bool {
	return len(ecg.Intersect(spans, []ecg.Span{{Start: t - within, End: t + within}})) > 0
}
