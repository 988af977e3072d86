package report

import (
	"fmt"
	"slices"

	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/report/internal/sheet"
)

func (d *document) conclusion() {
	d.Heading("Conclusion", 10)
	d.Y--
	switch text := d.outcome.Fields[review.Conclusion]; {
	case text != "":
		d.Paragraph(sheet.Style{Points: 10, Colour: sheet.Ink}, text)
	case d.Anonymous:
		d.Paragraph(sheet.Body.In(sheet.Grey), "Any conclusion is left out, since it may name the patient.")
	default:
		d.Paragraph(sheet.Body.In(sheet.Grey), "The reviewer has written none.")
	}
	status, style := "Preliminary: "+d.outcome.Preliminary+".", sheet.Body.In(sheet.Amber)
	if d.outcome.Final() {
		status, style = "The review was finished by "+d.outcome.Reviewer, sheet.Body.In(sheet.Grey)
		if !d.Anonymous {
			status += " on " + d.outcome.Finished.Local().Format("2006-01-02 at 15:04 MST")
		}
		status += "."
	}
	if left := d.undecided(); left > 0 {
		status += fmt.Sprintf(" Neither accepted nor rejected, and counted as the machine found them: %s.", digest.Count(left, "finding"))
	}
	d.Y++
	d.Paragraph(style, status)
}

func (d *document) undecided() int {
	if d.Review == nil { // the outcome has not counted the caller's episodes
		return d.outcome.ToReview + d.digest.Unreviewed
	}
	return d.outcome.ToReview
}

func (d *document) critical() {
	d.Heading("Critical findings", 10)
	d.Y--
	headlines := d.digest.Headlines(d.time)
	if len(headlines) == 0 {
		d.Paragraph(sheet.Body, d.digest.NoHeadlines())
	}
	for _, h := range headlines {
		if h.Unreviewed > 0 {
			h.Text += fmt.Sprintf(" (%d unreviewed)", h.Unreviewed)
		}
		d.Bullet(sheet.Strong.In(sheet.Red), h.Text)
	}
}

// figures prints the sections two by two, and a last odd one across the page.
func (d *document) figures() {
	d.Heading("Summary", 40)
	d.Y -= 3
	for pair := range slices.Chunk(d.digest.Sections(d.time), 2) {
		lists, rows := make([][]field, len(pair)), 0
		for i, section := range pair {
			for _, row := range section.Rows {
				lists[i] = append(lists[i], field{row.Label, row.Value})
			}
			rows = max(rows, len(section.Rows))
		}
		// Some values take two lines.
		d.Need(float64(rows+4) * sheet.Body.Leading())
		d.Y += 5
		for i, section := range pair {
			d.Text(d.Left+float64(i)*(sheet.Width+gap)/2, d.Y-0.6, sheet.Strong.In(sheet.Navy), section.Title)
		}
		d.columns(lists...)
	}
}

func (d *document) twelveLeads() {
	verdict, twelve := d.Result.Infarction, d.Result.TwelveLeads
	if verdict == nil {
		return
	}
	say := func(kind review.Kind, text string) {
		style := sheet.Body
		switch f, found := d.outcome.Finding(review.ID(kind)); {
		case !found:
		case f.Status == review.Rejected:
			text, style = digest.RejectedByReviewer+text, sheet.Body.In(sheet.Grey)
		default:
			text, style = joined(text, string(f.Status), d.words(f.Note)), sheet.Strong
		}
		d.Bullet(style, text)
	}
	d.Heading("Twelve leads", 16)
	d.Y--
	if twelve == nil {
		say(review.InfarctionPattern, verdict.Words())
		return
	}
	d.Bullet(sheet.Body, digest.Capital(twelve.Measurements.Words()))
	say(review.InfarctionPattern, joined(verdict.Words(), twelve.SignWords()))
	say(review.AcuteElevation, joined(twelve.ElevationWords(), d.words(twelve.ThresholdWords()))) // the thresholds tell sex and age
}

// limits says where "nothing found" does not hold, and passes on the warnings.
func (d *document) limits() {
	d.Heading("Not assessed", 12)
	d.Y--
	said := d.digest.NotAssessed()
	for _, sentence := range append(said, digest.NeverAssessed) {
		d.Bullet(sheet.Body, sentence)
	}
	warnings := d.Warnings
	if !d.Anonymous {
		warnings = slices.Concat(d.Recording.Warnings, warnings)
	}
	for _, warning := range slices.Concat(warnings, d.Result.Warnings) {
		if !slices.Contains(said, warning) {
			d.Y++
			d.Paragraph(sheet.Body.In(sheet.Red), "Warning: "+warning)
		}
	}
}

func (d *document) notes() {
	if len(d.outcome.Notes) == 0 {
		return
	}
	d.Heading("Notes", 8)
	for _, note := range d.outcome.Notes {
		d.Bullet(sheet.Body, d.time(note.Start)+": "+note.Text)
	}
}
