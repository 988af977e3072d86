package analysis_test

import (
	"math"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
)

func between(startS, endS float64) ecg.Span {
	return ecg.Span{Start: time.Duration(startS * float64(time.Second)), End: time.Duration(endS * float64(time.Second))}
}

// samplesOf reads a whole source, for a test to spoil.
func samplesOf(t testing.TB, src ecg.Source) [][]float32 {
	t.Helper()
	samples := make([][]float32, len(src.Layout().Channels))
	for i := range samples {
		samples[i] = make([]float32, src.Layout().Samples)
	}
	if err := src.Read(samples, 0); err != nil {
		t.Fatal(err)
	}
	return samples
}

func sourceOf(t testing.TB, rateHz float64, samples [][]float32) ecg.Source {
	t.Helper()
	src, err := ecg.NewMemory(rateHz, []string{"V5", "II", "V1"}[:len(samples)], samples)
	if err != nil {
		t.Fatal(err)
	}
	return src
}

// oneEpisode is ten simulated minutes whose first lead sinks by 200 µV from 240 to 420 s.
func oneEpisode() simulate.Options {
	return simulate.Options{
		Seed: 1, Duration: 10 * time.Minute, Noise: 10, Wander: 80,
		Episodes: []ecg.Episode{{Span: between(240, 420), Deviation: -200}},
	}
}

func simulation(t testing.TB, o simulate.Options) *simulate.Record {
	t.Helper()
	record, err := simulate.New(o)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func mustAnalyze(t testing.TB, req analysis.Request) *analysis.Result {
	t.Helper()
	if req.Params == (analysis.Params{}) {
		req.Params = analysis.Defaults()
	}
	r, err := analysis.Analyze(t.Context(), req)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func episodesOf(t testing.TB, src ecg.Source) *analysis.Result {
	t.Helper()
	return mustAnalyze(t, analysis.Request{Source: src, Until: analysis.StageEpisodes})
}

// sameEpisodes compares the leads, bounds and depths of two lists.
func sameEpisodes(t testing.TB, got, want []ecg.Episode, slack time.Duration, slackUV float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got episodes %v, want %v", got, want)
	}
	for i, g := range got {
		w := want[i]
		if g.Lead != w.Lead || (g.Start-w.Start).Abs() > slack || (g.End-w.End).Abs() > slack || !(math.Abs(float64(g.Deviation-w.Deviation)) <= slackUV) {
			t.Errorf("got episode %v, want %v", g, w)
		}
	}
}
