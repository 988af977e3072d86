package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/report/internal/sheet"
)

// field is a label and its value. One with no value is not printed.
type field struct{ label, value string }

// front prints whose recording it is and what was found.
func (d *document) front() {
	d.Text(d.Left, d.Y+2, sheet.Style{Points: 19, Bold: true, Colour: sheet.Navy}, title)
	right := d.Right()
	if d.Recording.Simulated {
		right -= d.Badge(right, d.Y+1, "SIMULATED: NOT A PATIENT", sheet.Amber, true) + 2
	}
	if d.outcome.Final() {
		d.Badge(right, d.Y+1, "REVIEW FINISHED", sheet.Navy, true)
	} else {
		d.Badge(right, d.Y+1, "PRELIMINARY", sheet.Amber, false)
	}
	d.Line(d.Left, d.Y+5, d.Right(), d.Y+5, 0.6, sheet.Navy)
	d.Y += 7
	d.columns(d.patientFields(), d.recordingFields(), d.reviewFields())
	d.comments()
	for _, typed := range []review.Field{review.Indication, review.Medication} {
		if text := d.outcome.Fields[typed]; text != "" {
			d.Y++
			d.Paragraph(sheet.Body, digest.Capital(typed.Words())+": "+text)
		}
	}
	d.conclusion()
	d.critical()
	d.figures()
	d.twelveLeads()
	d.limits()
}

// field is what the reviewer typed, or else what the file says.
func (d *document) field(typed review.Field, inFile string) string {
	return cmp.Or(d.outcome.Fields[typed], inFile)
}

// gap parts two columns.
const gap = 4

// columns prints lists of fields side by side.
func (d *document) columns(lists ...[]field) {
	const mostLines = 6
	width, bottom := (sheet.Width+gap)/float64(len(lists)), d.Y
	label := sheet.Body.In(sheet.Grey)
	for i, fields := range lists {
		var indent float64
		for _, f := range fields {
			indent = max(indent, d.Measure(label, f.label)+3)
		}
		x, y := d.Left+float64(i)*width, d.Y
		for _, f := range fields {
			lines := d.Wrap(sheet.Strong, f.value, width-gap-indent)
			if len(lines) > mostLines {
				lines = append(lines[:mostLines-1], "…")
			}
			for j, line := range lines {
				if y += sheet.Body.Leading() + 0.3; j == 0 {
					d.Text(x, y-1, label, f.label)
				}
				d.Text(x+indent, y-1, sheet.Strong, line)
			}
		}
		bottom = max(bottom, y)
	}
	d.Y = bottom
}

func (d *document) patientFields() []field {
	if d.Anonymous {
		return []field{{"Patient", "anonymous"}}
	}
	p := d.Recording.Patient
	var age, born string
	if p.Age > 0 && d.outcome.Fields[review.PatientBorn] == "" {
		age = digest.Count(p.Age, "year")
	}
	if !p.Born.IsZero() {
		born = p.Born.Format(time.DateOnly)
	}
	return []field{
		{"Patient", cmp.Or(d.field(review.PatientName, p.Name), "name not recorded")}, {"ID", d.field(review.PatientID, p.ID)},
		{"Sex", d.field(review.PatientSex, p.Sex)}, {"Age", age}, {"Born", d.field(review.PatientBorn, born)},
	}
}

func (d *document) recordingFields() []field {
	var start []string
	if d.Recording.HasDate {
		start = append(start, d.Recording.Start.Format(time.DateOnly))
	}
	if d.Recording.HasClock {
		start = append(start, d.Recording.Start.Format(time.TimeOnly))
	}
	var names []string
	for _, channel := range d.layout.Channels {
		names = append(names, channel.Name)
	}
	leads := strings.Join(names, ", ")
	if len(names) > 3 {
		leads = fmt.Sprint(len(names))
	}
	return []field{
		{"Recording", d.Recording.Name},
		{"Start", strings.Join(start, " ")},
		{"Length", ecg.FormatLength(d.layout.Duration())},
		{"Leads", fmt.Sprintf("%s at %.5g Hz", leads, d.layout.RateHz)},
	}
}

func (d *document) reviewFields() []field {
	release, _, _ := strings.Cut(d.program(), " (") // the method names the commit
	fields := []field{{"Reviewer", cmp.Or(d.Reviewer, "none")}, {"Program", release}}
	if !d.Anonymous {
		fields = append(fields, field{"Printed", d.printed.Format("2006-01-02 15:04 MST")})
	}
	times := "from the start"
	if d.countsDays() {
		times = "day (d1, d2…) and clock"
	} else if d.Recording.HasClock {
		times = "time of day"
	}
	return append(fields, field{"Times", times})
}

// comments prints the start of what the file's header says, such as medication.
func (d *document) comments() {
	const mostLines = 3
	if len(d.Recording.Comments) == 0 {
		return
	}
	lines := d.Wrap(sheet.Small, "From the file: "+joined(slices.Clone(d.Recording.Comments)...), sheet.Width-3)
	if len(lines) > mostLines {
		lines = append(lines[:mostLines-1], lines[mostLines-1]+" …")
	}
	d.Y++
	for _, line := range lines {
		d.Paragraph(sheet.Small, line)
	}
}
