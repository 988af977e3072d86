package infarct

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/svm"
)

// drawn has a beat each 800 ms, with Q, R, S and T waves that differ by lead. The
// names may come in any order.
func drawn(t testing.TB, rateHz float64, length time.Duration, names []string) (Recording, [][]float32) {
	var r Recording
	for peak := 400 * time.Millisecond; peak < length; peak += 800 * time.Millisecond {
		r.Beats = append(r.Beats, ecg.Beat{Peak: peak})
	}
	var samples [][]float32
	for _, name := range names {
		lead := float64(slices.IndexFunc(leadNames[:], func(s string) bool { return strings.EqualFold(s, name) }))
		x := make([]float32, int(length.Seconds()*rateHz))
		for i := range x {
			ms := math.Mod(float64(i)/rateHz*1000, 800) - 400
			bump := func(at, width float64) float64 { return math.Exp(-(ms - at) * (ms - at) / (2 * width * width)) }
			x[i] = float32(100*lead - 30*lead*bump(-30, 11) + (1500-100*lead)*bump(0, 12) - 300*bump(35, 11) + 400*math.Cos(lead)*bump(250, 40))
		}
		samples = append(samples, x)
	}
	var err error
	if r.Source, err = ecg.NewMemory(rateHz, names, samples); err != nil {
		t.Fatal(err)
	}
	return r, samples
}

