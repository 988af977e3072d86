package main

import (
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
)

// reviewAs makes edits to the machine's episodes of a recording, and returns the journal's path.
func reviewAs(t *testing.T, path, user string, edits func([]review.Episode) []review.Edit) string {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	rec, err := store.Open(path, store.Options{})
	check(err)
	result, err := analysis.Analyze(t.Context(), analysis.Request{Source: rec, Params: analysis.Defaults(), Until: analysis.StageCause})
	check(err)
	rev, err := review.Open(rec, review.Options{User: user})
	check(err)
	for _, edit := range edits(rev.Overlay(result.Episodes)) {
		check(rev.Apply(edit, result.Params))
	}
	check(rev.Close())
	check(rec.Close())
	return rev.Path()
}

// threeEpisodes is a record in which ana has accepted and moved the first, and rejected the second.
func threeEpisodes(t *testing.T) (journal string) {
	skipLongAnalysis(t)
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 30m --rate 100 --lead-count 1 --episodes 6 --shifts 0 --dropouts 0")
	return reviewAs(t, "rec", "ana", func(e []review.Episode) []review.Edit {
		moved := ecg.Episode{Span: ecg.Span{Start: 100 * time.Second, End: 300 * time.Second}, Peak: 200 * time.Second, Deviation: -250}
		return []review.Edit{
			review.Accept{Episode: e[0]}, review.Move{Episode: e[0], To: moved}, review.SetNote{Episode: e[0], Text: `=SUM(A1), "pain"`},
			review.Reject{Episode: e[1]}, review.MarkUnreadable{Span: ecg.Span{Start: 10 * time.Second, End: 20 * time.Second}},
		}
	})
}

func TestExportAppliesTheReview(t *testing.T) {
	journal := threeEpisodes(t)
	out, _ := exits(t, 0, "export rec --what episodes --format json --user ana --classifier kde")
	want := "[{class class_sure disagreement edited end_s in_af lead level_uv note peak_s peak_uv probability review slope_uv_per_s start_s sustained verdicts{kde{ischemic score} svm{ischemic score}}}]"
	if got := fieldNames(decodeLines(t, out)[0]["episodes"]); got != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
	wantPatterns(t, out, `"reviewer":"ana"`, `"start_s":100,"peak_s":200,"end_s":300,"peak_uv":-250,.*"accepted".*"rejected".*"unreviewed"`,
		`"episode_count":2`, `"unreadable":\[\{"lead":0,"start_s":10,"end_s":20\}`)

	exits(t, 0, "export rec --user ana --classifier kde -o e.csv")
	wantPatterns(t, contentOf(t, "e.csv"),
		`\Arecord,lead,lead_name,start_s,peak_s,end_s,peak_uv,class,review,edited,reviewer,note,disagreement,kde_ischemic,kde_score,svm_ischemic,svm_score,probability,class_sure,`,
		`^rec,0,V5,100,200,300,-250,ischemic,accepted,true,ana,"'=SUM\(A1\), ""pain""",other bounds,`, `,rejected,`)

	_, errs := exits(t, 0, "export rec --user ben")
	wantPatterns(t, errs, "ben has not reviewed it, but ana has")
	_, errs = exits(t, 0, "export rec --user ana --protocol C")
	wantPatterns(t, errs, "the review was made with protocol=B;")

	setContent(t, journal, strings.Replace(contentOf(t, journal), "pain", "gain", 1))
	_, errs = exits(t, 1, "export rec --user ana")
	wantPatterns(t, errs, `jsonl: line 4 is damaged`)
}

func TestExportSaysWhenTheNamedReviewerHasNoJournal(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 2m --rate 100 --lead-count 1 --event pause,30s,4s")
	out, errs := exits(t, 0, "export rec --user cy --what rhythm --format csv")
	wantPatterns(t, errs, "cy has not reviewed it, so these are the machine's findings")
	wantPatterns(t, out, `^rec,pause,(29|30)[.\d]*,3[34][.\d]*,.*unreviewed`)
}

func TestSettingsOfSeveralSavesAreTheLatest(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 1m --rate 100 --lead-count 1")
	setContent(t, "rec-ana.toml", "svm-c = 2")
	setContent(t, "rec-ana-2.toml", "svm-c = 3")
	for _, given := range []string{"rec-ana-2.toml rec-ana.toml", "."} {
		out, errs := exits(t, 0, "export rec --settings "+given)
		wantPatterns(t, out+errs, `"svm-c":3\b`, "using rec-ana-2.toml")
	}
}

