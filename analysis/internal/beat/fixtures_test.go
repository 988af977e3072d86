package beat_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/beat"
	"holterm/analysis/internal/wavelet"
	"holterm/analysis/score"
)

var detectors = []beat.Detector{"multilead", "park", "fan", "pan-tompkins"}

// bump is a Gaussian wave: its time from the beat and its width in seconds, and its microvolts.
type bump struct{ at, sigma, uv float64 }

var (
	narrowQRS = []bump{{-0.028, 0.007, -120}, {0, 0.010, 1100}, {0.028, 0.008, -300}}
	wideQRS   = []bump{{-0.015, 0.020, 900}, {0.030, 0.018, 700}}
	ectopic   = []bump{{0, 0.028, -1500}, {0.06, 0.02, 400}, {0.27, 0.055, 500}}
	pWave     = bump{-0.16, 0.02, 110}
)

func tWave(interval, uv float64) bump {
	return bump{0.27 * math.Sqrt(interval), 0.045 * math.Sqrt(min(interval, 1)), uv}
}

func sinus(interval float64) []bump {
	return append(slices.Clip(narrowQRS), pWave, tWave(interval, 280))
}

// made is a made-up recording that a test may spoil, and the truth about it.
type made struct {
	rateHz float64
	leads  [][]float32
	beats  []ecg.Beat
	random *rand.Rand
}

func seconds(s float64) time.Duration  { return time.Duration(s * float64(time.Second)) }
func span(start, end float64) ecg.Span { return ecg.Span{Start: seconds(start), End: seconds(end)} }

// silence has 8 µV of noise and no beats.
func silence(rateHz, length float64, leads int) *made {
	m := &made{rateHz: rateHz, random: rand.New(rand.NewPCG(1, 2))}
	for lead := range leads {
		m.leads = append(m.leads, make([]float32, int(rateHz*length)))
		m.addNoise(lead, 0, length, 8)
	}
	return m
}

// regular has two leads at 250 Hz with beats of one shape.
func regular(length, interval float64, shape []bump) *made {
	m := silence(250, length, 2)
	for at := 0.41; at < length-0.15; at += interval {
		m.addBeat(at, ecg.Normal, shape)
	}
	return m
}

func (m *made) addBeat(at float64, kind ecg.BeatKind, shape []bump) {
	m.beats = append(m.beats, ecg.Beat{Peak: seconds(at), Kind: kind})
	m.addWaves(at, shape)
}

func (m *made) addWaves(at float64, shape []bump) {
	for lead := range m.leads {
		gain := []float64{1, -0.6, 0.8}[lead%3]
		for _, b := range shape {
			m.change(lead, at+b.at-4*b.sigma, at+b.at+4*b.sigma, func(s, v float64) float64 {
				u := (s - at - b.at) / b.sigma
				return v + gain*b.uv*math.Exp(-u*u/2)
			})
		}
	}
}

func (m *made) change(lead int, start, end float64, f func(s, v float64) float64) {
	x := m.leads[lead]
	for i := max(int(start*m.rateHz), 0); i < min(int(end*m.rateHz), len(x)); i++ {
		x[i] = float32(f(float64(i)/m.rateHz, float64(x[i])))
	}
}

func (m *made) changeAll(f func(s, v float64) float64) *made {
	for lead := range m.leads {
		m.change(lead, 0, 1e6, f)
	}
	return m
}

func (m *made) addNoise(lead int, start, end, uv float64) {
	m.change(lead, start, end, func(_, v float64) float64 { return v + uv*m.random.NormFloat64() })
}

func (m *made) source(t testing.TB) ecg.Source {
	src, err := ecg.NewMemory(m.rateHz, make([]string, len(m.leads)), m.leads)
	if err != nil {
		t.Fatal(err)
	}
	return src
}

func find(t testing.TB, src ecg.Source, o beat.Options) beat.Found {
	t.Helper()
	o.Wavelet, _ = wavelet.ByName("daub8")
	found, err := beat.Find(t.Context(), src, o)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// wantBeats wants every true beat, of its kind, and no other, outside the spans.
func (m *made) wantBeats(t *testing.T, found beat.Found, except ...ecg.Span) {
	t.Helper()
	if s := score.Beats(m.beats, found.Beats, score.BeatOptions{Flutter: except}); len(s.Missed)+len(s.Extra) > 0 {
		t.Fatalf("missed %v, extra %v", s.Missed, s.Extra)
	}
	for _, b := range m.beats {
		near := ecg.BeatsIn(found.Beats, ecg.Span{Start: b.Peak - seconds(0.15), End: b.Peak + seconds(0.15)})
		if !ecg.Covers(except, b.Peak) && near[0].Kind != b.Kind {
			t.Fatalf("the %v beat at %v is called %v", b.Kind, b.Peak, near[0].Kind)
		}
	}
}

// wantUnreadable wants the stretches, to within some seconds, and no others.
func wantUnreadable(t *testing.T, found beat.Found, slack float64, want ...ecg.Stretch) {
	t.Helper()
	got := slices.Clone(found.Unreadable)
	slices.SortStableFunc(got, func(a, b ecg.Stretch) int { return int(a.Lead - b.Lead) })
	if !slices.EqualFunc(got, want, func(a, b ecg.Stretch) bool {
		return a.Lead == b.Lead && (a.Start-b.Start).Abs() <= seconds(slack) && (a.End-b.End).Abs() <= seconds(slack)
	}) {
		t.Errorf("unreadable %v, want %v", got, want)
	}
}

// wantSpans wants some spans, to within some seconds, and no others.
func wantSpans(t *testing.T, what string, got []ecg.Span, slack float64, want ...ecg.Span) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b ecg.Span) bool {
		return (a.Start-b.Start).Abs() <= seconds(slack) && (a.End-b.End).Abs() <= seconds(slack)
	}) {
		t.Errorf("%s %v, want %v", what, got, want)
	}
}
