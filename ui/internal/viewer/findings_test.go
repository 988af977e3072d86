package viewer

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/review"
	"holterm/testdata/need"
	"holterm/ui/internal/page"
)

// eventful has two ventricular runs, a pause, and one ST change that shows in both leads.
func eventful(t *testing.T) *user {
	record, err := simulate.New(simulate.Options{Duration: 10 * minute, RateHz: 125, Noise: 5,
		Episodes: []ecg.Episode{{Lead: 0, Span: span(3*minute, 5*minute), Deviation: -250}, {Lead: 1, Span: span(3*minute, 5*minute), Deviation: -180}},
		Rhythm: []ecg.RhythmEvent{
			{Kind: ecg.VentricularRun, Span: span(minute, minute+2*time.Second)},
			{Kind: ecg.VentricularRun, Span: span(7*minute, 7*minute+5*time.Second)},
			{Kind: ecg.Pause, Span: span(9*minute, 9*minute+4*time.Second)},
		}})
	if err != nil {
		t.Fatal(err)
	}
	o := labelled(options(t, record), record.Labels())
	o.Annotator, o.Pages = "truth", allPages()
	return open(t, o).settle().small()
}

// decided gives the status of each finding of a kind, the worst first.
func (u *user) decided(kind review.Kind) (letters string) {
	for _, f := range u.scene().Outcome.Findings() {
		if f.Kind == kind {
			letters += string(f.Status[0])
		}
	}
	return letters
}

func (u *user) finding() review.Finding {
	u.t.Helper()
	if u.scene().Finding == nil {
		u.t.Fatalf("nothing is selected:\n%s", u.screen())
	}
	return *u.scene().Finding
}

const runs = review.Kind(ecg.VentricularRun)

func TestTheListLeadsWithTheMostUrgentAndGoesToEachStrip(t *testing.T) {
	u := eventful(t).sees("Press # for pause ×1; ventricular run ×2", "more (#)")
	equal(t, "the first finding", u.keys("#").finding().Kind, review.Kind(ecg.Pause))
	if worst := u.keys("↓").sees("!ventricular run", "×2", "bpm").finding(); worst.Kind != runs || worst.Length() < 4*time.Second || !worst.Contains(u.scene().Cursor) {
		t.Errorf("the second line is %+v, with the cursor at %v", worst, u.scene().Cursor)
	}
	equal(t, "the earliest run", u.keys("//↑").finding().Start.Round(minute), minute)
	equal(t, "the finding after a folded group", u.keys(" ↓").finding().Kind, review.IschemicST)
	equal(t, "the parameter, with the list open too", u.keys("t↓").run.Tuning.Chosen().Name, "qrs-scale")
	u.keys("t")
	equal(t, "that the trends are back", u.keys("\n").move.Trends.Height > 0, true)
}

func TestOneKeyDecidesAFindingAGroupOrAChangeInTwoLeads(t *testing.T) {
	u := eventful(t).keys("nea")
	equal(t, "the two leads", u.statuses(), "aa")
	equal(t, "the two leads after one undo", u.keys("u").statuses(), "uu")
	equal(t, "the runs", u.keys("#↑x").decided(runs), "ur")
	equal(t, "the runs after the rest were accepted", u.keys("(").decided(runs), "ar")
	equal(t, "the next unreviewed", u.finding().Kind, review.IschemicST)
	equal(t, "the runs after the key again", u.keys("↑(").sees("with exceptions").decided(runs), "ar")
	equal(t, "the runs when all are rejected", u.keys("a↑)").decided(runs), "rr")
	equal(t, "the runs after one undo", u.keys("u").decided(runs), "aa")
	equal(t, "the selection after it", u.finding().Kind, runs)
	equal(t, "the note", u.keys("\"polymorphic\n").keys("l").sees("“polymorphic”", "( ) group").finding().Note, "polymorphic")
}

