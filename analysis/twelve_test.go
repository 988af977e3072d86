package analysis_test

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/testdata/need"
)

// TestTrainRemakesTheBuiltinModel holds these figures to what training on ptb-xl measures.
func TestInfarctionFloorsAgainstAllOtherPatients(t *testing.T) {
	data, err := analysis.BuiltinModel().Encode()
	var file struct {
		Infarction struct {
			Infarcted, Controls int
			AUC                 float64
			HeldOut             []struct{ Sensitivity, Specificity float64 } `json:"held_out"`
		}
	}
	if err != nil || json.Unmarshal(data, &file) != nil {
		t.Fatal(err)
	}
	if p := file.Infarction; p.Infarcted != 763 || p.Controls != 2237 || p.AUC < 0.92 || p.HeldOut[0].Sensitivity < 0.75 || p.HeldOut[0].Specificity < 0.90 {
		t.Errorf("%+v: want AUC 0.92, and Se 0.75 at Sp 0.90, of 763 and 2237", p)
	}
}

func TestBlockAndPacingCannotBeJudged(t *testing.T) {
	folder := need.Shared(t, "data/ptb-xl")
	table, err := os.ReadFile(filepath.Join(folder, "ptbxl_database.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	codes, name := slices.Index(rows[0], "scp_codes"), slices.Index(rows[0], "filename_lr")
	// PACE also marks atrial pacing, and a pacemaker that fires only now and then.
	for code, want := range map[string][2]float64{"CLBBB": {0.9, 1}, "PACE": {0.7, 1}, "CRBBB": {0, 0.05}} {
		var all, unjudged, patterns float64
		for _, row := range rows {
			if !strings.Contains(row[codes], "'"+code+"'") {
				continue
			}
			rec, err := store.Open(filepath.Join(folder, row[name]), store.Options{})
			if err != nil {
				t.Fatal(err)
			}
			r := mustAnalyze(t, analysis.Request{Source: rec})
			_ = rec.Close()
			if all++; r.Infarction.Pattern {
				patterns++
			}
			if r.Infarction.Unjudged != "" {
				if unjudged++; r.Infarction.Pattern || r.TwelveLeads.Elevation != nil {
					t.Errorf("%s has a finding, yet cannot be judged", rec.Name)
				}
			}
		}
		t.Logf("%s: %g of %g cannot be judged, and %g have a pattern", code, unjudged, all, patterns)
		if share := unjudged / all; !(want[0] <= share && share <= want[1]) {
			t.Errorf("want a share within %g", want)
		}
	}
}

func TestAnEpisodesTerritory(t *testing.T) {
	r := &analysis.Result{}
	for i, name := range strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6") {
		r.Layout.Channels = append(r.Layout.Channels, ecg.Channel{Lead: ecg.Lead(i), Name: name})
	}
	first, later := ecg.Span{End: time.Minute}, ecg.Span{Start: time.Hour, End: 2 * time.Hour}
	r.Episodes = []ecg.Episode{
		{Lead: 1, Span: first, Deviation: 200}, {Lead: 11, Span: first, Deviation: 150},
		{Lead: 7, Span: first, Deviation: -150}, {Lead: 4, Span: later, Deviation: -100},
	}
	for i, want := range []string{"inferior and lateral", "inferior and lateral", "anterior", "lateral"} {
		var back ecg.Territory
		data, _ := json.Marshal(r.Territory(r.Episodes[i]))
		if err := json.Unmarshal(data, &back); err != nil || back.String() != want {
			t.Errorf("episode %d: got %s and %v, want %s", i, data, err, want)
		}
	}
	if r.Layout.Channels = r.Layout.Channels[:11]; r.Territory(r.Episodes[0]) != 0 {
		t.Error("eleven leads gave a territory")
	}
}
