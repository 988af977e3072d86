package analysis_test

import (
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/score"
	"holterm/store"
)

func TestWaveAccuracyFloors(t *testing.T) {
	const ms = time.Millisecond
	for _, floor := range []struct {
		folder              string
		onset, offset, tEnd time.Duration
	}{
		{"data/qtdb", 10 * ms, 12 * ms, 25 * ms},
		// No target, but a guard: its reference is the earliest onset and latest end of twelve leads.
		{"data/ludb", 15 * ms, 15 * ms, 30 * ms},
	} {
		t.Run(floor.folder, func(t *testing.T) {
			var total score.WaveScore
			eachRecording(t, floor.folder, func(rec *store.Recording) {
				labels, err := rec.Labels("")
				if err != nil {
					t.Fatal(err)
				}
				r := mustAnalyze(t, analysis.Request{Source: rec, Params: analysis.Defaults(), Until: analysis.StageWaves})
				total = total.Add(score.Waves(labels.Beats, r.Beats))
			})
			check := func(name string, m score.MarkScore, limit time.Duration) {
				t.Logf("%s: mean absolute error %.1f ms, bias %+.1f ms, %d of %d placed",
					name, m.MeanError().Seconds()*1000, m.Bias().Seconds()*1000, m.Placed, m.Reference)
				if m.MeanError() > limit || !(m.Share() >= 0.97) {
					t.Errorf("want an error of at most %v, and 97 %% placed", limit)
				}
			}
			check("QRS onset", total.Onset, floor.onset)
			check("QRS offset", total.Offset, floor.offset)
			check("T peak", total.TPeak, 30*ms)
			check("T end", total.TEnd, floor.tEnd)
		})
	}
}
