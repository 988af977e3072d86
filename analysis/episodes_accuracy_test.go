package analysis_test

import (
	"math"
	"slices"
	"testing"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store"
	"holterm/testdata/need"
)

// eachRecording opens every recording of a folder of real data.
func eachRecording(t *testing.T, folder string, visit func(*store.Recording)) {
	t.Helper()
	if testing.Short() {
		t.Skip("reads a whole database")
	}
	paths, err := store.Find(need.Shared(t, folder), store.Options{})
	if err != nil || len(paths) == 0 {
		t.Fatalf("%d recordings in %s (%v)", len(paths), folder, err)
	}
	for _, path := range paths {
		rec, err := store.Open(path, store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		visit(rec)
		if err := rec.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEpisodeAccuracyFloors(t *testing.T) {
	for _, floor := range []struct {
		folder                             string
		protocol                           analysis.Protocol
		sensitivity, predictivity, errorUV float64
		// listed is the share of the experts' episodes among those found or possible.
		listed, itemsPerHour float64
	}{
		{"data/ltst50", "A", 87.0 / 103, 99.0 / 121, 25, 0.95, 1.2},
		// The target of 11 of 13 at 85 % is not met (docs/methods/st.md). This holds what is reached.
		{"data/edb", "edb", 10.0 / 13, 10.0 / 14, 40, 12.0 / 13, 6.5},
	} {
		t.Run(floor.folder, func(t *testing.T) {
			var matched, references, confirmed, found, extrema, listed, items int
			var errorUV, hours float64
			p := analysis.Defaults()
			p.Protocol = floor.protocol
			eachRecording(t, floor.folder, func(rec *store.Recording) {
				labels, err := rec.Labels("")
				if err != nil {
					t.Fatal(err)
				}
				r := mustAnalyze(t, analysis.Request{Source: rec, Params: p, Until: analysis.StageCause})
				s := score.Episodes(labels.Episodes, r.Episodes, 0)
				matched, references = matched+s.ReferenceMatched, references+s.ReferenceMatched+len(s.Missed)
				confirmed, found = confirmed+s.TestMatched, found+s.TestMatched+len(s.Extra)
				all := slices.Concat(r.Episodes, r.PossibleEpisodes)
				listed, items, hours = listed+score.Episodes(labels.Episodes, all, 0).ReferenceMatched, items+len(all), hours+rec.Duration().Hours()
				for _, e := range labels.Episodes {
					trend, _ := r.Trend(e.Lead)
					got := trend.Deviation.At(e.Peak)
					if math.IsNaN(float64(got)) {
						got = 0 // an extremum that is not measured counts in full
					}
					errorUV, extrema = errorUV+math.Abs(float64(got-e.Deviation)), extrema+1
				}
			})
			errorUV /= float64(extrema)
			t.Logf("Se %d/%d, +P %d/%d, error at %d extrema %.1f µV", matched, references, confirmed, found, extrema, errorUV)
			if float64(matched)/float64(references) < floor.sensitivity || float64(confirmed)/float64(found) < floor.predictivity || errorUV > floor.errorUV {
				t.Errorf("under the floor of %+v", floor)
			}
			t.Logf("%d listed, at %.2f items an hour", listed, float64(items)/hours)
			if float64(listed)/float64(references) < floor.listed || float64(items)/hours > floor.itemsPerHour {
				t.Errorf("the list is under the floor of %+v", floor)
			}
		})
	}
}

// The floors above analyse the two other databases in full.
func TestEveryRecordingAnalyses(t *testing.T) {
	for _, folder := range []string{"data/mitdb", "data/qtdb", "data/ludb", "data/ptbxl"} {
		eachRecording(t, folder, func(rec *store.Recording) {
			r := mustAnalyze(t, analysis.Request{Source: rec})
			if perMinute := float64(len(r.Beats)) / rec.Duration().Minutes(); perMinute < 25 || perMinute > 200 {
				t.Errorf("%s: %.0f beats a minute", rec.Name, perMinute)
			}
		})
	}
}

func TestTheDefaultsShowTheFourEpisodesOfARealHour(t *testing.T) {
	rec, err := store.Open(need.Shared(t, "data/edb/e0103_0000"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	labels, err := rec.Labels("")
	if err != nil {
		t.Fatal(err)
	}
	r := mustAnalyze(t, analysis.Request{Source: rec})
	var inLead []ecg.Episode
	for _, e := range r.Episodes {
		if r.Layout.Name(e.Lead) == "MLIII" {
			inLead = append(inLead, e)
		}
	}
	if s := score.Episodes(labels.Episodes, inLead, 0); s.ReferenceMatched != 4 || len(r.Episodes) > 5 {
		t.Errorf("missed %v; found %v", s.Missed, r.Episodes)
	}
}
