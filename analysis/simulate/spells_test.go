package simulate

import (
	"math"
	"regexp"
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
)

func spell(kind ecg.RhythmKind, startS, lengthS float64) ecg.RhythmEvent {
	return ecg.RhythmEvent{Kind: kind, Span: ecg.Span{Start: seconds(startS), End: seconds(startS + lengthS)}}
}

func TestEachKindOfEventHasItsBeats(t *testing.T) {
	want := map[ecg.RhythmKind]string{
		ecg.VentricularRun: "FV{5,}", ecg.AtrialFibrillation: "N{50,}", ecg.Pause: "NN", ecg.Bigeminy: "V(NV){5,}", ecg.SupraventricularRun: "S{5,}",
		ecg.VentricularCouplet: "VV", ecg.Bradycardia: "N{15,}", ecg.Trigeminy: "V(NNV){4,}", ecg.Tachycardia: "N{60,}", ecg.Pacing: "P{40,}",
		ecg.PossiblePause: "NN", ecg.VentricularFibrillation: "",
	}
	labels := mustNew(t, Options{Seed: 2, Duration: time.Hour, RhythmEventsPerHour: 12}).Labels()
	for _, e := range labels.Rhythm {
		var classes string
		for _, b := range ecg.BeatsIn(labels.Beats, ecg.Span{Start: e.Start, End: e.End + 1}) {
			classes += b.Class.String()
		}
		if usual, _ := usualOf(e.Kind); !regexp.MustCompile("^"+want[e.Kind]+"$").MatchString(classes) || usual.rate > 0 && math.Abs(float64(e.Rate/usual.rate)-1) > 0.1 {
			t.Errorf("%+v has the beats %s", e, classes)
		}
		delete(want, e.Kind)
	}
	if len(want) > 0 || len(labels.Flutter) != 1 {
		t.Errorf("lacks %v, or its flutter %v", want, labels.Flutter)
	}
}

func TestEventsAtEitherEndKeepTheBeatsInOrder(t *testing.T) {
	for _, kind := range ecg.RhythmKinds() {
		for _, s := range []ecg.RhythmEvent{spell(kind, 0, 20), spell(kind, 0, 0.01), spell(kind, 18.3, 1.7), spell(kind, 19.4, 0.6)} {
			r := mustNew(t, Options{Duration: 20 * time.Second, Rhythm: []ecg.RhythmEvent{s}})
			labels := r.Labels()
			if !slices.IsSortedFunc(labels.Beats, func(a, b ecg.Beat) int { return int(a.Peak - b.Peak) }) ||
				slices.ContainsFunc(labels.Rhythm, func(e ecg.RhythmEvent) bool { return e.Length() < 0 || e.End > 20*time.Second }) ||
				math.IsNaN(float64(slices.Max(read(r, 0, 0, r.layout.Samples)))) {
				t.Errorf("%+v gives %+v", s, labels.Rhythm)
			}
		}
	}
}

func TestPWavesGoOnInAStandstillAndStopInFibrillation(t *testing.T) {
	r := mustNew(t, Options{Duration: 3 * time.Minute, Rhythm: []ecg.RhythmEvent{spell(ecg.Pause, 10, 20), spell(ecg.AtrialFibrillation, 60, 100)}})
	labels := r.Labels()
	if top := slices.Max(read(r, 1, r.layout.Sample(12*time.Second), r.layout.Sample(16*time.Second))); top < 120 || top > 131 {
		t.Errorf("the standstill reaches %g µV, want P waves of 130", top)
	}
	beats := ecg.BeatsIn(labels.Beats, labels.Rhythm[1].Span)
	var sum, squares float64
	for i, b := range beats[1:] {
		if v := at(r, 1, b.Onset-90*time.Millisecond); beats[i].TEnd < b.Onset-90*time.Millisecond {
			sum, squares = sum+v, squares+v*v
		}
	}
	if count := float64(len(beats)); math.Abs(sum/count) > 10 || math.Sqrt(squares/count) < 20 {
		t.Errorf("before the QRS complex the mean is %.0f µV and the RMS %.0f; want f waves and no P wave", sum/count, math.Sqrt(squares/count))
	}
}

func TestASustainedChangeStaysToTheEnd(t *testing.T) {
	r := mustNew(t, Options{Duration: time.Hour, Episodes: []ecg.Episode{{Span: ecg.Span{Start: 10 * time.Minute, End: time.Hour}, Deviation: 300, Sustained: true}}})
	for _, t0 := range []time.Duration{15 * time.Minute, 40 * time.Minute, time.Hour - 3*time.Second} {
		if got := stLevel(r, 0, t0) - stLevel(r, 0, time.Minute); math.Abs(got-300) > 12 {
			t.Errorf("at %s the deviation is %.0f µV", t0, got)
		}
	}
}
