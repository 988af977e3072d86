// Package label translates between WFDB annotations, in the spellings of the
// public databases, and [ecg.Labels].
package label

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
	"holterm/store/internal/wfdb"
)

// Recording is what must be known of a recording to read its annotations.
type Recording struct {
	FrameRateHz float64
	// Length closes whatever was never closed. With 0 the last annotation does.
	Length  time.Duration
	Signals int
}

// reader holds what has been opened and not yet closed.
type reader struct {
	ecg.Labels
	signals    int
	own        map[wfdb.Code]string // the file's own labels
	waves      waves
	episodes   map[episodeKey]*openEpisode
	shifts     map[ecg.Lead]int // index in Shifts
	unreadable map[ecg.Lead]time.Duration
	flutter    *time.Duration
	rhythms    rhythms
	marked     []ecg.RhythmEvent
}

// Read interprets an annotation file.
func Read(file *wfdb.Annotations, rec Recording) *ecg.Labels {
	r := reader{
		signals: rec.Signals, own: ownLabels(file.Definitions), episodes: map[episodeKey]*openEpisode{},
		shifts: map[ecg.Lead]int{}, unreadable: map[ecg.Lead]time.Duration{},
		rhythms: rhythms{commented: map[ecg.RhythmKind]time.Duration{}},
	}
	rate, end := cmp.Or(file.TickRateHz, rec.FrameRateHz), rec.Length
	byTick := func(a, b wfdb.Annotation) int { return cmp.Compare(a.Tick, b.Tick) }
	list := file.List
	if !slices.IsSortedFunc(list, byTick) {
		list = slices.SortedStableFunc(slices.Values(list), byTick)
	}
	for _, remark := range file.Remarks {
		r.add(wfdb.Annotation{Code: wfdb.CodeNote, Text: remark}, 0)
	}
	for _, a := range list {
		at := record.Seconds(float64(max(a.Tick, 0)) / rate)
		end = max(end, at)
		r.add(a, at)
	}
	for key := range r.episodes {
		r.closeEpisode(key, end)
	}
	for lead := range r.unreadable {
		r.setUnreadable(lead, false, end)
	}
	r.setFlutter(false, end)
	r.closeRhythms(end)
	Sort(&r.Labels)
	CountBeats(r.Rhythm, r.Beats)
	return &r.Labels
}

func (r *reader) add(a wfdb.Annotation, at time.Duration) {
	if class := ClassOf(a.Code); class != 0 {
		r.Beats = append(r.Beats, r.waves.beat(at, class))
		return
	}
	text := strings.TrimSpace(a.Words())
	switch a.Code {
	case wfdb.CodeWaveOn, wfdb.CodeWaveOff, wfdb.CodePWave, wfdb.CodeTWave, wfdb.CodeUWave:
		if r.own[a.Code] == "" {
			r.waves.mark(r.Beats, a, at)
			return
		}
	case wfdb.CodeFlutterOn, wfdb.CodeFlutterOff:
		r.setFlutter(a.Code == wfdb.CodeFlutterOn, at)
	case wfdb.CodeRhythm:
		if mark := markOf(a); mark != "" {
			r.setRhythm(mark, at)
		}
	case wfdb.CodeNoise:
		// Bits 4 to 7 of the subtype mark signals 0 to 3 unreadable, and -1 marks all.
		for lead := range r.signals {
			r.setUnreadable(ecg.Lead(lead), a.Subtype == -1 || lead < 4 && a.Subtype>>(4+lead)&1 != 0, at)
		}
	case wfdb.CodeST, wfdb.CodeNote:
		if r.addST(a, text, at) || r.addCommentedRhythm(a, text, at) {
			return
		}
	}
	if text = strings.TrimSpace(r.own[a.Code] + " " + text); text != "" {
		r.Notes = append(r.Notes, ecg.Note{Span: ecg.Span{Start: at, End: at}, Text: ecg.Printable(record.DecodeText([]byte(text)))})
	}
}

func (r *reader) setUnreadable(lead ecg.Lead, on bool, at time.Duration) {
	switch start, open := r.unreadable[lead]; {
	case on && !open:
		r.unreadable[lead] = at
	case !on && open:
		r.Unreadable = append(r.Unreadable, ecg.Stretch{Lead: lead, Span: ecg.Span{Start: start, End: at}})
		delete(r.unreadable, lead)
	}
}

func (r *reader) setFlutter(on bool, at time.Duration) {
	switch {
	case on && r.flutter == nil:
		r.flutter = &at
		if kind, _ := kindOfMark(r.rhythms.mark); kind != ecg.VentricularFibrillation {
			r.setRhythm("", at)
		}
	case !on && r.flutter != nil:
		r.Flutter, r.flutter = append(r.Flutter, ecg.Span{Start: *r.flutter, End: at}), nil
	}
}

// ownLabels reads definitions such as "21 w wedge recording".
func ownLabels(definitions []string) map[wfdb.Code]string {
	labels := map[wfdb.Code]string{}
	for _, definition := range definitions {
		fields := strings.Fields(strings.TrimRight(definition, "\x00"))
		if len(fields) < 2 {
			continue
		}
		if code, err := strconv.ParseUint(fields[0], 10, 8); err == nil {
			labels[wfdb.Code(code)] = cmp.Or(strings.Join(fields[2:], " "), fields[1])
		}
	}
	return labels
}

// Sort puts each list in order of time.
func Sort(l *ecg.Labels) {
	slices.SortFunc(l.Episodes, func(a, b ecg.Episode) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Lead, b.Lead), cmp.Compare(a.End, b.End), cmp.Compare(a.Class, b.Class))
	})
	slices.SortFunc(l.Unreadable, func(a, b ecg.Stretch) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Lead, b.Lead))
	})
	slices.SortStableFunc(l.Shifts, func(a, b ecg.Shift) int { return cmp.Compare(a.Time, b.Time) })
	slices.SortStableFunc(l.Notes, func(a, b ecg.Note) int { return cmp.Compare(a.Start, b.Start) })
	slices.SortFunc(l.Rhythm, func(a, b ecg.RhythmEvent) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.End, b.End))
	})
	slices.SortStableFunc(l.Flutter, func(a, b ecg.Span) int { return cmp.Compare(a.Start, b.Start) })
}

// Overlay adds the labels of another file of the same recording. Its beats, its
// rhythm and its episodes count only where there are none yet.
func Overlay(l, other *ecg.Labels) {
	if len(l.Beats) == 0 {
		l.Beats = other.Beats
	}
	if len(l.Episodes) == 0 {
		l.Episodes = other.Episodes
	}
	if len(l.Rhythm) == 0 {
		l.Rhythm, l.AtrialFlutter = other.Rhythm, other.AtrialFlutter
	}
	CountBeats(l.Rhythm, l.Beats)
	l.Shifts = append(l.Shifts, other.Shifts...)
	l.Unreadable = append(l.Unreadable, other.Unreadable...)
	l.Flutter = append(l.Flutter, other.Flutter...)
	l.Notes = append(l.Notes, other.Notes...)
	Sort(l)
}
