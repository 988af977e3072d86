package aecg

import (
	"cmp"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
	"holterm/store/internal/xmltree"
)

// annotator makes notes of what is said of a stretch, such as its rhythm, and comments of what is
// said of the whole. It passes over measurements, normal beats and marks within beats.
type annotator struct {
	rec   *record.Record
	clock clock
	notes []ecg.Note
}

func annotate(rec *record.Record, series []*xmltree.Node, clocks []clock) {
	a := annotator{rec: rec}
	for i := range series {
		a.clock = clocks[i]
		for _, set := range series[i].All("subjectOf", "annotationSet") {
			a.walk(set)
		}
	}
	if len(a.notes) > 0 {
		rec.Notes = func() ([]ecg.Note, error) { return a.notes, nil }
	}
}

func (a *annotator) walk(parent *xmltree.Node) {
	for _, annotation := range parent.All("component", "annotation") {
		value := annotation.At("value")
		code := value.Attribute("code")
		if strings.HasPrefix(codeOf(annotation), "MDC_ECG_WAVC") || code == "MDC_ECG_BEAT_NORMAL" {
			continue
		}
		text := cmp.Or(value.Text(), value.Attribute("displayName"), strings.ReplaceAll(strings.TrimPrefix(code, "MDC_ECG_"), "_", " "))
		if span, timed := a.span(annotation); !timed {
			a.rec.Comment(strings.TrimRight(text, ", "))
		} else if text != "" {
			a.notes = append(a.notes, ecg.Note{Span: span, Text: text})
		}
		a.walk(annotation)
	}
}

// span is the time of an annotation's own region, or else of the first in it, such as a beat's first wave.
func (a *annotator) span(annotation *xmltree.Node) (span ecg.Span, timed bool) {
	region := annotation.At("support", "supportingROI")
	if region == nil && codeOf(annotation) == "MDC_ECG_BEAT" {
		region = annotation.Find("supportingROI")
	}
	for _, boundary := range region.All("component", "boundary") {
		code, value := codeOf(boundary), boundary.At("value")
		var times []time.Duration
		for _, n := range []*xmltree.Node{value, value.At("low"), value.At("center"), value.At("high")} {
			if seconds, ok := a.clock.seconds(n, code == "TIME_RELATIVE"); ok && strings.HasPrefix(code, "TIME_") {
				times = append(times, record.Seconds(seconds)-a.rec.Start.Sub(a.clock.start))
			}
		}
		if len(times) > 0 {
			return ecg.Span{Start: times[0], End: max(times[0], times[len(times)-1])}, true
		}
	}
	return span, false
}
