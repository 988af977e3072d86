package label

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
	"holterm/store/internal/wfdb"
)

// rounding is how far a time may have moved by being kept in whole milliseconds.
const rounding = time.Millisecond

// reviser changes a file's annotations in place. What it adds goes to its writer.
type reviser struct {
	writer
	own     []wfdb.Annotation
	dropped []bool
	length  time.Duration
}

// Revise returns a file's annotations, changed only where the labels differ from
// what the file says. Notes and unreadable stretches are added, and never removed.
func Revise(file *wfdb.Annotations, rec Recording, after *ecg.Labels) *wfdb.Annotations {
	byTick := func(a, b wfdb.Annotation) int { return cmp.Compare(a.Tick, b.Tick) }
	r := reviser{
		writer: writer{rateHz: cmp.Or(file.TickRateHz, rec.FrameRateHz)},
		own:    slices.SortedStableFunc(slices.Values(file.List), byTick), dropped: make([]bool, len(file.List)), length: rec.Length,
	}
	before := Read(file, rec)
	r.reviseRhythm(before.Rhythm, after.Rhythm)
	r.reviseBeats(after.Beats)
	r.reviseEpisodes(before.Episodes, after.Episodes)
	for _, s := range missingFrom(after.Shifts, before.Shifts) {
		r.dropShift(s)
	}
	r.list = append(r.list, Spell(&ecg.Labels{Shifts: missingFrom(before.Shifts, after.Shifts), Unreadable: missingFrom(before.Unreadable, after.Unreadable)}, r.rateHz)...)
	r.notes(missingFrom(before.Notes, after.Notes))

	var kept []wfdb.Annotation
	for i, a := range r.own {
		if !r.dropped[i] {
			kept = append(kept, a)
		}
	}
	slices.SortStableFunc(r.list, inOrder)
	// An episode's end must come before the start of one that touches it, and a rhythm's mark before its first beat.
	isEarly := func(a wfdb.Annotation) bool {
		return a.Code == wfdb.CodeST && strings.HasSuffix(a.Text, ")") || a.Code == wfdb.CodeRhythm && a.Text != markSinus
	}
	revised := &wfdb.Annotations{TickRateHz: file.TickRateHz, Definitions: file.Definitions, Remarks: file.Remarks}
	revised.List = slices.Concat(slices.DeleteFunc(slices.Clone(r.list), func(a wfdb.Annotation) bool { return !isEarly(a) }), kept, slices.DeleteFunc(r.list, isEarly))
	slices.SortStableFunc(revised.List, byTick)
	return revised
}

// missingFrom returns the items that have is without.
func missingFrom[T comparable](have, items []T) []T {
	had := map[T]bool{}
	for _, item := range have {
		had[item] = true
	}
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return had[item] })
}

func (r *reviser) timeOf(a wfdb.Annotation) time.Duration {
	return record.Seconds(float64(max(a.Tick, 0)) / r.rateHz)
}

// same also holds for two times past the end, where a review has cut a span short.
func (r *reviser) same(a, b time.Duration) bool {
	return (a-b).Abs() <= rounding || r.length > 0 && min(a, b) >= r.length-rounding
}

func (r *reviser) sameSpan(a, b ecg.Span) bool {
	return r.same(a.Start, b.Start) && r.same(a.End, b.End)
}

// find returns the position of an annotation at a time, or -1.
func (r *reviser) find(at time.Duration, is func(wfdb.Annotation) bool) int {
	i, _ := slices.BinarySearchFunc(r.own, at-rounding, func(a wfdb.Annotation, t time.Duration) int { return cmp.Compare(r.timeOf(a), t) })
	for ; i < len(r.own) && r.timeOf(r.own[i]) <= at+rounding; i++ {
		if !r.dropped[i] && is(r.own[i]) {
			return i
		}
	}
	return -1
}

// take drops the annotation that find finds, and returns it.
func (r *reviser) take(at time.Duration, is func(wfdb.Annotation) bool) (wfdb.Annotation, bool) {
	i := r.find(at, is)
	if i < 0 {
		return wfdb.Annotation{}, false
	}
	r.dropped[i] = true
	return r.own[i], true
}

// reviseBeats leaves a beat its own code, such as L or A, unless its class has changed.
func (r *reviser) reviseBeats(after []ecg.Beat) {
	var gone []wfdb.Annotation
	found := make([]bool, len(after))
	next := 0
	for i, a := range r.own {
		if ClassOf(a.Code) == 0 {
			continue
		}
		for next < len(after) && after[next].Peak < r.timeOf(a)-rounding {
			next++
		}
		if next < len(after) && after[next].Peak <= r.timeOf(a)+rounding {
			r.own[i], found[next], next = recoded(a, after[next]), true, next+1
		} else {
			r.dropped[i], gone = true, append(gone, a)
		}
	}
	for i, b := range after {
		if found[i] {
			continue
		}
		for len(gone) > 0 && r.timeOf(gone[0]) < b.Peak-sameBeat {
			gone = gone[1:]
		}
		var moved wfdb.Annotation
		if len(gone) > 0 && r.timeOf(gone[0]) <= b.Peak+sameBeat {
			moved = gone[0]
		}
		r.add(b.Peak, recoded(moved, b))
	}
}