func TestAPossibleEpisodeCountsOnlyOnceItIsAccepted(t *testing.T) {
	record, err := simulate.New(simulate.Options{Duration: 10 * minute, RateHz: 125, Noise: 5, Episodes: []ecg.Episode{{Span: span(3*minute, 6*minute), Deviation: -85}}})
	if err != nil {
		t.Fatal(err)
	}
	u := open(t, options(t, record)).settle().small().sees("no findings; 1 possible", "possible ST episode", "ST episodes: none")
	equal(t, "the episodes", u.keys("n").sees("falls short").statuses(), "")
	equal(t, "the episodes after a", u.keys("ea").statuses(), "a")
	equal(t, "the selection", u.scene().Selected, 0)
	equal(t, "the episodes after undoing", u.keys("u").statuses(), "")
	equal(t, "the selection after undoing", u.finding().Kind, review.PossibleST)
}

func (u *user) classes(from, to time.Duration) (letters string) {
	for _, b := range ecg.BeatsIn(u.scene().Beats, span(from, to)) {
		letters += b.Class.String()
	}
	return letters
}

func TestEditingBeats(t *testing.T) {
	u := eventful(t).keys("eg2:00\n.")
	beats := ecg.BeatsIn(u.scene().Beats, span(u.scene().Cursor, 3*minute))
	from, to := beats[0].Peak-300*time.Millisecond, beats[3].Peak+300*time.Millisecond
	equal(t, "the classes", u.keys(";").sees("V ventricular", "K delete").keys("s").classes(from, to), "SNNN")
	equal(t, "the classes after removing and adding back", u.keys("BB").classes(from, to), "SNNN")
	equal(t, "the classes of a range", u.keys(".c..;").sees("3 beats:").keys("V").classes(from, to), "SVVV")
	equal(t, "the runs, with the new one", u.decided(runs), "uuu")
	equal(t, "the classes after deleting", u.keys("c,;K").classes(from, to), "SV")
	equal(t, "the count after adding", len(u.keys("cg+850ms\n;a2\n").classes(from, to)), 4)
	u.keys("uuu")
	moved, _ := page.NearestBeat(u.keys("g2:00\n.g+200ms\n;m").scene().Beats, beats[0].Peak, time.Second)
	if off := (moved.Peak - beats[0].Peak - 200*time.Millisecond).Abs(); off > 10*time.Millisecond || moved.Class != ecg.ClassS {
		t.Errorf("the beat at %v became %+v", beats[0].Peak, moved)
	}
}

func TestEditingEventsAndShifts(t *testing.T) {
	u := eventful(t).keys("eg5:30\n:g6:10\n:↓↓↓↓\n")
	equal(t, "the added event", u.finding().Kind, review.Kind(ecg.AtrialFibrillation))
	equal(t, "its span", u.keys("g6:20\n]").finding().Span, span(330*time.Second, 380*time.Second))
	u.keys("g6:00\n:g6:40\n:↓↓↓↓\n").sees("That overlaps")
	equal(t, "its kind", u.keys("C↓\n").finding().Kind, review.Kind(ecg.SupraventricularRun))
	equal(t, "the events after deleting", u.keys("K").decided(review.Kind(ecg.SupraventricularRun)), "")

	equal(t, "the added shift", u.keys("g8:00\n|").scene().Result.Shifts[0].Time, 8*minute)
	equal(t, "the moved shift", u.keys("cg2:00\n|").scene().Result.Shifts[0].Time, 2*minute)
	equal(t, "the count of shifts", len(u.keys("|").scene().Result.Shifts), 0)
}

func TestWhatWasSetByHandIsListedAndCleared(t *testing.T) {
	u := analysed(t).keys("eg1:30\n.>>J<<<<IF\\").sees("isoelectric point 80 ms before", "J point 80 ms after", "reference ")
	equal(t, "the points", u.keys("K").lacks("isoelectric point 80").scene().Request.Corrections.Points[0], ecg.Points{J: 80 * time.Millisecond})
	equal(t, "the count of references", len(u.keys("↓KK").sees("Nothing").scene().Request.Corrections.References), 0)
}

