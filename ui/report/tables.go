package report

import (
	"fmt"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/report/internal/sheet"
)

func text(title string, share float64) sheet.Column { return sheet.Column{Title: title, Share: share} }

func figure(title string, share float64) sheet.Column {
	return sheet.Column{Title: title, Share: share, Align: sheet.Right}
}

func row(cells ...string) sheet.Row { return sheet.Row{Cells: cells, Style: sheet.Body} }

// table keeps a short table on one page, and the start of a long one with its heading.
func (d *document) table(title string, columns []sheet.Column, rows []sheet.Row) {
	d.Heading(title, float64(1+min(len(rows), 6))*sheet.RowHeight)
	d.Y -= 1.5
	d.Table(columns, rows)
}

func (d *document) leadTable() {
	if len(d.Episodes) == 0 && d.layout.Duration() < time.Minute {
		return
	}
	var rows []sheet.Row
	for _, lead := range d.digest.Leads {
		rows = append(rows, row(d.layout.Name(lead.Lead), fmt.Sprint(lead.Episodes), ecg.FormatLength(lead.Burden),
			digest.Percent(lead.Burden, lead.Analysable), digest.Share(lead.Analysable, d.digest.Length())))
	}
	d.table("By lead", []sheet.Column{text("Lead", 2), figure("Episodes", 2), figure("Burden", 2), figure("Of analysable time", 3), figure("Analysable", 3)}, rows)
}

func (d *document) episodeTable() {
	if len(d.Episodes) == 0 {
		return
	}
	columns := []sheet.Column{
		figure("No.", 9), text("Lead", 15), text("Start", 22), figure("Length", 15), figure("Peak", 18),
		figure("Rate at peak", 20), text("  Class", 22),
	}
	classifiers := digest.Classifiers(d.Result.Params)
	for _, classifier := range classifiers {
		columns = append(columns, figure(string(classifier), max(10, 2.1*float64(len(classifier)))))
	}
	columns = append(columns, text("  Review", 27))

	var rows []sheet.Row
	for i, e := range d.Episodes {
		r := row(fmt.Sprint(i+1), d.layout.Name(e.Lead), d.time(e.Start), ecg.FormatLength(e.Length()),
			digest.Deviation(e.Deviation), digest.Rate(d.Result.HeartRate.At(e.Peak)), "  "+string(e.Class))
		for _, classifier := range classifiers {
			score := digest.Missing
			if verdict, ok := e.Verdict(classifier); ok {
				score = fmt.Sprintf("%.2f", verdict.Score)
			}
			r.Cells = append(r.Cells, score)
		}
		status := string(e.Status)
		if e.Edited {
			status += " *"
		}
		r.Cells = append(r.Cells, "  "+status)
		switch e.Status {
		case review.Accepted:
			r.Style = sheet.Strong
		case review.Rejected:
			r.Style = sheet.Body.In(sheet.Grey)
			r.Struck = len(r.Cells) - 1
		}
		rows = append(rows, r)
	}
	d.table("Episodes", columns, rows)
	d.Paragraph(sheet.Small, "Bold: accepted by the reviewer. Plain: found by the machine and unreviewed. Struck out: rejected, and counted in no figure. "+
		"* Added or changed by the reviewer. Scores run from 0 to 1, higher for a more ischemic pattern.")
}

func (d *document) hourTable() {
	if d.layout.Duration() <= time.Hour {
		return
	}
	var rows []sheet.Row
	for _, hour := range d.digest.Hours {
		r := row(withoutSeconds(d.time(hour.Start)), digest.Percent(hour.Analysable, hour.Length()), fmt.Sprint(hour.Beats), fmt.Sprint(hour.Ectopic),
			digest.Whole(hour.Lowest.Rate), digest.Whole(hour.MeanRate), digest.Whole(hour.Highest.Rate), fmt.Sprint(hour.Episodes), ecg.FormatLength(hour.Burden))
		if hour.Burden > 0 {
			r.Style = sheet.Strong
		}
		rows = append(rows, r)
	}
	var columns []sheet.Column
	for title := range strings.SplitSeq("Analysable,Beats,Ectopic,Lowest bpm,Mean bpm,Highest bpm,Episodes,Burden", ",") {
		columns = append(columns, figure(title, 1))
	}
	d.table("By hour", append([]sheet.Column{text("From", 0.9)}, columns...), rows)
}
