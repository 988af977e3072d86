// Package aecg reads HL7's annotated ECG, the XML in which trials send ECGs to the FDA.
package aecg

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"holterm/store/internal/disk"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
	"holterm/store/internal/xmltree"
)

// Is reports whether a file starts as an annotated ECG does.
func Is(head []byte) bool { return strings.EqualFold(xmltree.Root(head), "AnnotatedECG") }

// Open reads a file whole.
func Open(d disk.Disk, path string) (*record.Record, error) { return xmltree.Open(d, path, read) }

func codeOf(n *xmltree.Node) string { return strings.ToUpper(n.At("code").Attribute("code")) }

// clock turns a series' times into seconds from the recording's start.
type clock struct {
	start time.Time
	// seriesSeconds is when the series begins, which relative times count from.
	seriesSeconds float64
}

// seconds reads a timestamp, or a quantity of time. isRelative tells which.
func (c clock) seconds(n *xmltree.Node, isRelative bool) (float64, bool) {
	if t, _, hasClock := record.ParseTimestamp(n.Attribute("value")); hasClock && !isRelative {
		return t.Sub(c.start).Seconds(), true
	}
	offset, ok := secondsOf(n)
	return c.seriesSeconds + offset, ok && isRelative
}

func secondsOf(quantity *xmltree.Node) (float64, bool) {
	amount, ok := record.ParseNumber(quantity.Attribute("value"))
	unit := map[string]float64{"": 1, "s": 1, "ms": 1e-3, "us": 1e-6, "min": 60}[quantity.Attribute("unit")]
	return amount * unit, ok && unit != 0
}

func read(rec *record.Record, root *xmltree.Node) error {
	describe(rec, root)
	var rhythms []*xmltree.Node
	for _, series := range root.All("component", "series") {
		if codeOf(series) != "REPRESENTATIVE_BEAT" {
			rhythms = append(rhythms, series)
		}
	}
	if len(rhythms) == 0 {
		return record.Refuse("export it again with its rhythm strips", "it has no series of rhythm samples")
	}
	setStart(rec, root, rhythms[0])
	var strips []strip.Strip
	var clocks []clock
	for _, series := range rhythms {
		c := clock{start: rec.Start}
		if low, ok := c.seconds(series.At("effectiveTime", "low"), false); ok {
			c.seriesSeconds = low
		}
		clocks = append(clocks, c)
		rec.Comment(record.JoinKnown(series.Find("manufacturerOrganization").Text("name"), series.Find("manufacturerModelName").Text()))
		for _, set := range series.All("component", "sequenceSet") {
			own, err := stripsOf(set, c, len(strips))
			if err != nil {
				return err
			}
			strips = append(strips, own...)
		}
	}
	if err := cmp.Or(strip.CheckCount(len(strips)), strip.AssembleECG(rec, strips, nil)); err != nil {
		return err
	}
	annotate(rec, rhythms, clocks)
	return nil
}

func setStart(rec *record.Record, root, series *xmltree.Node) {
	own, whole := series.At("effectiveTime"), root.At("effectiveTime")
	for _, n := range []*xmltree.Node{series.Find("head"), own.At("low"), own.At("center"), own, whole.At("low"), whole.At("center"), whole} {
		if t, hasDate, hasClock := record.ParseTimestamp(n.Attribute("value")); hasDate && !rec.HasClock {
			rec.Start, rec.HasDate, rec.HasClock = t, hasDate, hasClock
		}
	}
}

// stripsOf reads a set of sequences: one of times, and one for each lead.
func stripsOf(set *xmltree.Node, c clock, group int) (strips []strip.Strip, err error) {
	var rateHz, startSeconds float64
	for _, sequence := range set.All("component", "sequence") {
		code, value := codeOf(sequence), sequence.At("value")
		if strings.HasPrefix(code, "TIME_") {
			if step, ok := secondsOf(value.At("increment")); ok && step > 0 {
				rateHz = rateOf(step)
			}
			var known bool
			if startSeconds, known = c.seconds(value.At("head"), code == "TIME_RELATIVE"); !known {
				startSeconds = c.seriesSeconds
			}
			continue
		}
		s, err := stripOf(value)
		s.Name, s.Group = lead.Spell(strings.TrimPrefix(sequence.At("code").Attribute("code"), "MDC_ECG_LEAD_")), group
		if err != nil {
			return nil, fmt.Errorf("lead %.30s: %w", s.Name, err)
		}
		strips = append(strips, s)
	}
	if rateHz == 0 {
		return nil, errors.New("it does not state the time between its samples")
	}
	for i := range strips {
		strips[i].RateHz, strips[i].StartSeconds = rateHz, startSeconds
	}
	return strips, nil
}

// rateOf takes a step such as 0.002778 s for the whole rate that it was rounded from.
func rateOf(stepSeconds float64) float64 {
	if whole := math.Round(1 / stepSeconds); math.Abs(1/whole-stepSeconds) <= 0.5e-6 {
		return whole
	}
	return 1 / stepSeconds
}

func stripOf(value *xmltree.Node) (s strip.Strip, err error) {
	scale, origin := value.At("scale"), value.At("origin")
	s.Unit = cmp.Or(scale.Attribute("unit"), origin.Attribute("unit"))
	if s.Step, _ = record.ParseNumber(scale.Attribute("value")); s.Step == 0 {
		return s, errors.New("it states no scale")
	}
	var ok bool
	if s.Zero, ok = record.ParseNumber(cmp.Or(origin.Attribute("value"), "0")); !ok {
		return s, errors.New("its origin is no number")
	}
	if own, other := lead.Microvolts(s.Unit), lead.Microvolts(origin.Attribute("unit")); own != 0 && other != 0 {
		s.Zero *= other / own
	}
	s.Counts, err = value.At("digits").Numbers()
	return s, err
}

func describe(rec *record.Record, root *xmltree.Node) {
	subject := root.Find("trialSubject")
	person := subject.At("subjectDemographicPerson")
	rec.Patient = record.Patient{
		Name: record.JoinKnown(person.Text("name"), person.Text("name", "given"), person.Text("name", "family")),
		ID:   subject.At("id").Attribute("extension"), Sex: record.ParseSex(person.At("administrativeGenderCode").Attribute("code")),
	}
	rec.Patient.Born, _, _ = record.ParseTimestamp(person.At("birthTime").Attribute("value"))
	const reportedAge = "21612-7" // in LOINC; it may be that at the trial's start, so a birth date goes first
	for _, observation := range root.All("controlVariable", "relatedObservation") {
		if value := observation.At("value"); codeOf(observation) == reportedAge && value.Attribute("unit") == "a" && rec.Patient.Born.IsZero() {
			rec.Patient.Age = record.ParseAge(value.Attribute("value"))
		}
	}
	for _, comment := range root.All("pertainsTo", "subjectFindingComment") {
		rec.Comment(comment.Text("text"))
	}
}
