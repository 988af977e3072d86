package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"holterm/store/review"
	"holterm/testdata/need"
)

func TestScoreAgreesWithBxbOnAnotherToolsFiles(t *testing.T) {
	records, answers := need.Shared(t, "data/mitdb"), need.Shared(t, "scoring/beats")
	if testing.Short() {
		t.Skip("reads a whole database")
	}
	expected := contentOf(t, filepath.Join(answers, "expected.tsv"))
	rows := 0
	for _, from := range []string{"0", "300"} {
		out, _ := exits(t, 0, "score --json --test gqrs --from "+from, "--test-dir", answers, records)
		lines := decodeLines(t, out)
		for _, line := range lines[:len(lines)-1] {
			beats := line["beats"].(map[string]any)
			wantPatterns(t, expected, fmt.Sprintf(`^%v\t%s\t%v\t%v\t%v\s*$`, line["record"], from, beats["matched"], beats["missed"], beats["extra"]))
			rows++
		}
	}
	if want := strings.Count(strings.TrimSpace(expected), "\n"); rows != want {
		t.Errorf("compared %d of %d rows", rows, want)
	}
	out, _ := exits(t, 0, "score --test gqrs --test-dir", answers, records)
	wantPatterns(t, out, `^gross .* 99\.65 +99\.71$`, `^average `)
}

func TestScoreJSONKeepsItsFields(t *testing.T) {
	skipLongAnalysis(t)
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 15m --rate 128 --ectopics 0")
	out, _ := exits(t, 0, "score rec --json --what beats,waves,episodes")
	lines := decodeLines(t, out)
	const marks = "{bias_ms error_ms marks placed placed_pct}"
	const figures = "{beats{extra matched missed pp_pct se_pct} deviation{bias_uv error_uv extrema measured} " +
		"episodes{duration_pp_pct duration_se_pct pp_pct reference_matched reference_missed se_pct test_matched test_unmatched} " +
		"qrs_offset" + marks + " qrs_onset" + marks + " t_end" + marks + " t_peak" + marks + "}"
	if got := fieldNames(lines[1]["gross"]); len(lines) != 2 || got != figures {
		t.Errorf(" got %s\nwant %s", got, figures)
	}
	wantPatterns(t, out,
		`\A\{"format":1,"record":"rec","simulated":true,"reference":"atr","test":"holterm","from_s":0,"beats":.*"reference_matched":1,`+
			`.*"missed_beats_s":\[.*\],"extra_beats_s":\[.*\],"missed_episodes":\[\],"extra_episodes":\[\]\}$`,
		`^\{"format":1,"records":1,"test":"holterm","from_s":0,"gross":.*"average":\{"beats":\{"se_pct":[\d.]+,"pp_pct":[\d.]+\}.*"parameters":`)
}

func TestScoreCountsExtrasWhereAFoldersOtherFilesHaveEpisodes(t *testing.T) {
	skipLongAnalysis(t)
	inEmptyFolder(t)
	for _, name := range []string{"a", "b", "c"} {
		exits(t, 0, "simulate --duration 15m --rate 100 --lead-count 1 "+name)
		setContent(t, name+".hea", strings.Replace(contentOf(t, name+".hea"), "simulated", "made", 1))
	}
	exits(t, 0, "simulate quiet --duration 15m --rate 100 --lead-count 1 --episodes 0")
	setContent(t, "b.atr", contentOf(t, "quiet.atr"))
	if err := os.Remove("c.atr"); err != nil {
		t.Fatal(err)
	}
	out, errs := exits(t, 0, "score a b c --list")
	wantPatterns(t, out, `^gross +1 +0 +1 +1 +100\.0 +50\.0 `, `^b +00:02:\d\d +extra episode of \dm`)
	wantPatterns(t, errs, `1 of 3 recordings have nothing to compare`)
	_, errs = exits(t, 1, "score c")
	wantPatterns(t, errs, `\Aholterm: c.hea: no annotations.*--reference.*\n\z`)
}

func TestScoreOfOneAndTwoReviewers(t *testing.T) {
	threeEpisodes(t)
	out, errs := exits(t, 0, "score rec --reviewers ana --list")
	wantPatterns(t, out, `^reviewer ana against atr`, `\) +2 +1 +2 +0 +66\.7 +100\.0`, `missed episode`)
	wantPatterns(t, errs, `ana has left 1 of 3 episodes unreviewed`)
	_, errs = exits(t, 1, "score rec --reviewers ana,ben")
	wantPatterns(t, errs, `no review by ben`)

	reviewAs(t, "rec", "ben", func(e []review.Episode) []review.Edit {
		moved := e[0].Episode
		moved.Start, moved.End = 108*time.Second, 280*time.Second
		return []review.Edit{review.Move{Episode: e[0], To: moved}, review.SetClass{Episode: e[0], Class: "rate-related"}}
	})
	out, _ = exits(t, 0, "score rec --reviewers ana,ben --json")
	wantPatterns(t, out, `"agreement":\{"both":2,"only_first":0,"only_second":1,"agreement_pct":80,"same_class_pct":50,"start_gap_s":4(\.\d+)?,"end_gap_s":10(\.\d+)?,"kappa":0\.[5-8]\d*\}`)
}
