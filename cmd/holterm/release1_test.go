package main

// The files in testdata/release1 were written by commit 9c2667b, and are never written again.
// Its journal is in testdata/reviews, and package review opens it.

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"holterm/analysis"
	"holterm/store/settings"
	"holterm/testdata/need"
)

func release1(t *testing.T, name string) string {
	return filepath.Join(need.ModuleRoot(t), "testdata", "release1", name)
}

func release1Lines(t *testing.T, name string) []string {
	return strings.Split(strings.TrimSpace(strings.ReplaceAll(contentOf(t, release1(t, name)), "\r", "")), "\n")
}

func TestRelease1sAPIAndFlagsRemain(t *testing.T) {
	for name, have := range map[string][]string{"api.txt": exportedAPI(t), "flags.txt": allFlags()} {
		for _, promised := range release1Lines(t, name) {
			if !slices.Contains(have, promised) {
				t.Errorf("lost or changed: %s", promised)
			}
		}
	}
}

// Each line is a call and the JSON that it gave. Every field must still come, with a value of the same type.
func TestRelease1sJSONRemains(t *testing.T) {
	skipLongAnalysis(t)
	promised, now := map[string]string{}, map[string]string{}
	lines := release1Lines(t, "outputs.txt")
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 10m --rate 100 --episodes 12 --shifts 6 --dropouts 6")
	exits(t, 0, "simulate twelve --duration 10s --lead-count 12 --episodes 0")
	for _, line := range lines {
		call, old, _ := strings.Cut(line, ": ")
		noteTypes(promised, call+": ", decodeLines(t, old)[0])
		out, _ := exits(t, 0, call)
		for _, object := range decodeLines(t, out) {
			noteTypes(now, call+": ", object)
		}
	}
	for field, kind := range promised {
		if have, ok := now[field]; !ok || kind != "" && have != kind {
			t.Errorf("%s was %q and is %q", field, kind, have)
		}
	}
}

// Each line is a call and the JSON fields or CSV columns that it gave.
func TestRelease1sFieldsRemain(t *testing.T) {
	skipLongAnalysis(t)
	lines, study := release1Lines(t, "fields.txt"), annotatedFolder(t)
	exits(t, 0, "simulate rec --duration 10m --rate 100 --episodes 12")
	for _, line := range lines {
		call, fields, _ := strings.Cut(line, ": ")
		if !strings.HasPrefix(call, "evaluate") {
			if out, _ := exits(t, 0, call); !strings.HasPrefix(out, strings.Join(strings.Fields(fields), ",")) {
				t.Errorf("%s no longer starts with the columns %s", call, fields)
			}
			continue
		}
		out, _ := exits(t, 0, call, study)
		have := map[string]string{}
		noteTypes(have, "", decodeLines(t, out)[0])
		for field := range strings.FieldsSeq(fields) {
			if _, ok := have[field]; !ok {
				t.Errorf("%s has lost %s", call, field)
			}
		}
	}
}

// noteTypes names each field by the fields that it is in, such as episodes.verdicts.kde.score.
// One that is only ever null gets no type.
func noteTypes(kinds map[string]string, prefix string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, inner := range value {
			if kinds[prefix+name] += ""; inner != nil {
				kinds[prefix+name] = fmt.Sprintf("%T", inner)
			}
			noteTypes(kinds, prefix+name+".", inner)
		}
	case []any:
		for _, inner := range value {
			noteTypes(kinds, prefix, inner)
		}
	}
}

func TestRelease1sSettingsOpenWhole(t *testing.T) {
	want := analysis.Defaults()
	want.Wavelet, want.BaselineScale, want.Detector, want.QRSScale, want.Protocol, want.Cause = "coif12", 8, "park", 3, "A", "minchole"
	want.Classifier, want.Training, want.Kernel, want.BandwidthFactor, want.SVMC, want.Infarction = "ann", "review", "biweight", 1.5, 2.5, "gohel"
	if got, err := settings.Load(release1(t, "settings.toml")); err != nil || got != want {
		t.Errorf("got %+v (%v), want %+v", got, err, want)
	}
}

func TestRelease1sModelOpensWholeAndJudges(t *testing.T) {
	skipLongAnalysis(t)
	path := release1(t, "model.json")
	model, err := analysis.ParseModel([]byte(contentOf(t, path)))
	if err != nil {
		t.Fatal(err)
	}
	again, err := model.Encode()
	if err != nil {
		t.Fatal(err)
	}
	held := map[string]bool{}
	for line := range strings.Lines(string(again)) {
		held[strings.Trim(line, "\t\n,")] = true
	}
	for _, line := range release1Lines(t, "model.json") {
		if line = strings.Trim(line, "\t,"); !held[line] && !strings.Contains(line, "holterm_model") {
			t.Fatalf("the model has lost %s", line)
		}
	}
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 10m --rate 100 --episodes 12 --lead-count 12")
	for _, methods := range []string{"", "--infarction median-beat --classifier ann", "--infarction gohel --cause minchole"} {
		out, _ := exits(t, 0, "analyze rec --json "+methods, "--model", path)
		wantPatterns(t, out, `"infarction":\{"pattern":`, `"kde":\{"ischemic":true|"shifts":\[\{`)
	}
}
