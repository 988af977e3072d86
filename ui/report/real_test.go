package report_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
	"holterm/testdata/need"
	"holterm/ui/report"
)

// shared is a real recording with an empty journal, not yet analysed.
func shared(t *testing.T, path string) report.Report {
	t.Helper()
	rec, err := store.Open(need.Shared(t, path), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	t.Setenv("XDG_DATA_HOME", folder)
	rev, err := review.Open(rec, review.Options{Folder: folder, User: "anna"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = rev.Close(), rec.Close() })
	return report.Report{Recording: rec, Review: rev, Reviewer: "anna"}
}

func printedAfter(t *testing.T, r report.Report, edits ...review.Edit) printout {
	t.Helper()
	var err error
	for _, edit := range edits {
		if err = r.Review.Apply(edit, analysis.Defaults()); err != nil {
			t.Fatal(err)
		}
	}
	r.Result, err = analysis.Analyze(t.Context(), analysis.Request{Source: r.Recording, Params: analysis.Defaults(), Corrections: r.Review.Corrections()})
	if err != nil {
		t.Fatal(err)
	}
	return printed(t, r)
}

func TestAReviewFromTheAnnotationFileReportsItsCounts(t *testing.T) {
	for _, name := range []string{"203", "205", "207"} {
		r := shared(t, "data/mitdb/"+name)
		labels, err := r.Recording.Labels("atr")
		if err != nil {
			t.Fatal(err)
		}
		var classes strings.Builder
		for _, b := range labels.Beats {
			classes.WriteString(b.Class.String())
		}
		var couplets, runs int
		// As in EC57, fusion beats carry a run on.
		for _, run := range regexp.MustCompile(`[VF]{2,}`).FindAllString(classes.String(), -1) {
			if len(run) == 2 {
				couplets++
			} else {
				runs++
			}
		}
		text := printedAfter(t, r, review.StartFromLabels{Name: "atr", Labels: labels}).text()
		if !strings.Contains(text, "none marked") || strings.Contains(text, "none by protocol") {
			t.Errorf("%s: the report rules out ST episodes, which the file does not mark", name)
		}
		for pattern, want := range map[string]int{
			`Heart rate\n.*?\nBeats\n(\d+)`:         len(labels.Beats),
			`Ventricular ectopy\n.*?\bBeats\n(\d+)`: strings.Count(classes.String(), ecg.ClassV.String()),
			`\nCouplets\n(\d+|none)`:                couplets,
			`\nCouplets\n[^\n]*\nRuns\n(\d+|none)`:  runs,
		} {
			got := regexp.MustCompile("(?s)" + pattern).FindStringSubmatch(text)
			if got == nil || strings.Replace(got[1], "none", "0", 1) != fmt.Sprint(want) {
				t.Errorf("%s: %s gives %q, want %d", name, pattern, got[min(len(got), 1):], want)
			}
		}
	}
}

func TestAnAnonymousReportOfAHospitalFileHoldsNoIdentity(t *testing.T) {
	for _, path := range []string{"scp/ecgtoolkit_example.scp", "dicom/mortara_anonymous.dcm", "aecg/hl7_example.xml", "philips/sierra_103.xml"} {
		r := shared(t, "formats/"+path)
		rec, named := r.Recording, printedAfter(t, r)
		r.Anonymous = true
		anonymous := printedAfter(t, r)
		secrets := []string{rec.Name, rec.Patient.Name, rec.Patient.ID, rec.Start.Format(time.DateOnly), rec.Start.Format(time.TimeOnly), "From the file"}
		if !rec.Patient.Born.IsZero() {
			secrets = append(secrets, rec.Patient.Born.Format(time.DateOnly))
		}
		for _, secret := range secrets {
			// Short digits occur by chance in the file's own bytes.
			leaked := strings.Contains(anonymous.text(), secret) || len(secret) > 4 && secret != rec.Patient.ID && anonymous.holds(secret)
			if secret != "" && (!named.holds(secret) || leaked) {
				t.Errorf("%s: %q is in the full report: %v, and in the anonymous one: %v", path, secret, named.holds(secret), leaked)
			}
		}
		if who := regexp.MustCompile(`\b(wo)?men\b|\d years`); !who.MatchString(named.text()) || who.MatchString(anonymous.text()) {
			t.Errorf("%s: of sex and age the full report says %q, and the anonymous one %q", path, who.FindString(named.text()), who.FindString(anonymous.text()))
		}
	}
}
