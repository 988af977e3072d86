package analysis_test

import (
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/simulate"
)

var alarms = []ecg.RhythmKind{ecg.Pause, ecg.PossiblePause, ecg.VentricularRun, ecg.SupraventricularRun, ecg.VentricularFibrillation}

// excerpt reads a span of the first leads of a source.
func excerpt(t *testing.T, src ecg.Source, leads int, span ecg.Span) [][]float32 {
	t.Helper()
	layout := src.Layout()
	samples := make([][]float32, len(layout.Channels))
	for i := range samples {
		samples[i] = make([]float32, layout.Sample(span.Length()))
	}
	if err := src.Read(samples, layout.Sample(span.Start)); err != nil {
		t.Fatal(err)
	}
	return samples[:leads]
}

// Electrode motion that repeats one shape and the stillest muscle noise cannot be told, so a few cases may fail.
func TestNoiseInPlaceOfTheSignalIsUnreadable(t *testing.T) {
	const rateHz = 360
	off := between(40, 60)
	for _, name := range []string{"em", "ma"} {
		noise, right, cases := sharedRecording(t, "noise/"+name+".hea"), 0, 0
		for _, record := range []string{"101", "112", "115", "122", "220", "230"} {
			for _, leads := range []int{1, 2, 1, 2} {
				samples := excerpt(t, sharedRecording(t, "mitdb/"+record+".hea"), leads, between(300, 400))
				from := 35 * float64(cases)
				for i, x := range excerpt(t, noise, leads, between(from, from+20)) {
					stretch := samples[i][40*rateHz : 60*rateHz]
					filter.Fill(stretch, stretch[0]-x[0])
					filter.AddScaled(stretch, 1, x)
				}
				r := mustAnalyze(t, analysis.Request{Source: sourceOf(t, rateHz, samples)})
				if cases++; len(spansOfKinds(r, alarms...)) == 0 && r.Period(off, nil).Analysable < off.Length()/5 {
					right++
				}
			}
		}
		t.Logf("%s: %d of %d are unreadable and raise no alarm", name, right, cases)
		if 4*right < 3*cases {
			t.Errorf("%s: want three in four", name)
		}
	}
}

func TestMissedSmallBeatsMakeNoPauseOrRun(t *testing.T) {
	for record, want := range map[string]int{"A02417": 0, "A02442": 0, "A05116": 0, "A02738": 1} {
		r := throughRhythm(t, sharedRecording(t, "cinc2017/"+record+".hea"))
		if got := spansOfKinds(r, ecg.Pause, ecg.PossiblePause); len(got) != want {
			t.Errorf("%s: pauses %v, want %d", record, got, want)
		}
	}
	r := throughRhythm(t, sharedRecording(t, "mitdb/208.hea"))
	if got := ecg.Intersect(spansOfKinds(r, alarms...), []ecg.Span{between(1383, 1389)}); len(got) > 0 {
		t.Errorf("208: events at %v, while a lead is blocked", got)
	}
}

func TestAPauseOfThreeSecondsIsFoundWhereverItFalls(t *testing.T) {
	for seed := range 140 {
		start := 20 + 0.13*float64(seed)
		o := simulate.Options{
			Seed: uint64(seed), Duration: time.Minute, RateHz: []float64{125, 250, 360, 500}[seed%4], Noise: ecg.Microvolts(seed % 3 / 2 * 20),
			Rhythm: []ecg.RhythmEvent{{Kind: ecg.Pause, Span: between(start, start+3)}},
		}
		r := mustAnalyze(t, analysis.Request{Source: simulation(t, o), Until: analysis.StageRhythm})
		if got := spansOfKinds(r, ecg.Pause); len(got) != 1 {
			t.Errorf("seed %d: events %v, want one pause", seed, r.Rhythm)
		}
	}
}
