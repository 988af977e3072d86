package beat

import (
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/wavelet"
)

// The expected values here were worked out apart from this code, on the same
// formula: with PyWavelets for Park and Fan, and with the papers' recursive
// difference equations for Pan and Tompkins.

// formula is twelve beats of four Gaussian waves, 812 ms apart, on wander and a fine ripple.
func formula(t *testing.T, rateHz float64, count int) ecg.Source {
	x := make([]float32, count)
	for i := range x {
		s := float64(i) / rateHz
		v := 150*math.Sin(2*math.Pi*0.2*s) + 6*math.Sin(2*math.Pi*97*s)
		for k := range 12 {
			for _, w := range [][3]float64{{-0.028, 0.008, -150}, {0, 0.01, 1000}, {0.03, 0.009, -300}, {0.26, 0.04, 250}} {
				u := (s - 0.5 - 0.812*float64(k) - w[0]) / w[1]
				v += w[2] * math.Exp(-u*u/2)
			}
		}
		x[i] = float32(v)
	}
	src, err := ecg.NewMemory(rateHz, []string{"II"}, [][]float32{x})
	if err != nil {
		t.Fatal(err)
	}
	return src
}

func showFormula(t *testing.T, src ecg.Source, o Options) Working {
	t.Helper()
	o.Wavelet, _ = wavelet.ByName("haar")
	w, err := Show(t.Context(), src, o, 0, ecg.Span{End: src.Layout().Duration()})
	if err != nil {
		t.Fatal(err)
	}
	if len(w.Peaks) != 12 {
		t.Fatalf("peaks at %v, want 12", w.Peaks)
	}
	for k, peak := range w.Peaks {
		if want := time.Duration(500+812*k) * time.Millisecond; (peak - want).Abs() > 5*time.Millisecond {
			t.Errorf("peak %d at %v, want %v", k, peak, want)
		}
	}
	return w
}

func wantStep(t *testing.T, w Working, name string, tolerance float64, want map[int]float64) {
	t.Helper()
	step := w.Steps[slices.IndexFunc(w.Steps, func(s Step) bool { return s.Name == name })]
	for i, v := range want {
		if !(math.Abs(float64(step.Values[i])/v-1) <= tolerance) {
			t.Errorf("%s[%d] = %g, want %g", name, i, step.Values[i], v)
		}
	}
}

func TestParkAgainstWorkedValues(t *testing.T) {
	w := showFormula(t, formula(t, 250, 2560), Options{Detector: "park", QRSLevel: 3})
	wantStep(t, w, "flattened", 1e-4, map[int]float64{125: 963.65, 328: 983.55, 1140: 951.80})
	wantStep(t, w, "pulse", 1e-4, map[int]float64{125: 263.77, 328: 422.39, 1140: 94.58})
	wantStep(t, w, "needle", 1e-4, map[int]float64{125: 254183, 328: 415439, 1140: 90018})
	want := []float64{167.96, 215.51, 185.86, 132.85, 56.30, 19.78, 5.08}
	if !slices.EqualFunc(w.Scores, want, func(a, b float64) bool { return math.Abs(a-b) < 0.01 }) {
		t.Errorf("scores %v, want %v", w.Scores, want)
	}
	if auto := showFormula(t, formula(t, 250, 2560), Options{Detector: "park"}); auto.Level != 4 {
		t.Errorf("chose level %d, but the score drops most after 4", auto.Level)
	}
}

func TestParkStopsPastTheSecondTurn(t *testing.T) {
	//             0  1  2   3    4   5    6   7    8    9   10  11  12
	x := []float32{0, 5, 6, -20, -30, 40, 100, 30, -50, -20, 10, 8, 9}
	for range 2 {
		if onset, offset := secondTurn(x, 6, -1, 6), secondTurn(x, 6, 1, 6); onset != 1 || offset != 11 {
			t.Errorf("peak of %g: onset %d and offset %d, want 1 and 11", x[6], onset, offset)
		}
		for i := range x {
			x[i] = -x[i]
		}
	}
}

func TestFanAgainstWorkedValues(t *testing.T) {
	w := showFormula(t, formula(t, 250, 2560), Options{Detector: "fan"})
	wantStep(t, w, "denoised", 0.002, map[int]float64{125: 922.70, 328: 886.00, 1140: 919.05})
	wantStep(t, w, "squared bands", 0.002, map[int]float64{125: 176543, 328: 168705, 1140: 161211})
	if threshold := w.Steps[2].Guide[0]; math.Abs(float64(threshold)/39979-1) > 0.002 || w.Level != 4 {
		t.Errorf("threshold %g at level %d, want 39979 at 4", threshold, w.Level)
	}
}

func TestPanTompkinsAgainstWorkedValues(t *testing.T) {
	w := showFormula(t, formula(t, 200, 2048), Options{Detector: "pan-tompkins"})
	wantStep(t, w, "band-pass", 1e-3, map[int]float64{258: 82.33, 262: 480.62, 430: -90.92, 900: -120.30})
	wantStep(t, w, "derivative", 1e-3, map[int]float64{258: 134.52, 262: 17.87, 430: -122.70, 900: -12.07})
	wantStep(t, w, "integrated", 1e-3, map[int]float64{258: 6282.8, 262: 6351.4, 430: 6362.4, 900: 4491.0})
}

func TestPanTompkinsSearchesBackAndSkipsTWaves(t *testing.T) {
	integrated, slope := make([]float32, 1500), make([]float32, 1500)
	for _, at := range []int{100, 300, 500, 900, 1100, 1300} {
		integrated[at], slope[at] = 100, 10
	}
	integrated[700], slope[700] = 20, 10  // under the threshold of 25, over half of it
	integrated[1160], slope[1160] = 60, 4 // tall, but 300 ms after a beat and slow
	if got, _ := panPeaks(integrated, slope); !slices.Equal(got, []int{100, 300, 500, 700, 900, 1100, 1300}) {
		t.Errorf("beats at %v", got)
	}
}
