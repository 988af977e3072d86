// Package report prints a reviewed recording as a vector PDF.
package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/report/internal/sheet"
)

// Report is what is printed.
type Report struct {
	// Recording describes the patient and the recording. For samples that have no
	// file, it needs only Name and Simulated.
	Recording *store.Recording
	// Source gives the strips; the default is Recording.
	Source ecg.Source
	Result *analysis.Result
	// Review is laid over Result, and takes the place of Episodes and Corrections.
	// Without one the report is preliminary.
	Review *review.Review
	// Episodes are Result's with the review laid over them.
	Episodes []review.Episode
	// Corrections are the reviewer's, with which Result was made.
	Corrections ecg.Corrections
	// Warnings are printed with those of Recording and Result.
	Warnings []string

	Reviewer string
	// Version is that of the program.
	Version string
	// Paper is A4 by default.
	Paper Paper
	// Anonymous leaves out the patient, the recording's name, every date and
	// time of day, and all free text but the reviewer's name and the leads'.
	Anonymous bool
	// All prints every row and strip, where a long report would keep to the worst.
	All bool
}

// Paper is a size of page.
type Paper string

// The sizes.
const (
	A4     Paper = "a4"
	Letter Paper = "letter"
)

// LocalPaper is the size in use where a locale such as "en_US.UTF-8" is.
func LocalPaper(getenv func(string) string) Paper {
	locale := cmp.Or(getenv("LC_ALL"), getenv("LC_PAPER"), getenv("LANG"))
	_, country, _ := strings.Cut(locale, "_")

	onLetter := []string{"US", "CA", "MX", "CL", "CO", "CR", "GT", "NI", "PA", "PH", "PR", "SV", "VE"}
	if slices.Contains(onLetter, country[:min(len(country), 2)]) {
		return Letter
	}
	return A4
}

func (p Paper) millimetres() (width, height float64, err error) {
	switch p {
	case A4, "":
		return 210, 297, nil
	case Letter:
		return 215.9, 279.4, nil
	default:
		return 0, 0, fmt.Errorf("the paper %q is neither %s nor %s", string(p), A4, Letter)
	}
}

// document is a report on its way onto the pages.
type document struct {
	Report
	*sheet.Sheet
	layout  ecg.Layout
	digest  digest.Digest
	outcome *review.Outcome
	printed time.Time
}

// Write prints a report. It writes nothing if the samples cannot be read.
func Write(w io.Writer, r Report) error {
	width, height, err := r.Paper.millimetres()
	if err != nil {
		return err
	}
	if r.Source == nil {
		r.Source = r.Recording
	}
	d := &document{Report: r, layout: r.Result.Layout, printed: time.Now()}
	d.takeReview()
	if r.Anonymous {
		d.anonymise()
	}
	var clock time.Time
	if d.Recording.HasClock {
		clock = d.Recording.Start
	}
	d.digest = digest.Of(d.Result, d.outcome, clock)
	about := sheet.Metadata{Title: title + ": " + d.Recording.Name, Author: d.Reviewer, Creator: d.program(), Date: d.printed}
	if d.Sheet, err = sheet.New(width, height, about); err != nil {
		return err
	}

	d.front()
	d.trends()
	d.hourTable()
	d.rhythmTable()
	d.leadTable()
	d.episodeTable()
	d.diaryTable()
	d.notes()
	if err := d.strips(); err != nil {
		return err
	}
	d.method()
	return d.Finish(w, d.margins)
}

// takeReview makes an outcome of the document's own, which it may change.
func (d *document) takeReview() {
	if d.Review == nil {
		rest := *d.Result
		rest.Episodes = nil
		d.outcome = d.Review.Over(&rest)
		d.outcome.Episodes, d.outcome.Preliminary = slices.Clone(d.Episodes), "the review is not finished"
		return
	}
	d.outcome, d.Corrections = d.Review.Over(d.Result), d.Review.Corrections()
	for i, e := range d.outcome.Episodes {
		if len(e.Verdicts) == 0 && d.layout.Index(e.Lead) >= 0 {
			// Without them the table has dashes, which is no reason to print nothing.
			d.outcome.Episodes[i].Verdicts, _ = d.Result.Judge(context.Background(), ecg.Stretch{Lead: e.Lead, Span: e.Span})
		}
	}
}

// anonymise starts from an empty description rather than clearing fields, so
// that one added later is left out too.
func (d *document) anonymise() {
	warnings := len(d.Warnings) + len(d.Recording.Warnings)
	d.Recording = &store.Recording{Name: "anonymous", Simulated: d.Recording.Simulated}
	d.Warnings, d.printed = nil, time.Unix(0, 0).UTC()
	if warnings > 0 {
		d.Warnings = []string{digest.Count(warnings, "warning") + " left out, since a warning may name a file; see the full report."}
	}
	d.outcome.Fields, d.outcome.Notes = nil, nil
	if d.outcome.StartedFrom != "" {
		d.outcome.StartedFrom = "an annotation file"
	}
}

// words is free text, which may name the patient.
func (d *document) words(typed string) string {
	if d.Anonymous {
		return ""
	}
	return typed
}

const title = "Holter ECG report"

func (d *document) program() string { return strings.TrimSpace("holterm " + d.Version) }

// time writes the time of day where that is known, and else the time since the start.
func (d *document) time(t time.Duration) string {
	if !d.Recording.HasClock {
		return ecg.FormatTime(t)
	}
	text := d.Recording.Start.Add(t).Format(time.TimeOnly)
	if d.countsDays() {
		text = fmt.Sprintf("d%d %s", d.day(t), text)
	}
	return text
}

// countsDays reports whether a time of day can occur twice.
func (d *document) countsDays() bool {
	return d.Recording.HasClock && d.layout.Duration() > 24*time.Hour
}

// day counts calendar days from 1.
func (d *document) day(t time.Duration) int {
	midnight := d.Recording.Start.Truncate(24 * time.Hour)
	return 1 + int(d.Recording.Start.Add(t).Sub(midnight)/(24*time.Hour))
}

func (d *document) margins(page, pages int, top, bottom float64) {
	if page > 1 {
		name, id := d.field(review.PatientName, d.Recording.Patient.Name), d.field(review.PatientID, d.Recording.Patient.ID)
		d.Text(d.Left, top-7, sheet.Small, d.Fit(sheet.Small, joined(title, d.Recording.Name, name, id), sheet.Width-55))
		right := d.Right()
		if d.Recording.Simulated {
			right -= d.Badge(right, top-7, "SIMULATED", sheet.Amber, true) + 2
		}
		if !d.outcome.Final() {
			d.Badge(right, top-7, "PRELIMINARY", sheet.Amber, false)
		}
		d.Line(d.Left, top-4.5, d.Right(), top-4.5, 0.2, sheet.Rule)
	}
	d.Line(d.Left, bottom+3, d.Right(), bottom+3, 0.2, sheet.Rule)
	d.Text(d.Left, bottom+6.5, sheet.Small, "holterm is not a medical device. Its findings are no diagnosis, and need a physician's review.")
	d.Text(d.Right(), bottom+6.5, sheet.Small.Aligned(sheet.Right), fmt.Sprintf("Page %d of %d", page, pages))
}

// joined puts dots between the parts that are not empty.
func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "  ·  ")
}
