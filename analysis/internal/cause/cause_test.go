package cause

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/interp"

	"holterm/analysis/ecg"
)

// secondLead makes its source's one channel signal 3 of a file.
type secondLead struct{ ecg.Source }

const testLead = 3

func (s secondLead) Layout() ecg.Layout {
	layout := s.Source.Layout()
	layout.Channels = []ecg.Channel{{Lead: testLead, Name: "V5"}}
	return layout
}

// drawnBeat is made of straight lines, so that its measures are known.
type drawnBeat struct{ rrMS, r, st, t, tEndMS float64 }

// drawn is ten minutes on a wandering baseline.
func drawn(t *testing.T, rateHz float64, beatAt func(seconds float64) drawnBeat) Recording {
	var r Recording
	var xs, ys []float64
	for peak := 500.0; peak < 599_000; peak += beatAt(peak / 1000).rrMS {
		b := beatAt(peak / 1000)
		at := func(offset float64) time.Duration { return time.Duration((peak + offset) * float64(ms)) }
		xs = append(xs, peak-40, peak, peak+30, peak+170, peak+240, peak+b.tEndMS)
		ys = append(ys, 0, b.r, b.st, b.st, b.t, 0)
		r.Beats = append(r.Beats, ecg.Beat{Iso: at(-70), Onset: at(-40), Peak: at(0), Offset: at(30), TPeak: at(240), TEnd: at(b.tEndMS)})
	}
	var line interp.PiecewiseLinear
	if err := line.Fit(xs, ys); err != nil {
		t.Fatal(err)
	}
	samples := make([]float32, int(600*rateHz))
	for i := range samples {
		s := float64(i) / rateHz
		samples[i] = float32(line.Predict(1000*s) + 700 + 300*math.Sin(s/3))
	}
	source, err := ecg.NewMemory(rateHz, []string{"V5"}, [][]float32{samples})
	if err != nil {
		t.Fatal(err)
	}
	r.Source = secondLead{source}
	return r
}

var (
	resting   = drawnBeat{rrMS: 1000, r: 1000, st: 20, t: 300, tEndMS: 360}
	deviation = Event{Stretch: ecg.Stretch{Lead: testLead, Span: ecg.Span{Start: 300 * time.Second, End: 500 * time.Second}}, Peak: 450 * time.Second}
)

func during(changed drawnBeat) func(float64) drawnBeat {
	return func(s float64) drawnBeat {
		if s > 300 && s < 500 {
			return changed
		}
		return resting
	}
}

func measureOne(t *testing.T, r Recording, e Event) func(name string) float64 {
	all, err := MeasureIndices(t.Context(), r, []Event{e})
	if err != nil {
		t.Fatal(err)
	}
	return func(name string) float64 {
		return all[0][slices.IndexFunc(indices, func(i index) bool { return i.name == name })]
	}
}

func TestIndicesOfDrawnBeats(t *testing.T) {
	for _, rateHz := range []float64{250, 500} {
		r := drawn(t, rateHz, during(drawnBeat{rrMS: 600, r: 1200, st: -130, t: 200, tEndMS: 320}))
		got := measureOne(t, r, deviation)
		for name, want := range map[string]struct{ value, within float64 }{
			"HR1": {60, 0.01}, "HR3": {100, 0.01}, "ΔHR13": {40, 0.01}, "|ΔHR12|": {40, 2}, "ΔHR23": {0, 2},
			"ΔST13": {-150, 1}, "|ΔST13|": {150, 1}, "ΔRMS13": {150, 3},
			// After k seconds the average has come 1-0.95^k of the way, which is 0.36 over the first twenty.
			"ΔRMS12": {0.36 * 150, 5},
			"ΔQT13":  {-40, 0.01}, "ΔTpe13": {-40, 0.01}, "ΔTw13": {-40, 8}, "ΔTA13": {-100, 15},
			// The upstroke goes from 1000 to 1200 µV in 40 ms, and the downstroke from 980 to 1330 µV in 30 ms.
			"ΔSe13": {5, 0.2}, "ΔSl13": {11.67, 0.4},
		} {
			if !(math.Abs(got(name)-want.value) <= want.within) {
				t.Errorf("%g Hz: %s is %.3f, want %g", rateHz, name, got(name), want.value)
			}
		}
		if got("ρ") < 0.7 {
			t.Errorf("%g Hz: ρ is %.2f, though rate and ST level step together", rateHz, got("ρ"))
		}
		if rates := MeasureRates(r, deviation); math.Abs(float64(rates.AtPeak-100))+math.Abs(float64(rates.Rise-40)) > 0.01 {
			t.Errorf("rates are %+v, want 100 and 40", rates)
		}
	}
}

// A beat that is half as large again lies half its size from the reference.
func TestKLTDistance(t *testing.T) {
	got := measureOne(t, drawn(t, 250, during(drawnBeat{rrMS: 1000, r: 1500, st: 30, t: 450, tEndMS: 360})), deviation)
	for _, name := range []string{"|ΔKLe-QRS13|", "|ΔKLe-STT13|"} {
		if !(math.Abs(got(name)-0.5) < 0.01) {
			t.Errorf("%s is %.3f, want 0.5", name, got(name))
		}
	}
}