func TestStartingFromAFileTakesItsBeatsAndRhythm(t *testing.T) {
	u := eventful(t).keys("e@")
	equal(t, "the count of beats", len(u.scene().Request.Corrections.Beats), len(u.scene().Labels.Beats))
	equal(t, "that the run is the file's", u.keys("#↓").finding().Event.FromFile, true)
}

func TestWordsAndFinishing(t *testing.T) {
	u := eventful(t).keys("&\n").sees("press e first").keys("e\nAda Quill\n↓↓↓↓↓↓\nTwo runs.\n↓\n7:02 dizzy\n")
	u.sees("Ada Quill", "Two runs.", "diary 00:07:02  dizzy", "bpm", "ventricular", "PRELIMINARY")
	equal(t, "the diary's place", u.keys("↓↓↓\n").sees("“dizzy”").scene().Cursor, 422*time.Second)
	o := u.keys("'the long run\ng2:00\n\"lead loose\n").scene().Outcome
	equal(t, "the conclusion", o.Fields[review.Conclusion], "Two runs.")
	equal(t, "the strip", fmt.Sprint(o.Strips[0].Start, o.Strips[0].Text), "7m2sthe long run")
	equal(t, "the note", fmt.Sprint(o.Notes[0].Start, o.Notes[0].Text), "2m0slead loose")
	equal(t, "the count of notes", len(u.keys("&⇲↑K\x1b").scene().Outcome.Notes), 0)

	equal(t, "being final after esc", u.keys("$").sees("findings not reviewed").keys("\x1b").scene().Outcome.Final(), false)
	u.keys("$y").sees("finished ✓").keys("R").sees("Report written")
	u.keys("na").lacks("finished ✓").keys("R").sees("PRELIMINARY report written")
}

func TestAFoldedGroupNeverHidesBehindARejectedExample(t *testing.T) {
	u := eventful(t).keys("e#↓x ").sees("!ventricular run", "×2", "1 left")
	equal(t, "the example", u.finding().Status, review.Unreviewed)
}

func TestTuningSaysWhatBecameOfTheRhythm(t *testing.T) {
	u := eventful(t)
	params := u.scene().Request.Params
	for _, p := range analysis.Parameters() {
		if p.Name == "pause" {
			_ = p.Set(&params, "5")
		}
	}
	u.send(page.SetParams{Params: params})
	u.settle().sees("Result: 1 rhythm event gone")
}

func TestRelabellingATemplateChangesTheFindings(t *testing.T) {
	u := eventful(t).keys("Y→N").sees("press e first")
	before := u.classes(0, 10*minute)
	if after := u.keys("eN").classes(0, 10*minute); strings.Count(after, "V") >= strings.Count(before, "V") || len(u.decided(runs)) >= 2 {
		t.Errorf("the beats are still %s, and the runs %q", after, u.decided(runs))
	}
	equal(t, "the runs after undoing", u.keys("u").decided(runs), "uu")
	u.keys("\x1b#Wa").sees("not shown here")
}

func TestAFindingInTwelveLeadsTakesADecision(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(need.Shared(t, "data/ptbxl"), "*.hea"))
	for _, path := range paths {
		recording, err := store.Open(path, store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = recording.Close() })
		u := open(t, options(t, recording)).settle().small()
		if !u.scene().Result.Infarction.Pattern {
			continue
		}
		for range u.keys("e#").scene().Groups {
			if u.finding().Kind != review.InfarctionPattern {
				u.keys("n")
			}
		}
		u.sees("infarction pattern", "Pattern of a")
		equal(t, "the pattern", u.keys("x").decided(review.InfarctionPattern), "r")
		equal(t, "the pattern after undoing", u.keys("u").decided(review.InfarctionPattern), "u")
		return
	}
	t.Fatal("no recording shows an infarct")
}

func TestAnotherModelIsNamed(t *testing.T) {
	o := options(t, threeEpisodes(t))
	o.Model = analysis.BuiltinModel().Named("clinic.json")
	open(t, o).settle().sees("model clinic.json", "trained on clinic.json").lacks("builtin").small().sees("clinic.json")
}
