package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func decodeLines(t *testing.T, text string) (objects []map[string]any) {
	t.Helper()
	for line := range strings.Lines(text) {
		var object map[string]any
		if err := json.Unmarshal([]byte(line), &object); err != nil {
			t.Fatal(err)
		}
		objects = append(objects, object)
	}
	return objects
}

// fieldNames spells the fields of a JSON value, with those of a list's first item.
func fieldNames(value any) string {
	switch v := value.(type) {
	case []any:
		if len(v) == 0 {
			return "[]"
		}
		return "[" + fieldNames(v[0]) + "]"
	case map[string]any:
		var names []string
		for _, key := range slices.Sorted(maps.Keys(v)) {
			if key == "parameters" {
				names = append(names, key)
			} else {
				names = append(names, key+fieldNames(v[key]))
			}
		}
		return "{" + strings.Join(names, " ") + "}"
	}
	return ""
}

func TestAnalyzeJSONKeepsItsFields(t *testing.T) {
	skipLongAnalysis(t)
	inEmptyFolder(t)
	exits(t, 0, "simulate busy --duration 30m --rate 128 --episodes 2 --shifts 2 --dropouts 2")
	exits(t, 0, "simulate twelve --duration 10s --lead-count 12")
	out, _ := exits(t, 0, "analyze busy twelve.dat --json --beats --svm-c 3 --classifier svm --qrs-scale auto")
	results := decodeLines(t, out)
	kinds := map[string]string{}
	noteTypes(kinds, "", results[0])
	for field := range strings.FieldsSeq(`beats.class beats.normal rhythm hrv.sdnn_ms hrv.sdann_ms hrv.rmssd_ms hrv.pnn50 episodes.probability
		episodes.class_sure episodes.verdicts.svm.score possible_episodes uninterpretable model.name hours.v_count templates.class shifts.step_uv unreadable.lead`) {
		if len(results) != 2 || kinds[field] == "" {
			t.Errorf("%d results, and %s is missing or null", len(results), field)
		}
	}
	wantPatterns(t, out, `^\{"format":1,"record":"busy","duration_s":1800,"simulated":true,`, `"svm-c":3,`, `"qrs-scale":"auto"`, `"train":"builtin"`,
		`"class":"ischemic"`, `"infarction":null`, `"episodes":\[\],"shifts":\[\],"unreadable":\[\],"infarction":\{"pattern":(true|false),"score":[\d.e-]+,`)
	if finer := regexp.MustCompile(`_s":\d+\.\d{4}`).FindString(out); finer != "" {
		t.Errorf("a time is finer than a millisecond: %s", finer)
	}
	if out, _ = exits(t, 0, "analyze twelve --json"); strings.Contains(out, `"beats"`) {
		t.Error("beats came unasked")
	}
	if entries, _ := os.ReadDir("."); len(entries) != 6 {
		t.Errorf("analyze wrote a file: %v", entries)
	}
}

func TestAnalyzeTable(t *testing.T) {
	skipLongAnalysis(t)
	inEmptyFolder(t)
	exits(t, 0, "simulate sim --duration 15m --rate 128")
	out, _ := exits(t, 0, "analyze sim --protocol A")
	wantPatterns(t, out, `^sim \(simulated\)  00:15:00  128 Hz  V5 II$`, `mean 7\d bpm`, `1 by protocol A, burden \dm`,
		`^1  V5 +00:02:\d\d .* -\d{3} µV  ischemic +likely +[01]\.\d\d`, `Training set: builtin`)
	out, _ = exits(t, 0, "analyze sim --train reference")
	wantPatterns(t, out, `Training set: reference`)
}

func TestAnalyzeSaysWhenThereAreNoBeats(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate flat --duration 20s")
	if err := os.WriteFile("flat.dat", make([]byte, 20*250*3), 0o666); err != nil {
		t.Fatal(err)
	}
	out, errs := exits(t, 0, "analyze flat --json --beats")
	wantPatterns(t, out, `"mean_bpm":null`, `"beats":\[\]`)
	wantPatterns(t, errs, `warning: .*checksum`, `(?i)warning: flat: .*no .*beats`)
}