func measureAll(t testing.TB, r Recording) [][]float64 {
	reading, err := Read(r)
	if err != nil {
		t.Fatal(err)
	}
	all, err := reading.Measure(Gohel, Amplitudes, FirstMedianBeat, MedianBeat)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// The expected values are from NumPy's rfft and histogram.
func TestBandCoefficients(t *testing.T) {
	var leads [leadCount][]float64
	for lead := range leads {
		for i := range 2500 {
			s, l := float64(i)/250, float64(lead)
			leads[lead] = append(leads[lead], math.Sin(2*math.Pi*(3+l)*s)+0.5*math.Cos(2*math.Pi*(6+2*l)*s)+0.2*math.Sin(2*math.Pi*1.1*s*s))
		}
	}
	got := bandCoefficients(leads)
	for i, want := range map[int]float64{0: -0.031080536, 17: 0.007597861, 65: -0.029573915, 119: 0.032496227, 120: 0.016079733, 239: 0.041938154} {
		if len(got) != 240 || math.Abs(got[i]-want) > 1e-8 {
			t.Errorf("coefficient %d of %d is %.9f, want %.9f", i, len(got), got[i], want)
		}
	}
}

func TestRelativeAmplitudes(t *testing.T) {
	var beat [leadCount][]float64
	for lead := range beat {
		beat[lead] = make([]float64, 100)
		beat[lead][10], beat[lead][15], beat[lead][70] = 900, -200, 5000
	}
	beat[1][10], beat[1][15] = 100, -300
	got := relativeAmplitudes(beat)
	if want := []float64{0.5, 0, 0, 0, 0, -0.5}; !slices.Equal(got[:6], want) || !slices.Equal(got[30:33], []float64{1, -1, 1}) {
		t.Errorf("got %v", got)
	}
}

func TestQRSWaves(t *testing.T) {
	for name, c := range map[string]struct{ x, want []float64 }{
		"qRs": {[]float64{0, -30, -80, -10, 500, 900, -250, 0}, []float64{-80, 900, -250, 8}},
		"QS":  {[]float64{0, -300, -900, -400, 10}, []float64{-900, 10, 0, 12}},
		"rS":  {[]float64{0, 60, -900, -400, 0}, []float64{0, 60, -900, 0}},
	} {
		if q, r, s, qMS := qrsWaves(c.x); !slices.Equal([]float64{q, r, s, qMS}, c.want) {
			t.Errorf("%s: got %g %g %g %g, want %v", name, q, r, s, qMS, c.want)
		}
	}
}

func TestMedianBeatHasTheDrawnWaves(t *testing.T) {
	r, samples := drawn(t, 500, stripLength, leadNames[:])
	samples[0][1000] += 3000 // a spike in one beat
	lead := measureAll(t, r)[2][:shapeFeatures/leadCount]
	if height := 50 * math.Sinh(lead[len(segmentEnds)+1]); math.Abs(height-1500) > 50 {
		t.Errorf("the R wave of lead I is %.0f µV, want 1500", height)
	}
}

func TestRateAndLeadOrderMakeNoDifference(t *testing.T) {
	r, _ := drawn(t, 500, stripLength, leadNames[:])
	want := measureAll(t, r)
	for _, rateHz := range []float64{100, 257, 1000} {
		r, _ := drawn(t, rateHz, stripLength, strings.Fields("v6 vx avf AVL avr iii ii i v5 v4 v3 v2 v1"))
		for method, got := range measureAll(t, r) {
			if d := floats.Distance(got, want[method], math.Inf(1)); d > []float64{0.005, 0.005, 0.005, 0.5}[method] { // the last has milliseconds
				t.Errorf("%g Hz: a feature of method %d differs by %.3f", rateHz, method, d)
			}
		}
	}
}

func TestUnreadable(t *testing.T) {
	for name, spoil := range map[string]func(*Recording, [][]float32){
		"flat lead": func(_ *Recording, x [][]float32) { clear(x[7]) },
		"gap":       func(_ *Recording, x [][]float32) { x[2][500] = float32(math.NaN()) },
		"no beats":  func(r *Recording, _ [][]float32) { r.Beats = nil },
	} {
		r, samples := drawn(t, 100, stripLength, leadNames[:])
		spoil(&r, samples)
		if _, err := Read(r); !errors.Is(err, ErrUnreadable) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if r, _ := drawn(t, 100, time.Second, leadNames[1:]); HasLeads(r.Source.Layout()) {
		t.Error("eleven leads passed for twelve")
	}
}

type counting struct {
	ecg.Source
	samples int
}

func (c *counting) Read(dst [][]float32, from int64) error {
	c.samples += len(dst[0])
	return c.Source.Read(dst, from)
}

func TestLongRecordingReadsFiveCleanStrips(t *testing.T) {
	short, _ := drawn(t, 100, stripLength, leadNames[:])
	r, samples := drawn(t, 100, 200*time.Second, leadNames[:])
	for start := 0; start < 200; start += 40 {
		clear(samples[4][start*100:][:2000])
		r.Unreadable = append(r.Unreadable, ecg.Stretch{Lead: 4, Span: ecg.Span{Start: time.Duration(start) * time.Second, End: time.Duration(start+20) * time.Second}})
	}
	source := &counting{Source: r.Source}
	r.Source = source
	if d := floats.Distance(measureAll(t, r)[2], measureAll(t, short)[2], math.Inf(1)); d > 0.01 || source.samples != 5000 {
		t.Errorf("read %d samples, and a feature differs by %.3f", source.samples, d)
	}
}

func TestThresholdPassesMostUnseenControls(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	method := MedianBeat
	method.features = 2
	draw := func(n int) (cases []Case) {
		for i := range n {
			c := Case{Truth: Truth{Patient: fmt.Sprint(i), Infarct: i%4 == 0}, Features: []float64{random.NormFloat64(), 500 * random.NormFloat64()}}
			if c.Infarct {
				c.Features[0]++
			}
			cases = append(cases, c)
		}
		return cases
	}
	cases := draw(400)
	trial, err := method.Try(t.Context(), cases, 5, block.Plan{})
	c := trial.Classifier
	if err != nil || method.Validate(c) != nil || MedianBeat.Validate(c) == nil {
		t.Fatalf("error %v, or Validate does not tell 2 features from %d", err, profileFeatures)
	}
	passed := 0.0
	for _, x := range draw(2000) {
		if !x.Infarct && !c.Judge(x.Features, "").Pattern {
			passed++
		}
	}
	// Classes that lie one standard deviation apart have an AUC of Φ(1/√2) = 0.76.
	if auc := trial.AUC(cases); math.Abs(auc-0.76) > 0.06 {
		t.Errorf("the AUC is %.3f", auc)
	}
	if share := passed / 1500; math.Abs(share-0.91) > 0.04 {
		t.Errorf("%.2f of new controls pass, want 0.91", share)
	}
	if _, err := method.Try(t.Context(), draw(1), 5, block.Plan{}); !errors.Is(err, svm.ErrOneClass) {
		t.Errorf("one case: got %v", err)
	}
}

func BenchmarkMeasure(b *testing.B) {
	r, _ := drawn(b, 1000, 10*time.Minute, leadNames[:])
	for _, method := range []Method{MedianBeat, Gohel} {
		b.Run(method.Name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Cases(r, Truth{}, method); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
