package analysis_test

import (
	"fmt"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store"
)

func TestBeatAccuracyFloors(t *testing.T) {
	for _, floor := range []struct {
		folder                    string
		detector                  analysis.Detector
		sensitivity, predictivity float64
	}{
		{"data/mitdb", "multilead", 0.999, 0.999},
		{"data/svdb", "multilead", 0.999, 0.999},
		{"data/edb", "multilead", 0.999, 0.999},
		{"data/edb", "park", 0.99, 0.96},
		{"data/edb", "fan", 0.99, 0.99},
		{"data/edb", "pan-tompkins", 0.995, 0.995},
	} {
		t.Run(fmt.Sprint(floor.folder, " ", floor.detector), func(t *testing.T) {
			p := analysis.Defaults()
			p.Detector = floor.detector
			var total score.BeatScore
			var kinds kindTable
			eachRecording(t, floor.folder, func(rec *store.Recording) {
				labels, err := rec.Labels("")
				if err != nil {
					t.Fatal(err)
				}
				r := mustAnalyze(t, analysis.Request{Source: rec, Params: p, Until: analysis.StageBeats})
				total = total.Add(score.Beats(labels.Beats, r.Beats, score.BeatOptions{Flutter: labels.Flutter, RateHz: r.Layout.RateHz}))
				kinds.add(labels.Beats, r.Beats)
			})
			t.Logf("Se %.2f %%, +P %.2f %%: %d matched, %d missed, %d extra",
				100*total.Sensitivity(), 100*total.Predictivity(), total.Matched, len(total.Missed), len(total.Extra))
			if !(total.Sensitivity() >= floor.sensitivity && total.Predictivity() >= floor.predictivity) {
				t.Errorf("want Se ≥ %g and +P ≥ %g", floor.sensitivity, floor.predictivity)
			}
			if floor.detector == "multilead" && floor.folder != "data/svdb" {
				kinds.check(t)
			}
		})
	}
}

// kindTable counts beats by the experts' kind and by ours.
type kindTable [ecg.Noisy + 1][ecg.Noisy + 1]int

func (k *kindTable) add(reference, found []ecg.Beat) {
	const window = 150 * time.Millisecond
	for _, b := range reference {
		if near := ecg.BeatsIn(found, ecg.Span{Start: b.Peak - window, End: b.Peak + window}); len(near) > 0 {
			k[b.Kind][near[0].Kind]++
		}
	}
}

func (k *kindTable) check(t *testing.T) {
	for kind, floor := range []float64{ecg.Normal: 0.99, ecg.Ectopic: 0.78, ecg.Paced: 0.9} {
		row := k[kind]
		t.Logf("%v beats are called normal, ectopic, paced and noisy: %v", ecg.BeatKind(kind), row)
		if all := row[0] + row[1] + row[2] + row[3]; float64(row[kind]) < floor*float64(all) {
			t.Errorf("want %g of them called %v", floor, ecg.BeatKind(kind))
		}
	}
}
