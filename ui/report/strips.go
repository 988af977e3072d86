package report

import (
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
	scaleNote     = "25 mm/s, 10 mm/mV, as recorded. Print at 100 %: each calibration pulse is then 10 mm high."
	captionHeight = 7
)

// cut is a trace that is yet to be read.
type cut struct {
	label      string
	lead       ecg.Lead
	at, length time.Duration // at is its middle
}

// strip reads traces, each moved to lie inside the recording and labelled with its start.
func (d *document) strip(cuts ...cut) (sheet.Strip, error) {
	strip := sheet.Strip{RateHz: d.layout.RateHz}
	for _, c := range cuts {
		start := max(min(c.at-c.length/2, d.layout.Duration()-c.length), 0)
		trace := sheet.Trace{Label: joined(c.label, d.time(start)), Microvolts: make([]float32, d.layout.Sample(c.length))}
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

// stripHeading keeps the strips given with it, as far as a page holds them.
func (d *document) stripHeading(title string, together ...sheet.Strip) {
	const most = 200
	height := sheet.Small.Leading() + 1
	for _, strip := range together {
		if height+strip.Height() < most {
			height += strip.Height()
		}
	}
	if len(together) == 1 {
		height += captionHeight
	}
	d.Heading(title, height)
	d.Y -= 1.5
	d.Paragraph(sheet.Small, scaleNote)
}

// allLeads prints every lead at the mean heart rate. More than six go in two columns.
func (d *document) allLeads() error {
	leads, columns := digest.Ordered(d.layout), 1
	if len(leads) > 6 {
		columns = 2
	}
	rows := (len(leads) + columns - 1) / columns
	if digest.Standard(d.layout) != nil {
		rows = 6 // limb leads beside chest leads, and the rest below them
	}
	var strips []sheet.Strip
	for part := range slices.Chunk(leads, rows*columns) {
		for first := range min(rows, (len(part)+columns-1)/columns) {
			var cuts []cut
			for i := first; i < len(part); i += (len(part) + columns - 1) / columns {
				length := (sheet.Room(columns) / time.Duration(columns)).Truncate(200 * time.Millisecond)
				cuts = append(cuts, cut{d.layout.Name(part[i]), part[i], d.digest.Typical, length})
			}
			strip, err := d.strip(cuts...)
			if err != nil {
				return err
			}
			strips = append(strips, strip)
		}
	}
	d.stripHeading("All leads at the mean heart rate", strips...)
	d.Y++
	for _, strip := range strips {
		d.Strip(strip)
	}
	return nil
}

func (d *document) episodeStrips() error {
	const beforeLength = 2400 * time.Millisecond
	for i, e := range d.Episodes {
		name, before := d.layout.Name(e.Lead), digest.Phases(e.Episode, d.layout.Duration())[0]
		strip, err := d.strip(
			cut{name + " before", e.Lead, before.At, beforeLength},
			cut{joined(name+" at the peak", digest.Rate(d.Result.HeartRate.At(e.Peak))), e.Lead, e.Peak, sheet.Room(2) - beforeLength})
		if err != nil {
			return err
		}
		if i == 0 {
			d.stripHeading("Episode strips", strip)
		}
		details := joined(name, d.time(e.Start)+" to "+d.time(e.End), ecg.FormatLength(e.Length()), digest.Deviation(e.Deviation), string(e.Class))
		if d.Recording.HasClock {
			details = joined(details, ecg.FormatTime(e.Start)+" elapsed") // to find it in the viewer and the exports
		}
		d.caption(fmt.Sprintf("Episode %d", i+1), details, strip)
		switch e.Status {
		case review.Accepted:
			d.Badge(d.Right(), d.Y-2, "ACCEPTED", sheet.Red, true)
		case review.Rejected:
			d.Badge(d.Right(), d.Y-2, "REJECTED", sheet.Grey, false)
		default:
			d.Badge(d.Right(), d.Y-2, "UNREVIEWED", sheet.Amber, false)
		}
		d.Strip(strip)
		if e.Note != "" {
			d.Y++
			d.Paragraph(sheet.Body, fmt.Sprintf("Note on episode %d: %s", i+1, e.Note))
		}
	}
	return nil
}

// caption keeps a strip's title on the same page as the strip.
func (d *document) caption(title, details string, strip sheet.Strip) {
	const badgeRoom = 28
	d.Need(captionHeight + strip.Height())
	d.Y += captionHeight
	used := d.Text(d.Left, d.Y-2, sheet.Strong, title) + 3
	d.Text(d.Left+used, d.Y-2, sheet.Body, d.Fit(sheet.Body, details, sheet.Width-used-badgeRoom))
}

// rateStrips prints the extremes of the rhythm, each in a lead that can be read there.
func (d *document) rateStrips() error {
	s := d.digest
	if math.IsNaN(float64(s.Lowest.Rate)) {
		return nil
	}
	moments := []struct {
		title, value string
		at           time.Duration
	}{
		{"Lowest heart rate", digest.Rate(s.Lowest.Rate), s.Lowest.Time},
		{"Highest heart rate", digest.Rate(s.Highest.Rate), s.Highest.Time},
		{"Longest pause", digest.Pause(s.LongestPause), s.MidPause()},
	}
	if d.layout.Duration() < time.Minute {
		moments = moments[2:] // all three would show the same beats
	}
	for i, moment := range moments {
		lead := d.readableLead(moment.at)
		strip, err := d.strip(cut{d.layout.Name(lead), lead, moment.at, sheet.Room(1)})
		if err != nil {
			return err
		}
		if i == 0 {
			d.stripHeading("Rhythm strips", strip)
		}
		d.caption(moment.title, moment.value, strip)
		d.Strip(strip)
	}
	return nil
}

func (d *document) readableLead(at time.Duration) ecg.Lead {
	leads := digest.Ordered(d.layout)
	if digest.Standard(d.layout) != nil {
		leads[0], leads[1] = leads[1], leads[0] // II is the usual rhythm lead
	}
	readable := func(lead ecg.Lead) bool { return !ecg.Covers(ecg.SpansOf(d.Result.Unreadable, lead), at) }
	return leads[max(slices.IndexFunc(leads, readable), 0)]
}
