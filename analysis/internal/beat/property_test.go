package beat_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/beat"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/wave"
	"holterm/analysis/score"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/testdata/need"
)

// copyOf reads the first seconds of a source.
func copyOf(t testing.TB, src ecg.Source, length float64) *made {
	m := silence(src.Layout().RateHz, length, len(src.Layout().Channels))
	if err := src.Read(m.leads, 0); err != nil {
		t.Fatal(err)
	}
	return m
}

func eventful(t testing.TB, seed uint64) *made {
	o := simulate.Holter(seed, 4*time.Minute)
	o.EctopicsPerHour, o.DropoutsPerHour, o.Noise = 400, 12, 30
	record, err := simulate.New(o)
	if err != nil {
		t.Fatal(err)
	}
	return copyOf(t, record, 240)
}

func marked(t testing.TB, src ecg.Source, o beat.Options) beat.Found {
	found := find(t, src, o)
	if err := wave.Mark(t.Context(), src, found.Beats, found.Unreadable, o.Plan); err != nil {
		t.Fatal(err)
	}
	return found
}

func TestBlocksAndWorkersChangeNothing(t *testing.T) {
	for i := range detectors {
		if testing.Short() && i > 0 {
			break
		}
		src := eventful(t, uint64(i+1)).source(t)
		for _, detector := range slices.Compact([]beat.Detector{"multilead", detectors[i]}) {
			want := marked(t, src, beat.Options{Detector: detector, Plan: block.Plan{Length: time.Hour, Workers: 1}})
			for _, plan := range []block.Plan{{Length: time.Minute, Workers: 3}, {Length: 3 * time.Minute, Workers: 1}} {
				if got := marked(t, src, beat.Options{Detector: detector, Plan: plan}); !reflect.DeepEqual(got, want) || len(got.Beats) < 200 {
					t.Errorf("source %d, %s, blocks of %v: %d beats that differ from the %d of one block", i, detector, plan.Length, len(got.Beats), len(want.Beats))
				}
			}
		}
	}
}

func TestBlocksChangeNothingInHardRealRecords(t *testing.T) {
	if testing.Short() {
		t.Skip("reads real records")
	}
	for _, name := range []string{"108", "203", "207", "208"} {
		src := open(t, "data/mitdb/"+name)
		want := marked(t, src, beat.Options{Plan: block.Plan{Length: time.Hour}})
		if got := marked(t, src, beat.Options{Plan: block.Plan{Length: time.Minute}}); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: same beats: %v, same unreadable stretches: %v", name, slices.Equal(got.Beats, want.Beats), slices.Equal(got.Unreadable, want.Unreadable))
		}
	}
}

func open(t testing.TB, path string) ecg.Source {
	rec, err := store.Open(need.Shared(t, path), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = rec.Close() })
	return rec
}

// wantAlike wants the same beats, no more than a share of them of another kind,
// and marks that differ by no more than some milliseconds on average.
func wantAlike(t *testing.T, what string, got, want beat.Found, share, ms float64) {
	t.Helper()
	if s := score.Beats(want.Beats, got.Beats, score.BeatOptions{}); len(s.Missed)+len(s.Extra) > 0 || s.Matched == 0 {
		t.Fatalf("%s: matched %d, missed %v, extra %v", what, s.Matched, s.Missed, s.Extra)
	}
	changed := 0
	for i, b := range got.Beats {
		if b.Kind != want.Beats[i].Kind {
			changed++
		}
	}
	s := score.Waves(want.Beats, got.Beats)
	if worst := max(s.Onset.MeanError(), s.Offset.MeanError(), s.TEnd.MeanError()); worst > seconds(ms/1000) || float64(changed) > share*float64(len(got.Beats)) {
		t.Errorf("%s: %d kinds change, and marks move by %v", what, changed, worst)
	}
}

func TestOffsetPolarityAndGainChangeNothing(t *testing.T) {
	for seed := range uint64(3) {
		m, random := eventful(t, seed), rand.New(rand.NewPCG(seed, 0))
		want := marked(t, m.source(t), beat.Options{})
		gain := math.Pow(10, 4*random.Float64()-2)
		for lead := range m.leads {
			sign, offset := float64(1-2*((int(seed)+1)>>lead&1)), 20000*(random.Float64()-0.5)
			m.change(lead, 0, 240, func(_, v float64) float64 { return gain * (sign*v + offset) })
		}
		got := marked(t, m.source(t), beat.Options{})
		wantAlike(t, "moved", got, want, 0, 0.05)
		if !slices.EqualFunc(got.Unreadable, want.Unreadable, func(a, b ecg.Stretch) bool { return a.Overlap(b.Span) > b.Length()-time.Millisecond }) {
			t.Errorf("unreadable %v, want %v", got.Unreadable, want.Unreadable)
		}
	}
}

