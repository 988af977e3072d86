package store_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/testdata/need"
)

func episodesOf(t *testing.T, src ecg.Source) (episodes []string) {
	t.Helper()
	result, err := analysis.Analyze(t.Context(), analysis.Request{Source: src, Params: analysis.Defaults()})
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range result.Episodes {
		episodes = append(episodes, fmt.Sprintf("lead %d %v-%v %.0f µV %s", e.Lead, e.Start, e.End, e.Deviation, e.Class))
	}
	return episodes
}

func TestOneRecordingGivesTheSameEpisodesInEachFormat(t *testing.T) {
	skipIfShort(t)
	original := open(t, need.Shared(t, "data/edb/e0103_0000"), store.Options{})
	want := episodesOf(t, original)
	if len(want) < 4 {
		t.Fatalf("the original has only %q", want)
	}
	var counts [2][]int32
	for i, lead := range readAll(t, original) {
		for _, microvolts := range lead {
			counts[i] = append(counts[i], int32(math.Round(float64(microvolts)/5)))
		}
	}
	var text strings.Builder
	text.WriteString("Zeit (ms);V4 (mV);MLIII (µV)\r\n")
	for i := range counts[0] {
		fmt.Fprintf(&text, "%d;%.3f;%d\r\n", 4*i, float64(counts[0][i])/200, 5*counts[1][i])
	}
	edf := edfFile{names: []string{"ECG V4", "ECG MLIII"}, rates: []int{250, 250}, signals: counts[:]}
	plus := edf
	plus.variant, plus.lists = "EDF+D", onTime
	bdf := plus
	bdf.bdf, bdf.variant = true, "BDF+C"
	for format, all := range map[string]files{
		"WFDB 16":   {"r.hea": []byte("r 2 250\nr 16 200\nr 16 200\n"), "r": encodeWFDB(t, 16, counts[:]...)},
		"WFDB FLAC": {"r.hea": []byte("r 2 250\nr 516 200\nr 516 200\n"), "r": encodeWFDB(t, 516, counts[:]...)},
		"EDF":       {"r": edf.encode()},
		"EDF+D":     {"r": plus.encode()},
		"BDF+C":     {"r": bdf.encode()},
		"ISHNE":     {"r": encodeISHNE(250, counts[:]...)},
		"text":      {"r": []byte(commas(text.String()))},
	} {
		if got := episodesOf(t, openIn(t, all, "r", store.Options{})); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s gives %q, want %q", format, got, want)
		}
	}
}

func TestEveryRealRecordingOpensWhole(t *testing.T) {
	for _, folder := range []string{"edb", "ltst50", "mitdb", "qtdb", "ludb", "ptbxl"} {
		for _, path := range recordsIn(t, "data/"+folder) {
			rec, err := store.Open(path, store.Options{})
			if err != nil {
				t.Fatal(err)
			}
			warnings, err := rec.Verify(t.Context())
			// Three QT records state a gain of 0.
			rec.Warnings = slices.DeleteFunc(rec.Warnings, func(w string) bool { return folder == "qtdb" && strings.Contains(w, "uncalibrated") })
			if err != nil || len(warnings)+len(rec.Warnings) > 0 || len(rec.Layout().Channels) != len(rec.Signals) {
				t.Errorf("%s has the leads %s, and gives %q, %q, %v", path, leadNames(rec), warnings, rec.Warnings, err)
			}
			_ = rec.Close()
		}
	}
}
