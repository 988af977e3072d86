package report

import (
	"cmp"
	"fmt"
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
	if len(d.outcome.Episodes) == 0 {
		return
	}
	var rows []sheet.Row
	for _, lead := range d.digest.Leads {
		rows = append(rows, row(d.layout.Name(lead.Lead), fmt.Sprint(lead.Episodes), ecg.FormatLength(lead.Burden),
			digest.Share(lead.Analysable, d.digest.Length())))
	}
	d.table("ST by lead", []sheet.Column{text("Lead", 2), figure("Episodes", 2), figure("Burden", 2), figure("Assessed", 3)}, rows)
}

func (d *document) hourTable() {
	if d.layout.Duration() <= time.Hour {
		return
	}
	var rows []sheet.Row
	for _, period := range d.digest.Hours {
		hour := digest.Hour{Period: period, None: "·"}
		of, count, pauses, qtc := hour.Rhythm.Of, hour.Count, hour.Pauses(), digest.Missing
		if hour.QTc > 0 {
			qtc = digest.Whole(1000 * hour.QTc.Seconds())
		}
		r := row(withoutSeconds(d.time(hour.Start)), digest.Whole(100*hour.RhythmAssessed.Seconds()/hour.Length().Seconds()), fmt.Sprint(hour.Beats),
			digest.Whole(hour.Lowest.Rate), digest.Whole(hour.MeanRate), digest.Whole(hour.Highest.Rate),
			count(hour.Classes.V), count(of(ecg.VentricularCouplet).Count), count(of(ecg.VentricularRun).Count),
			count(hour.Classes.S), count(of(ecg.SupraventricularRun).Count), count(pauses), hour.Fibrillation(), hour.ST(), qtc)
		if hour.Burden+of(ecg.AtrialFibrillation).Time+of(ecg.VentricularFibrillation).Time > 0 || pauses+of(ecg.VentricularRun).Count > 0 {
			r.Style = sheet.Strong
		}
		rows = append(rows, r)
	}
	d.table("By hour", []sheet.Column{
		text("From", 16), figure("Read %", 13), figure("Beats", 13), figure("Low", 9), figure("Mean", 10), figure("High", 9),
		figure("V", 11), figure("V pairs", 12), figure("V runs", 12), figure("S", 11), figure("S runs", 12), figure("Pauses", 13), figure("AF", 14), figure("ST", 14), figure("QTc", 9),
	}, rows)
	d.Paragraph(sheet.Small, "Rates are in bpm, and QTc in ms. V and S are ventricular and supraventricular beats. Pauses include flat lines. "+
		"AF and ST are the time in fibrillation and in ST episodes. A dot is none, and a dash is not assessed.")
}

func (d *document) rhythmTable() {
	var rows []sheet.Row
	for _, g := range d.outcome.Groups {
		if g.Findings[0].Event == nil {
			continue
		}
		worst, from := digest.Missing, ""
		if counted := g.Counted(); len(counted) > 0 {
			worst, from = d.digest.Size(counted[0]), d.time(counted[0].Start)
		}
		rows = append(rows, row(digest.Capital(g.Kind.Words()), worst, from,
			fmt.Sprint(len(g.With(review.Accepted))), fmt.Sprint(len(g.With(review.Unreviewed))), fmt.Sprint(len(g.With(review.Rejected)))))
	}
	if len(rows) > 0 {
		d.table("Rhythm events", []sheet.Column{
			text("Kind", 52), text("The worst that stands", 50), text("From", 22), figure("Accepted", 18), figure("Unreviewed", 20), figure("Rejected", 18),
		}, rows)
	}
}

func (d *document) diaryTable() {
	if len(d.outcome.Diary) == 0 {
		return
	}
	d.Heading("Symptom diary", 14)
	for i, entry := range d.outcome.Diary {
		d.Need(2 * sheet.Body.Leading())
		d.Paragraph(sheet.Strong, joined(d.time(entry.Start), cmp.Or(d.words(entry.Text), fmt.Sprintf("entry %d", i+1))))
		d.Bullet(sheet.Body, d.digest.Around(entry.Span))
	}
	d.Paragraph(sheet.Small, fmt.Sprintf("The rate and the ST deviation are at the entry's time, and the findings within %.0f minutes of it.", digest.DiaryReach.Minutes()))
}