// resampled changes the rate through the spectrum, which shares no code with the detector.
func (m *made) resampled(rateHz float64) *made {
	out := &made{rateHz: rateHz}
	for _, x := range m.leads {
		wide, count := make([]float64, len(x)), int(float64(len(x))*rateHz/m.rateHz)
		for i, v := range x {
			wide[i] = float64(v) / float64(len(x))
		}
		spectrum, lead := make([]complex128, count/2+1), make([]float32, count)
		copy(spectrum, fourier.NewFFT(len(x)).Coefficients(nil, wide))
		for i, v := range fourier.NewFFT(count).Sequence(nil, spectrum) {
			lead[i] = float32(v)
		}
		out.leads = append(out.leads, lead)
	}
	return out
}

func TestResamplingBarelyChangesAnything(t *testing.T) {
	if testing.Short() {
		t.Skip("reads real records")
	}
	for _, path := range []string{"data/edb/e0103_0000", "data/edb/e0411_5400", "data/mitdb/119"} {
		m := copyOf(t, open(t, path), 120)
		inner := func(m *made) beat.Found { // the spectrum joins the two ends
			return beat.Found{Beats: ecg.BeatsIn(marked(t, m.source(t), beat.Options{}).Beats, span(1, 119))}
		}
		for _, rateHz := range []float64{128, 200, 500, 1000} {
			wantAlike(t, path, inner(m.resampled(rateHz)), inner(m), 0.01, 4)
		}
	}
}

func TestAnySamplesGiveOrderlyFindings(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	rounds := 250
	if testing.Short() {
		rounds = 8
	}
	for round := range rounds {
		rateHz := []float64{50, 77.7, 128, 250, 360, 2000}[random.IntN(6)]
		length := math.Pow(70, random.Float64()) - 1 + 1.5/rateHz
		m := silence(rateHz, length, 1+random.IntN(3))
		for at := random.Float64(); at < length; at += 0.15 + random.ExpFloat64()*0.6 {
			m.addWaves(at, [][]bump{sinus(0.8), ectopic, {{0, 0.002, 4000}, {0.08, 0.03, 900}}}[random.IntN(3)])
		}
		for range random.IntN(6) {
			start, value := length*random.Float64(), []float64{math.NaN(), math.Inf(1), 0, 1e30, -3e38, 1e-40}[random.IntN(6)]
			m.change(random.IntN(len(m.leads)), start, start+math.Pow(random.Float64(), 4)*20, func(_, _ float64) float64 { return value })
		}
		o := beat.Options{Detector: detectors[random.IntN(8)/5*(1+random.IntN(3))], QRSLevel: random.IntN(2) * random.IntN(11), BaselineLevel: random.IntN(16) - 1}
		src := m.source(t)
		last := time.Duration(0)
		for _, b := range marked(t, src, o).Beats {
			marks := slices.DeleteFunc([]time.Duration{b.Iso, b.Onset, b.Peak, b.Offset, b.TPeak, b.TEnd}, func(d time.Duration) bool { return d == ecg.Unplaced })
			if b.Peak <= last || !slices.IsSorted(marks) || marks[0] < 0 || marks[len(marks)-1] > src.Layout().Duration() {
				t.Fatalf("round %d, %+v: beat %+v after one at %v", round, o, b, last)
			}
			last = b.Peak
		}
	}
}

// BenchmarkHour shows what finding and marking cost for each sample.
func BenchmarkHour(b *testing.B) {
	for name, o := range map[string]simulate.Options{"2x250Hz": {RateHz: 250, Leads: 2}, "12x1000Hz": {RateHz: 1000, Leads: 12}} {
		o.Duration, o.Noise, o.EctopicsPerHour = time.Hour, 15, 60
		record, err := simulate.New(o)
		if err != nil {
			b.Fatal(err)
		}
		src, plan := copyOf(b, record, 3600).source(b), block.Plan{Workers: 1}
		found := find(b, src, beat.Options{})
		for stage, run := range map[string]func(){
			"find": func() { find(b, src, beat.Options{Plan: plan}) },
			"mark": func() { _ = wave.Mark(b.Context(), src, slices.Clone(found.Beats), found.Unreadable, plan) },
		} {
			b.Run(name+"/"+stage, func(b *testing.B) {
				for b.Loop() {
					run()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/(3600*o.RateHz*float64(o.Leads)), "ns/sample")
			})
		}
	}
}
