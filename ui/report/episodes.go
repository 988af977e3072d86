package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/report/internal/sheet"
)

// byWeight lists the positions of the episodes: the accepted, the unreviewed and the rejected, each deepest first.
func (d *document) byWeight() []int {
	episodes, order := d.outcome.Episodes, []review.Status{review.Accepted, review.Unreviewed, review.Rejected}
	positions := make([]int, len(episodes))
	for i := range positions {
		positions[i] = i
	}
	slices.SortStableFunc(positions, func(i, j int) int {
		a, b := episodes[i], episodes[j]
		return cmp.Or(slices.Index(order, a.Status)-slices.Index(order, b.Status), cmp.Compare(math.Abs(float64(b.Deviation)), math.Abs(float64(a.Deviation))))
	})
	return positions
}

func (d *document) episodeTable() {
	const mostRows = 100
	listed := d.byWeight()
	if len(listed) == 0 {
		return
	}
	if !d.All {
		listed = listed[:min(len(listed), mostRows)]
	}
	slices.Sort(listed)
	columns := []sheet.Column{
		figure("No.", 8), text("Lead", 13), text("Start", 20), figure("Length", 14), figure("Deviation", 16), figure("Level", 12), figure("Slope", 11),
		figure("bpm", 9), text(" Class", 21), text("Ischemia", 23), figure("kde", 9), figure("svm", 9), text(" Review", 22),
	}
	var rows []sheet.Row
	for _, i := range listed {
		rows = append(rows, d.episodeRow(i))
	}
	d.table("ST episodes", columns, rows)
	if left := len(d.outcome.Episodes) - len(listed); left > 0 {
		d.Paragraph(sheet.Body, fmt.Sprintf("Left out of this table, as the shallowest or as rejected: %s. holterm report --all lists them.", digest.Count(left, "episode")))
	}
	d.Paragraph(sheet.Small, "Deviation and level are in µV at the peak, and the slope in mV/s. A class with ? is not sure, and counts as ischemic. "+
		"Ischemia is the chance that experts would mark it there; kde and svm run from 0 to 1. † In atrial fibrillation. "+
		"Bold: accepted. Struck out: rejected, and in no figure. * Added or changed by the reviewer.")
}

func (d *document) episodeRow(i int) sheet.Row {
	e := d.outcome.Episodes[i]
	trend, _ := d.Result.Trend(e.Lead)
	class, chance, status := " "+e.ClassWords(), digest.Missing, " "+string(e.Status)
	if e.InFibrillation {
		class += " †"
	}
	if e.Probability > 0 {
		chance = fmt.Sprintf("%s %.2f", e.Likelihood(), e.Probability)
	}
	if e.Edited {
		status += " *"
	}
	r := row(fmt.Sprint(i+1), d.layout.Name(e.Lead), d.time(e.Start), ecg.FormatLength(e.Length()),
		signed(float64(e.Deviation), 0), signed(float64(trend.Level.At(e.Peak)), 0), signed(float64(trend.Slope.At(e.Peak))/1000, 1),
		digest.Whole(d.Result.HeartRate.At(e.Peak)), class, chance)
	for _, classifier := range []ecg.Classifier{"kde", "svm"} {
		score := digest.Missing
		if verdict, ok := e.Verdict(classifier); ok {
			score = fmt.Sprintf("%.2f", verdict.Score)
		}
		r.Cells = append(r.Cells, score)
	}
	r.Cells = append(r.Cells, status)
	switch e.Status {
	case review.Accepted:
		r.Style = sheet.Strong
	case review.Rejected:
		r.Style, r.Struck = sheet.Body.In(sheet.Grey), len(r.Cells)-1
	}
	return r
}

func signed(v float64, decimals int) string {
	if math.IsNaN(v) {
		return digest.Missing
	}
	return fmt.Sprintf("%+.*f", decimals, v)
}
