package dicom

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
)

const (
	tagConcept      tag = 0x0040a043
	tagReferenced   tag = 0x0040a0b0
	tagRangeKind    tag = 0x0040a130
	tagPositions    tag = 0x0040a132
	tagTimeOffsets  tag = 0x0040a138
	tagDateTimes    tag = 0x0040a13a
	tagConceptValue tag = 0x0040a168
	tagNumericValue tag = 0x0040a30a
	tagAnnotations  tag = 0x0040b020
	tagFreeText     tag = 0x00700006
)

// waveMark is a mark within a beat, of which a cart writes several on each.
var waveMark = regexp.MustCompile(`(?i)onset|offset|fiducial|peak|\bwave\b|\bj point|qrs`)

// annotate makes notes of the annotations that have a time, and comments of the others. It
// passes over measurements and marks within beats. acquired is the time that offsets count from.
func (p *parser) annotate(rec *record.Record, top dataset, groups []group, acquired time.Time) {
	var notes []ecg.Note
	for _, a := range top.find(tagAnnotations).items {
		text := p.text(a, tagFreeText)
		if text == "" && a.find(tagNumericValue).size == 0 {
			if text = record.JoinKnown(p.text(a.first(tagConcept), tagMeaning), p.text(a.first(tagConceptValue), tagMeaning)); waveMark.MatchString(text) {
				continue
			}
		}
		number := max(int(p.unsigned(a, tagReferenced, 2)), 1)
		i, isRhythm := slices.BinarySearchFunc(groups, number, func(g group, n int) int { return g.number - n })
		if a.find(tagRangeKind).size == 0 {
			rec.Comment(text)
		} else if isRhythm && text != "" {
			times := p.times(a, groups[i], acquired)
			for j := range times {
				times[j] -= rec.Start.Sub(acquired)
			}
			notes = appendNotes(notes, text, times, strings.HasSuffix(p.text(a, tagRangeKind), "SEGMENT"))
		}
	}
	if len(notes) > 0 {
		rec.Notes = func() ([]ecg.Note, error) { return notes, nil }
	}
}

func appendNotes(notes []ecg.Note, text string, times []time.Duration, inPairs bool) []ecg.Note {
	for i := 0; i < len(times) && len(notes) < maxElements; i++ {
		span := ecg.Span{Start: times[i], End: times[i]}
		if inPairs && i+1 < len(times) {
			i++
			span.End = max(times[i], span.Start)
		}
		notes = append(notes, ecg.Note{Span: span, Text: text})
	}
	return notes
}

// times are given as samples counted from 1, as seconds into the group, or by the clock.
func (p *parser) times(annotation dataset, g group, acquired time.Time) (times []time.Duration) {
	for position := range slices.Chunk(p.value(annotation, tagPositions), 4) {
		if len(position) == 4 {
			times = append(times, record.Seconds(g.startSeconds+math.Max(float64(p.order().Uint32(position))-1, 0)/g.rateHz))
		}
	}
	for text := range strings.SplitSeq(p.text(annotation, tagTimeOffsets), `\`) {
		if seconds, ok := record.ParseNumber(text); ok {
			times = append(times, record.Seconds(g.startSeconds+seconds))
		}
	}
	for text := range strings.SplitSeq(p.text(annotation, tagDateTimes), `\`) {
		if t, _, hasClock := record.ParseTimestamp(strings.TrimSpace(text)); hasClock {
			times = append(times, t.Sub(acquired))
		}
	}
	return times
}
