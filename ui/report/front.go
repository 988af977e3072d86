package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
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
	switch {
	case d.digest.Unreviewed > 0:
		d.Badge(right, d.Y+1, fmt.Sprintf("PRELIMINARY: %d OF %d EPISODES UNREVIEWED", d.digest.Unreviewed, len(d.Episodes)), sheet.Amber, false)
	case len(d.Episodes) > 0:
		d.Badge(right, d.Y+1, "ALL EPISODES REVIEWED", sheet.Navy, true)
	}
	d.Line(d.Left, d.Y+5, d.Right(), d.Y+5, 0.6, sheet.Navy)
	d.Y += 7
	d.columns(d.patientFields(), d.recordingFields(), d.reviewFields())
	d.comments()

	d.Heading("Summary", 30)
	d.columns(d.rateFields(), d.episodeFields())
	if verdict := d.Result.Infarction; verdict != nil {
		d.Y++
		d.Paragraph(sheet.Strong, "12 leads: "+digest.Infarction(*verdict)+". The machine's verdict, unreviewed.")
	}
	warnings := d.Warnings
	if !d.Anonymous {
		warnings = slices.Concat(d.Recording.Warnings, d.Result.Warnings, warnings)
	}
	for _, warning := range warnings {
		d.Y++
		d.Paragraph(sheet.Body.In(sheet.Red), "Warning: "+warning)
	}
}

// columns prints lists of fields side by side.
func (d *document) columns(lists ...[]field) {
	const gap, mostLines = 4, 6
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
	fields := []field{{"Patient", cmp.Or(p.Name, "name not recorded")}, {"ID", p.ID}, {"Sex", p.Sex}}
	if p.Age > 0 {
		fields = append(fields, field{"Age", digest.Count(p.Age, "year")})
	}
	if !p.Born.IsZero() {
		fields = append(fields, field{"Born", p.Born.Format(time.DateOnly)})
	}
	return fields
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

func (d *document) rateFields() []field {
	s := d.digest
	analysable := field{"Analysable time", digest.Share(s.Analysable, s.Length())}
	beats := field{"Beats", fmt.Sprintf("%d, of which %d ectopic", s.Beats, s.Ectopic)}
	if math.IsNaN(float64(s.Lowest.Rate)) {
		return []field{{"Heart rate", "cannot be measured"}, beats, analysable}
	}
	return []field{
		{"Lowest heart rate", digest.Rate(s.Lowest.Rate) + " at " + d.time(s.Lowest.Time)},
		{"Mean heart rate", digest.Rate(s.MeanRate)},
		{"Highest heart rate", digest.Rate(s.Highest.Rate) + " at " + d.time(s.Highest.Time)},
		{"Longest pause", digest.Pause(s.LongestPause) + " at " + d.time(s.LongestPause.Start)},
		beats, analysable,
	}
}

func (d *document) episodeFields() []field {
	s := d.digest
	if len(d.Episodes) == 0 {
		return []field{{"ST episodes", digest.NoEpisodes(d.Result.Params.Protocol, s.Analysable, s.Length())}}
	}
	fields := []field{
		{"ST episodes", fmt.Sprintf("%d: %d ischemic, %d rate-related", s.Episodes, s.Episodes-s.RateRelated, s.RateRelated)},
		{"Review", s.Progress()},
		{"Burden", digest.Share(s.Burden, s.Analysable)},
	}
	which := func(i int) string {
		e := d.Episodes[i]
		return fmt.Sprintf(" in %s at %s (no. %d)", d.layout.Name(e.Lead), d.time(e.Peak), i+1)
	}
	if s.DeepestIndex >= 0 {
		fields = append(fields,
			field{"Deepest", digest.Deviation(s.Deepest.Deviation) + which(s.DeepestIndex)},
			field{"Longest", ecg.FormatLength(s.Longest.Length()) + which(s.LongestIndex)})
	}
	if shifts := len(d.Result.Shifts); shifts > 0 {
		fields = append(fields, field{"Sudden shifts", fmt.Sprintf("%d, not counted as episodes", shifts)})
	}
	return fields
}