func TestExportedAnnotationsReadBack(t *testing.T) {
	threeEpisodes(t)
	exits(t, 0, "export rec --user ana --format wfdb -o rec.rev")
	exits(t, 0, "export rec --user ana --format wfdb --beats -o rec.rev --force")
	wantPatterns(t, contentOf(t, "rec.rev"), `\(ST0-`, `AST0-250`, `ST0-\)`)
	rec, err := store.Open("rec", store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	labels, err := rec.Labels("rev")
	if err != nil || len(labels.Episodes) != 2 || len(labels.Beats) < 2000 || labels.Episodes[1].Class != ecg.RateRelated {
		t.Fatalf("got %v, %v", labels.Episodes, err)
	}
	if e := labels.Episodes[0]; e.Start != 100*time.Second || e.Peak != 200*time.Second || e.End != 300*time.Second || e.Deviation != -250 {
		t.Errorf("got %+v", e)
	}
}

func TestExportOfTrendsAndBeats(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 2m")
	out, _ := exits(t, 0, "export rec --what trends --from 1m")
	wantPatterns(t, out, `\Atime_s,heart_rate_bpm,st_level_uv_V5,st_reference_uv_V5,st_deviation_uv_V5,st_level_uv_II,.*\n60,[67]\d(\.\d)?(,-?[\d.]+){10}$`)
	out, _ = exits(t, 0, "export rec --what beats --to 1s")
	wantPatterns(t, out, `\Aiso_s,onset_s,peak_s,offset_s,t_peak_s,t_end_s,kind,class,template\n([\d.]+,){6}normal,N,1\n\z`)
}

func TestExportOfSamplesNeedsNoECG(t *testing.T) {
	inEmptyFolder(t)
	setContent(t, "bp.hea", "bp 2 360 3\nbp.dat 16 10/mmHg\nbp.dat 16 3/degC\n")
	var data []byte
	for _, v := range []int16{1203, 111, math.MinInt16, 112, -7, 0} {
		data = append(data, byte(v), byte(v>>8))
	}
	setContent(t, "bp.dat", string(data))
	if out, _ := exits(t, 0, "export bp --what samples --signal 0"); out != "time_s,value\n0,120.3\n0.002777778,nan\n0.005555556,-0.7\n" {
		t.Errorf("got %s", out)
	}
	if out, _ := exits(t, 0, "export bp --what samples --signal 1 --from 1ms --to 5ms"); out != "time_s,value\n0.002777778,37.3333333333\n" {
		t.Errorf("got %s", out)
	}
	_, errs := exits(t, 2, "export bp --what samples --signal 2")
	wantPatterns(t, errs, `one of 0 \(.*\), 1 \(`)
}

func TestExportReplacesNothingUnaskedAndNoRecordingEver(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 10s")
	exits(t, 0, "simulate other --duration 10s")
	journal := reviewAs(t, "rec", "ana", func([]review.Episode) []review.Edit { return []review.Edit{review.AddBeat{}} })
	protected := []string{"rec.hea", "rec.dat", "./rec.atr", "other.dat", "other.atr", journal}
	if os.Symlink("rec.dat", "soft") == nil && os.Link("rec.dat", "hard") == nil {
		protected = append(protected, "soft", "hard")
	}
	for _, path := range protected {
		before := contentOf(t, path)
		_, errs := exits(t, 1, "export rec --what samples --signal II --force -o", path)
		if wantPatterns(t, errs, "never replaced"); contentOf(t, path) != before {
			t.Errorf("%s was changed", path)
		}
	}
	setContent(t, "out.csv", "mine")
	if _, errs := exits(t, 1, "export rec -o out.csv"); contentOf(t, "out.csv") != "mine" || !strings.Contains(errs, "--force") {
		t.Errorf("got %s", errs)
	}
	for range 2 {
		exits(t, 0, "export rec --what samples --signal 0 -o out.csv --force")
	}
	if rows := strings.Count(contentOf(t, "out.csv"), "\n"); rows != 2501 {
		t.Errorf("got %d rows", rows)
	}
	// Now it is a recording itself.
	exits(t, 1, "export out.csv --unit mV --what samples -o out.csv --force")
}
