package report_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/review"
	"holterm/ui/report"
)

func event(kind ecg.RhythmKind, start, length time.Duration) ecg.RhythmEvent {
	return ecg.RhythmEvent{Kind: kind, Span: ecg.Span{Start: start, End: start + length}}
}

// underReview is a simulated recording with a ventricular run and a pause of 5 s, and an empty journal.
func underReview(t *testing.T) (r report.Report, apply func(...review.Edit)) {
	source, err := simulate.New(simulate.Options{Duration: 3 * time.Minute, RateHz: 200, Rhythm: []ecg.RhythmEvent{
		event(ecg.VentricularRun, time.Minute, 3*time.Second), event(ecg.Pause, 2*time.Minute, 5*time.Second),
	}})
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	t.Setenv("XDG_DATA_HOME", folder)
	if _, err := store.WriteRecord(t.Context(), filepath.Join(folder, "rec"), source, store.WriteOptions{}); err != nil {
		t.Fatal(err)
	}
	rec, err := store.Open(filepath.Join(folder, "rec"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r = analysed(t, rec)
	if r.Review, err = review.Open(rec, review.Options{Folder: folder, User: "anna"}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = r.Review.Close(), rec.Close() })
	return r, func(edits ...review.Edit) {
		for _, edit := range edits {
			if err := r.Review.Apply(edit, analysis.Defaults()); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestIsPreliminaryUntilFinishedAndAgainAfterAnEdit(t *testing.T) {
	r, apply := underReview(t)
	printed(t, r).mustSay(t, "PRELIMINARY", "nobody has reviewed it", "Ventricular run: ", "Pause: 5.0")

	findings := r.Review.Over(r.Result).Findings()
	pause := slices.IndexFunc(findings, func(f review.Finding) bool { return f.Kind == review.Kind(ecg.Pause) })
	apply(review.Decide{Findings: findings, Status: review.Accepted}, review.Decide{Findings: findings[pause : pause+1], Status: review.Rejected})
	apply(review.Finish{Seen: r.Review.Over(r.Result)})
	p := printed(t, r)
	p.mustSay(t, "REVIEW FINISHED", "finished by anna", "Ventricular run: ")
	for _, stale := range []string{"PRELIMINARY", "UNREVIEWED", "Pause: 5.0", "5.00 s"} {
		if p.holds(stale) {
			t.Errorf("the finished report says %q", stale)
		}
	}

	apply(review.SetField{Field: review.Conclusion, Text: "Second thoughts."})
	printed(t, r).mustSay(t, "PRELIMINARY", "edited after it was finished", "Second thoughts.")
}

func TestPrintsTheReviewersWordsUnlessAnonymous(t *testing.T) {
	r, apply := underReview(t)
	secrets := []string{"Jo Bloggs", "fainted at Ascot", "Refer to Dr Who", "see this one", "dizzy in Leeds", "rang the ward"}
	apply(
		review.SetField{Field: review.PatientName, Text: secrets[0]}, review.SetField{Field: review.Indication, Text: secrets[1]},
		review.SetField{Field: review.Conclusion, Text: secrets[2]}, review.AddRemark{Kind: review.StripRemark, At: 20 * time.Second, Text: secrets[3]},
		review.AddRemark{Kind: review.DiaryRemark, At: 125 * time.Second, Text: secrets[4]}, review.AddRemark{Kind: review.NoteRemark, Text: secrets[5]},
	)
	named := printed(t, r)
	r.Anonymous = true
	anonymous := printed(t, r)
	for _, secret := range secrets {
		if !named.holds(secret) || anonymous.holds(secret) {
			t.Errorf("%q: in the full report %v, in the anonymous one %v", secret, named.holds(secret), anonymous.holds(secret))
		}
	}
	anonymous.mustSay(t, "Symptom diary", "pause (5.0", "Strip 1")
}

func TestADayOfAHundredEpisodesStaysShort(t *testing.T) {
	if testing.Short() {
		t.Skip("analyses a day")
	}
	r := simulated(t, simulate.Options{Duration: 24 * time.Hour, RateHz: 64, RhythmEventsPerHour: 2})
	for i := range 100 {
		r.Episodes = append(r.Episodes, episode(time.Duration(i)*14*time.Minute, 2*time.Minute, ecg.Microvolts(100+i), review.Accepted))
	}
	p := printed(t, r)
	if p.mustSay(t, "Episode 100\n", "By hour", "holterm report --all"); p.pages > 12 {
		t.Errorf("%d pages", p.pages)
	}
}

func TestSaysWhatWasNotAssessed(t *testing.T) {
	r := simulated(t, simulate.Options{Duration: 2 * time.Minute, RateHz: 100})
	r.Result.Uninterpretable = []ecg.Uninterpretable{{Span: ecg.Span{End: 2 * time.Minute}, Reason: ecg.LeftBundleBlock}}
	p := printed(t, r)
	p.mustSay(t, "ST segment, for 2m00s (100.0 %): left bundle branch block.", "too little analysable time to tell", "they take the 12 standard leads",
		"not assessed: under 200 Hz")
	if p.holds("none by protocol") {
		t.Error("it claims that there are no episodes")
	}
}

func TestClaimsNothingOfTimeThatWasNotAssessed(t *testing.T) {
	r, apply := underReview(t)
	apply(review.AddRemark{Kind: review.DiaryRemark, At: 179 * time.Second, Text: "dizzy"})
	for _, channel := range r.Result.Layout.Channels {
		apply(review.MarkUnreadable{Lead: channel.Lead, Span: ecg.Span{Start: 30 * time.Second, End: 3 * time.Minute}})
	}
	r.Recording = r.Source.(*store.Recording)
	p := printedAfter(t, r)
	if p.mustSay(t, "rhythm not assessed around it; ST not assessed around it."); p.holds("episode found") {
		t.Error("the diary says that nothing was found")
	}

	r = simulated(t, simulate.Options{Duration: 2 * time.Hour, RateHz: 64})
	var err error
	off := ecg.Span{Start: 59 * time.Minute, End: 2 * time.Hour}
	r.Result, err = analysis.Analyze(t.Context(), analysis.Request{Source: r.Source, Params: analysis.Defaults(), Previous: r.Result,
		Corrections: ecg.Corrections{Unreadable: []ecg.Stretch{{Lead: 0, Span: off}, {Lead: 1, Span: off}}}})
	if err != nil {
		t.Fatal(err)
	}
	printed(t, r).mustSay(t, strings.Repeat("\n–", 12))
}