func TestAnalyzeGoesPastABadRecording(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate good --duration 10s")
	out, errs := exits(t, 1, "analyze missing good --json")
	wantPatterns(t, out, `\A\{"format":1,"record":"good".*\n\z`)
	wantPatterns(t, errs, `^holterm: missing: `, `^holterm: 1 of 2 recordings failed`)
	_, errs = exits(t, 1, "analyze missing")
	wantPatterns(t, errs, `\Aholterm: missing: .*\n\z`)
}

func TestWrongCallsOfTheBatchCommands(t *testing.T) {
	inEmptyFolder(t)
	for _, line := range []string{
		"analyze", "analyze x --shard 0/2", "analyze x --shard 3/2", "analyze x --shard two", "analyze x --protocol Z", "analyze x --unit amp",
		"export x --what all", "export x --format xml", "export x --what samples --format json", "export x --format csv --beats",
		"export x --from 5", "export x --what trends --from 9 --to 3", "score x --from soon", "score x --what st",
		"score x --reviewers a,b,c", "score x --test-dir d", "simulate x --lead-count 13", "simulate x --duration 0", "simulate x --noise NaN",
	} {
		out, errs := exits(t, 2, line)
		wantPatterns(t, out+errs, `\Aholterm: .*--help'\n\z`)
	}
}

func TestTimesOnTheCommandLine(t *testing.T) {
	for text, want := range map[string]string{
		"90": "1m30s", "0.25": "250ms", "5m": "5m0s", "1.5d": "36h0m0s", "14:19": "14m19s", "25:00:01.5": "25h0m1.5s",
		"": "", "-5": "", "-5s": "", "1:2:3:4": "", "nan": "", "1e30": "", "1,5": "",
	} {
		var v timeValue
		if err := v.Set(text); (err != nil) != (want == "") || err == nil && fmt.Sprint(time.Duration(v)) != want {
			t.Errorf("%q: got %v, %v", text, time.Duration(v), err)
		}
	}
}

func TestSimulateRepeatsAndReplacesOnlyItsOwn(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate a --duration 10s --seed 4")
	first := contentOf(t, "a.dat")
	exits(t, 1, "simulate a --duration 10s")
	exits(t, 0, "simulate a --duration 10s --force")
	other := contentOf(t, "a.dat")
	exits(t, 0, "simulate a --duration 10s --seed 4 --force")
	if contentOf(t, "a.dat") != first || other == first {
		t.Error("the seed does not decide the samples")
	}
	setContent(t, "a.hea", strings.Replace(contentOf(t, "a.hea"), "simulated", "patient", 1))
	_, errs := exits(t, 1, "simulate a --duration 10s --force")
	wantPatterns(t, errs, "never replaced")
}

func TestAllOfARecordingsFilesAreOneRecording(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate a --duration 5s")
	exits(t, 0, "export a --what samples --signal 0 -o a.csv")
	out, _ := exits(t, 0, "analyze --json --jobs 1 --unit mV a.atr a.csv a.dat a.hea a")
	if found := decodeLines(t, out); len(found) != 2 {
		t.Errorf("got %d results, want the record and the table", len(found))
	}
}

func TestReferenceChoosesWhatIsLearntFrom(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate a --duration 5s")
	for _, command := range []string{"analyze", "export", "report"} {
		_, errs := exits(t, exitFailed, command+" a --train reference --reference other")
		wantPatterns(t, errs, `no annotations called "other"`)
	}
}

func TestAMistypedReviewsFolderIsNoticed(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate a --duration 5s")
	for _, command := range []string{"export", "report"} {
		_, errs := exits(t, 0, command+" a --reviews revews")
		wantPatterns(t, errs, `no review is applied.*revews`)
	}
}

func TestAFolderThatCannotBeWrittenIsRefusedBeforeTheWork(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate a --duration 5s")
	if err := os.Mkdir("locked", 0o555); err != nil {
		t.Fatal(err)
	}
	if os.WriteFile("locked/x", nil, 0o666) == nil {
		t.Skip("this user can write anywhere")
	}
	for _, line := range []string{"analyze a --out locked", "report a -o locked/a.pdf", "train a -o locked/m.json"} {
		_, errs := exits(t, exitFailed, line)
		wantPatterns(t, errs, `\Aholterm: locked.*a folder that can be written\n\z`)
	}
}
