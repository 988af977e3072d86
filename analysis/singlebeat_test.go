package analysis_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/simulate"
)

func TestSingleBeatLiesOnTheMedianBeatInSpiteOfWander(t *testing.T) {
	source, err := simulate.New(simulate.Options{Duration: 30 * time.Second, Wander: 300})
	if err != nil {
		t.Fatal(err)
	}
	result, err := analysis.Analyze(t.Context(), analysis.Request{Source: source, Params: analysis.Defaults(), Until: analysis.StageST})
	if err != nil {
		t.Fatal(err)
	}
	top := func(w analysis.Waveform) (at time.Duration, microvolts float64) {
		highest := slices.Max(w.Samples)
		return w.Start + time.Duration(float64(slices.Index(w.Samples, highest))/w.RateHz*float64(time.Second)), float64(highest)
	}
	median, err := result.MedianBeat(1, 15*time.Second)
	if err != nil {
		t.Fatal(err)
	}
	wantAt, want := top(median)
	for _, beat := range result.Beats[5:25] {
		single, err := result.SingleBeat(1, beat)
		if err != nil {
			t.Fatal(err)
		}
		if at, got := top(single); (at-wantAt).Abs() > 6*time.Millisecond || math.Abs(got-want) > 0.12*want {
			t.Errorf("the beat at %v peaks at %v with %.0f µV, and the median at %v with %.0f µV", beat.Peak, at, got, wantAt, want)
		}
	}
}
