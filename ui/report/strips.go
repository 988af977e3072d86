package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/report/internal/sheet"
)

const (
	scaleNote = "25 mm/s, 10 mm/mV, as recorded; printed at 100 %, each calibration pulse is 10 mm high. " +
		"Beats are N conducted, S supraventricular, V ventricular, F fusion, P paced or Q unknown."
	captionHeight = 7
	// stripsHeight is about six pages. Past it, only the strips that must be there are printed.
	stripsHeight = 1300
)

// cut is a trace that is yet to be read.
type cut struct {
	label      string
	lead       ecg.Lead
	at, length time.Duration // at is its middle
	lettered   bool
}

// strip reads traces, each moved to lie inside the recording and labelled with its start.
func (d *document) strip(cuts ...cut) (sheet.Strip, error) {
	strip := sheet.Strip{RateHz: d.layout.RateHz}
	for _, c := range cuts {
		start := max(min(c.at-c.length/2, d.layout.Duration()-c.length), 0)
		trace := sheet.Trace{Label: joined(c.label, d.time(start)), Microvolts: make([]float32, d.layout.Sample(c.length))}
		if c.lettered {
			for _, b := range ecg.BeatsIn(d.Result.Beats, ecg.Span{Start: start, End: start + c.length}) {
				trace.Marks = append(trace.Marks, sheet.Mark{At: b.Peak - start, Letter: b.Class.String(), Loud: b.Class != ecg.ClassN})
			}
		}
		leads := make([][]float32, len(d.layout.Channels))
		if index := d.layout.Index(c.lead); index >= 0 {
			leads[index] = trace.Microvolts
		} else {
			// The review has an episode in a lead that was not opened.
			trace.Microvolts = slices.Repeat([]float32{float32(math.NaN())}, len(trace.Microvolts))
		}
		if err := d.Source.Read(leads, d.layout.Sample(start)); err != nil {
			return strip, err
		}
		strip.Traces = append(strip.Traces, trace)
	}
	return strip, nil
}

// stripLeads are all leads, or three of more: those asked for, then the usual ones.
func (d *document) stripLeads(first ...ecg.Lead) []ecg.Lead {
	const most = 3
	ordered := digest.Ordered(d.layout)
	wanted := slices.Clone(first)
	if twelve := digest.Standard(d.layout); twelve != nil {
		wanted = append(wanted, twelve[1], twelve[6], twelve[10]) // II, V1 and V5
	}
	var leads []ecg.Lead
	for _, lead := range append(wanted, ordered...) {
		if len(leads) < most && !slices.Contains(leads, lead) {
			leads = append(leads, lead)
		}
	}
	slices.SortStableFunc(leads, func(a, b ecg.Lead) int { return slices.Index(ordered, a) - slices.Index(ordered, b) })
	return leads
}

// read gives a row of paper for each of an exhibit's rows, and their height with its caption.
func (d *document) read(x exhibit) (strips []sheet.Strip, height float64, err error) {
	height = captionHeight
	for _, cuts := range x.rows {
		strip, err := d.strip(cuts...)
		if err != nil {
			return nil, 0, err
		}
		strips, height = append(strips, strip), height+strip.Height()
	}
	return strips, height, nil
}

// strips prints the exhibits that there is room for, section by section.
func (d *document) strips() error {
	var chosen []exhibit
	var used float64
	all := d.exhibits()
	for _, x := range all {
		if x.optional && x.note == "" && !d.All && used > stripsHeight {
			continue
		}
		_, height, err := d.read(x)
		if err != nil {
			return err
		}
		chosen, used = append(chosen, x), used+height
	}
	slices.SortStableFunc(chosen, func(a, b exhibit) int {
		return cmp.Or(cmp.Compare(a.section, b.section), cmp.Compare(a.order, b.order))
	})
	for i, x := range chosen {
		strips, height, err := d.read(x)
		if err != nil {
			return err
		}
		const mostTogether = 200
		if height = min(height, mostTogether); i == 0 || x.section != chosen[i-1].section {
			d.Heading(sectionTitles[x.section], height+1+2*sheet.Small.Leading())
			if d.Y -= 2; i == 0 {
				d.Y++
				d.Paragraph(sheet.Small, scaleNote)
			}
		}
		d.Need(height)
		d.caption(x)
		for _, strip := range strips {
			d.Strip(strip)
		}
		if x.note != "" {
			d.Y++
			d.Paragraph(sheet.Body, x.note)
		}
	}
	if left := len(all) - len(chosen); left > 0 {
		d.Y += 2
		d.Paragraph(sheet.Body, fmt.Sprintf("The worst of each kind is shown. Left out: %s, which holterm report --all prints.", digest.Count(left, "more strip")))
	}
	return nil
}

func (d *document) caption(x exhibit) {
	const badgeRoom = 28
	d.Y += captionHeight
	used := d.Text(d.Left, d.Y-2, sheet.Strong, x.title) + 3
	d.Text(d.Left+used, d.Y-2, sheet.Body, d.Fit(sheet.Body, x.details, sheet.Width-used-badgeRoom))
	switch x.status {
	case review.Accepted:
		d.Badge(d.Right(), d.Y-2, "ACCEPTED", sheet.Red, true)
	case review.Rejected:
		d.Badge(d.Right(), d.Y-2, "REJECTED", sheet.Grey, false)
	case review.Unreviewed:
		d.Badge(d.Right(), d.Y-2, "UNREVIEWED", sheet.Amber, false)
	}
}
