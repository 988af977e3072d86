package analysis_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
)

func TestStepsCoverTheSpanAndEndInTheBeats(t *testing.T) {
	src := simulation(t, simulate.Options{Duration: 90 * time.Second, RateHz: 360, Noise: 10})
	span := between(55, 65) // across two minutes
	raw, beats := samplesOf(t, src)[1][55*360:65*360], ecg.BeatsIn(src.Labels().Beats, span)
	for _, detector := range []analysis.Detector{"multilead", "park", "fan", "pan-tompkins"} {
		p := analysis.Defaults()
		p.Detector = detector
		d, err := analysis.Steps(t.Context(), src, p, 1, span)
		if err != nil {
			t.Fatal(err)
		}
		if len(d.Steps) < 3 || !slices.Equal(d.Steps[0].Values, raw) || d.Scale < 1 || (len(d.Scores) > 0) != (detector == "park") {
			t.Fatalf("%s: %d steps, scale %v, scores %v", detector, len(d.Steps), d.Scale, d.Scores)
		}
		for _, step := range d.Steps {
			if len(step.Values) != len(raw) || slices.ContainsFunc(step.Values, func(v float32) bool { return math.IsNaN(float64(v)) }) {
				t.Errorf("%s: %s does not cover the span", detector, step.Name)
			}
		}
		if !slices.EqualFunc(d.Peaks, beats, func(peak time.Duration, b ecg.Beat) bool { return (peak - b.Peak).Abs() < 20*time.Millisecond }) {
			t.Errorf("%s: peaks at %v", detector, d.Peaks)
		}
		last := d.Steps[len(d.Steps)-1]
		for _, peak := range d.Peaks {
			at := int(src.Layout().Sample(peak - span.Start))
			if top := slices.Max(last.Values[max(at-15, 0):min(at+15, len(raw))]); top <= last.Guide[at] {
				t.Errorf("%s: the beat at %v stays under the %s", detector, peak, last.GuideName)
			}
		}
	}
}

func TestStepsOutsideTheRecording(t *testing.T) {
	src := simulation(t, simulate.Options{Duration: 10 * time.Second})
	if _, err := analysis.Steps(t.Context(), src, analysis.Defaults(), 5, between(0, 5)); err == nil {
		t.Error("a lead that is not there is accepted")
	}
	for asked, want := range map[ecg.Span]ecg.Span{between(-5, 50): between(0, 10), between(70, 80): between(10, 10)} {
		if d, err := analysis.Steps(t.Context(), src, analysis.Defaults(), 0, asked); err != nil || d.Span != want {
			t.Errorf("%v became %v (%v), want %v", asked, d.Span, err, want)
		}
	}
}