// A coefficient that is raised for a fifth of the time lies 1/√(0.2·0.8) standard deviations away.
func TestMahalanobisDistance(t *testing.T) {
	beats := make([]measuredBeat, 5000)
	for i := range beats {
		beats[i].qrs[3] = 1000
		if i >= 4000 {
			beats[i].qrs[3] = 1300
		}
	}
	if err := addKLT(beats, beats[:100], func(b *measuredBeat) []float32 { return b.qrs[:] }, klQRS, klQRSScaled); err != nil {
		t.Fatal(err)
	}
	if got := beats[4900].values; math.Abs(got[klQRS]-0.3) > 1e-6 || math.Abs(got[klQRSScaled]-2.5) > 0.01 {
		t.Errorf("distances are %g and %g, want 0.3 and 2.5", got[klQRS], got[klQRSScaled])
	}
}

func TestSTChangeIsOfTheEventsLead(t *testing.T) {
	level := func(values ...ecg.Microvolts) ecg.Series[ecg.Microvolts] {
		return ecg.Series[ecg.Microvolts]{Step: 150 * time.Second, Values: values}
	}
	r := Recording{Trends: []ecg.Trend{{Lead: testLead, Level: level(0, 0, 20, -130)}, {Level: level(0, 0, 0, 500)}}}
	if got := MeasureRates(r, deviation).STChange; got != -150 {
		t.Errorf("got %g µV, want -150", got)
	}
}

func TestSTPoint(t *testing.T) {
	if got := stPoint(time.Second, 900*ms); got != 1079*ms {
		t.Errorf("got %v, want 40 + 1.3·30 ms after the centre", got)
	}
}

func TestNoiseRejectsBeats(t *testing.T) {
	var beats []measuredBeat
	for _, dB := range []float64{40, 41, 19, 25, math.NaN(), 62, 40} {
		beats = append(beats, measuredBeat{values: [measures]float64{snr: dB}})
	}
	var kept []float64
	for _, b := range rejectNoisy(beats) {
		kept = append(kept, b.values[snr])
	}
	if !slices.Equal(kept, []float64{40, 41, 25, 40}) {
		t.Errorf("kept %v", kept)
	}
}

func TestUnreadableEventHasNoIndices(t *testing.T) {
	r := drawn(t, 50, during(resting))
	r.Unreadable = []ecg.Stretch{{Lead: testLead, Span: ecg.Span{Start: 440 * time.Second, End: 460 * time.Second}}}
	if got := measureOne(t, r, deviation); !math.IsNaN(got("ΔST13")) || math.IsNaN(got("ΔST12")) {
		t.Errorf("ΔST13 is %g and ΔST12 is %g; only the first is hidden", got("ΔST13"), got("ΔST12"))
	}
	r.Beats = nil
	if got := measureOne(t, r, deviation); !math.IsNaN(got("HR1")) || !math.IsNaN(float64(MeasureRates(r, deviation).Rise)) {
		t.Error("a rate was measured without beats")
	}
}

func TestSimulatedShift(t *testing.T) {
	r := drawn(t, 250, during(resting))
	shifted, steps := SimulateShifts(r, []ecg.Span{{End: 200 * time.Second}})
	if len(steps) != 1 || steps[0].Start < 320*time.Second {
		t.Fatalf("want one shift, two minutes clear of the busy span, got %v", steps)
	}
	got := measureOne(t, shifted, steps[0])
	if got("|ΔST13|") < 35 || got("|ΔKLe-QRS13|") < 0.04 || got("ΔHR13") != 0 {
		t.Errorf("ST moved by %.0f µV, QRS by %.2f and the rate by %g", got("|ΔST13|"), got("|ΔKLe-QRS13|"), got("ΔHR13"))
	}
	whole, part := make([]float32, 5000), make([]float32, 100)
	from := r.Source.Layout().Sample(steps[0].Start) - 2500
	if shifted.Source.Read([][]float32{whole}, from) != nil || shifted.Source.Read([][]float32{part}, from+2450) != nil {
		t.Fatal("cannot read")
	}
	if !slices.EqualFunc(whole[2450:2550], part, func(a, b float32) bool { return math.Abs(float64(a-b)) < 0.01 }) {
		t.Error("the samples depend on the range that is read")
	}
}

func BenchmarkRatesOfADay(b *testing.B) {
	beats := make([]ecg.Beat, 108_000)
	for i := range beats {
		beats[i].Peak = time.Duration(i) * 800 * ms
	}
	for b.Loop() {
		for i := range 100 {
			start := time.Duration(i) * 14 * time.Minute
			MeasureRates(Recording{Beats: beats}, EpisodeEvent(ecg.Episode{Span: ecg.Span{Start: start, End: start + 4*time.Minute}, Peak: start + time.Minute}))
		}
	}
}
