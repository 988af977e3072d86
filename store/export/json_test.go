package export

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
)

func TestEveryFormCarriesTheRhythmAndThePossibleEpisodes(t *testing.T) {
	run := ecg.RhythmEvent{Kind: ecg.VentricularRun, Span: ecg.Span{Start: 30 * time.Second, End: 33 * time.Second}, Rate: 180}
	source, err := simulate.New(simulate.Options{Duration: 6 * time.Minute, RateHz: 200, Leads: 1, Rhythm: []ecg.RhythmEvent{run}, Episodes: []ecg.Episode{
		{Span: ecg.Span{Start: 3 * time.Minute, End: 270 * time.Second}, Deviation: -80},
	}})
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "sim")
	if _, err := store.WriteRecord(t.Context(), path, source, store.WriteOptions{}); err != nil {
		t.Fatal(err)
	}
	rec, err := store.Open(path, store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer rec.Close() //nolint:errcheck // only read
	result, err := analysis.Analyze(t.Context(), analysis.Request{Source: rec, Params: analysis.Defaults()})
	if err != nil {
		t.Fatal(err)
	}
	f := Findings{Recording: rec, Result: result, Beats: true}
	var text bytes.Buffer
	if err := f.JSON(&text); err != nil {
		t.Fatal(err)
	}
	var got struct {
		Summary         map[string]float64
		HRV             map[string]float64
		Episodes        []struct{}
		Possible        []struct{ Probability float64 } `json:"possible_episodes"`
		Uninterpretable []struct{}
		Beats           []struct{ Class string }
		Rhythm          []struct {
			Kind  string
			Beats float64
			Rate  float64 `json:"rate_bpm"`
		}
	}
	if err := json.Unmarshal(text.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	if len(got.Rhythm) != 1 || got.Rhythm[0].Kind != "v-run" || got.Rhythm[0].Rate < 170 || got.Rhythm[0].Rate > 190 {
		t.Fatalf("rhythm %+v", got.Rhythm)
	}
	ventricular := slices.DeleteFunc(got.Beats, func(b struct{ Class string }) bool { return b.Class != "V" })
	if beats := got.Rhythm[0].Beats; float64(len(ventricular)) != beats || got.Summary["v_count"] != beats || got.Summary["longest_v_run_beats"] != beats {
		t.Errorf("%d beats are V, the run has %g, and the summary is %v", len(ventricular), beats, got.Summary)
	}
	if len(got.Episodes) != 0 || len(got.Possible) != 1 || got.Possible[0].Probability <= 0 || got.Summary["possible_episode_count"] != 1 || got.Summary["burden_s"] != 0 {
		t.Errorf("episodes %v, possible %v, summary %v", got.Episodes, got.Possible, got.Summary)
	}
	if got.HRV["sdnn_ms"] <= 0 || got.Uninterpretable == nil {
		t.Errorf("hrv %v, uninterpretable %v", got.HRV, got.Uninterpretable)
	}
	text.Reset()
	if err := f.Table(&text); err != nil || !strings.Contains(text.String(), "ventricular run: 1") || !strings.Contains(text.String(), "Possible episodes") {
		t.Errorf("%v in\n%s", err, &text)
	}
}