func recoded(a wfdb.Annotation, b ecg.Beat) wfdb.Annotation {
	if b.Class == 0 || ClassOf(a.Code) != b.Class {
		a.Code = codeOf(b)
	}
	return a
}

// stPart picks the annotation that opens ("("), peaks ("a") or closes (")") an ST change in a lead.
func stPart(code wfdb.Code, part string, lead ecg.Lead, kinds ...string) func(wfdb.Annotation) bool {
	return func(a wfdb.Annotation) bool {
		m := stText.FindStringSubmatch(strings.TrimSpace(a.Words()))
		return a.Code == code && m != nil && slices.Contains(kinds, m[2]) && m[3] == fmt.Sprint(int(lead)) && strings.ToLower(m[1])+m[5] == part
	}
}

func episodePart(part string, lead ecg.Lead) func(wfdb.Annotation) bool {
	return stPart(wfdb.CodeST, part, lead, "ST", "st", "rtst")
}

func (r *reviser) reviseEpisodes(before, after []ecg.Episode) {
	longTerm := slices.ContainsFunc(r.own, func(a wfdb.Annotation) bool {
		return a.Code == wfdb.CodeST && (strings.HasPrefix(a.Text, "ast") || strings.HasPrefix(a.Text, "artst"))
	})
	after = slices.Clone(after)
	for _, old := range before {
		i := slices.IndexFunc(after, func(e ecg.Episode) bool {
			return e.Lead == old.Lead && e.Class == old.Class && r.sameSpan(e.Span, old.Span)
		})
		if i < 0 {
			i = slices.IndexFunc(after, func(e ecg.Episode) bool {
				return e.Lead == old.Lead && e.Class == old.Class && e.Contains(old.Peak) && (e.Deviation < 0) == (old.Deviation < 0)
			})
		}
		if i >= 0 && r.moveEpisode(old, after[i], longTerm) {
			after = slices.Delete(after, i, i+1)
			continue
		}
		r.take(old.Start, episodePart("(", old.Lead))
		r.take(old.Peak, episodePart("a", old.Lead))
		r.take(old.End, episodePart(")", old.Lead))
	}
	for _, e := range after {
		parts := spellEpisode(e, r.rateHz, longTerm)
		r.list = append(r.list, parts[:]...)
	}
}

// spellEpisode gives an episode's start, extremum and end.
func spellEpisode(e ecg.Episode, rateHz float64, longTerm bool) [3]wfdb.Annotation {
	parts := [3]wfdb.Annotation(Spell(&ecg.Labels{Episodes: []ecg.Episode{e}}, rateHz))
	for i := range parts {
		if longTerm && e.Class == ecg.RateRelated {
			parts[i].Text, parts[i].Subtype = strings.Replace(strings.ToLower(parts[i].Text), "st", "rtst", 1), 0
		} else if longTerm {
			parts[i].Text = strings.ToLower(parts[i].Text)
		}
	}
	return parts
}

// moveEpisode replaces the parts of an episode that differ, and reports whether it could.
func (r *reviser) moveEpisode(old, now ecg.Episode, longTerm bool) bool {
	if (now.Deviation < 0) != (old.Deviation < 0) {
		return false
	}
	parts := spellEpisode(now, r.rateHz, longTerm)
	for i, bound := range []struct {
		part     string
		from, to time.Duration
	}{{"(", old.Start, now.Start}, {"a", old.Peak, now.Peak}, {")", old.End, now.End}} {
		if r.same(bound.from, bound.to) && (bound.part != "a" || old.Deviation == now.Deviation) {
			continue
		}
		a, _ := r.take(bound.from, episodePart(bound.part, old.Lead))
		parts[i].Channel, parts[i].Num = a.Channel, a.Num
		r.list = append(r.list, parts[i])
	}
	return true
}

func (r *reviser) dropShift(s ecg.Shift) {
	if _, longTerm := r.take(s.Time, stPart(wfdb.CodeST, "", s.Lead, "sst", "sccst")); longTerm {
		return
	}
	for i := r.find(s.Time, stPart(wfdb.CodeNote, "(", s.Lead, "st")); i >= 0 && i < len(r.own); i++ {
		is := func(part string) bool { return stPart(wfdb.CodeNote, part, s.Lead, "st")(r.own[i]) }
		if r.dropped[i] = r.dropped[i] || is("(") || is("a") || is(")"); is(")") {
			return
		}
	}
}
