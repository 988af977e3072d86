package beat_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/beat"
)

func TestReadableRecordings(t *testing.T) {
	usual := func() *made { return regular(45, 0.83, sinus(0.83)) }
	times := func(gain float64) *made { return usual().changeAll(func(_, v float64) float64 { return gain * v }) }
	hum := func(hz, uv float64) *made {
		return usual().changeAll(func(s, v float64) float64 { return v + uv*math.Sin(2*math.Pi*hz*s) })
	}
	cases := map[string]*made{
		"inverted": times(-1), "tiny gain": times(1e-3), "huge gain": times(1e3),
		"50 Hz mains": hum(50.1, 1500), "60 Hz mains": hum(59.9, 1500), "wander": hum(0.3, 2000),
		"clipped peaks":       usual().changeAll(func(_, v float64) float64 { return min(max(v, -400), 400) }),
		"wide QRS":            regular(45, 0.83, append(wideQRS, pWave, bump{0.32, 0.055, -400})),
		"wide QRS at 180 bpm": regular(45, 0.333, append(wideQRS, bump{0.19, 0.04, -400})),
		"wide QRS at 200 bpm": regular(45, 0.3, []bump{{0, 0.025, -1400}, {0.148, 0.027, 500}}),
		"T twice as tall":     regular(45, 0.83, append(narrowQRS, pWave, tWave(0.83, 2200))),
		"blunt QRS, tall T":   regular(45, 0.83, []bump{pWave, {0, 0.014, 600}, {0.035, 0.012, -120}, {0.25, 0.035, 1300}}),
		"tall T at 40 bpm":    regular(45, 1.5, append(narrowQRS, pWave, tWave(1.5, 1600))),
		"two seconds":         regular(2, 0.7, sinus(0.7)),
		"one beat":            regular(1, 1, sinus(1)),
	}
	for _, bpm := range []float64{15, 20, 30, 45, 120, 180, 220, 250, 280, 300} {
		cases[fmt.Sprint(bpm, " bpm")] = regular(45, 60/bpm, sinus(60/bpm))
	}
	for _, layout := range [][2]float64{{50, 1}, {100, 12}, {128, 3}, {360, 2}, {1000, 15}, {2000, 1}} {
		m := silence(layout[0], 10, int(layout[1]))
		for at := 0.3; at < 9.8; at += 0.77 {
			m.addBeat(at, ecg.Normal, sinus(0.77))
		}
		cases[fmt.Sprintf("%g Hz, %g leads", layout[0], layout[1])] = m
	}
	for name, m := range cases {
		t.Run(name, func(t *testing.T) {
			found := find(t, m.source(t), beat.Options{})
			m.wantBeats(t, found)
			wantUnreadable(t, found, 0)
		})
	}
}

func TestRhythms(t *testing.T) {
	// Each gives the waves and kind of the nth beat at a time, and the interval after it.
	type next func(m *made, n int, at float64) ([]bump, ecg.BeatKind, float64)
	for name, rhythm := range map[string]next{
		"atrial fibrillation": func(m *made, _ int, at float64) ([]bump, ecg.BeatKind, float64) {
			interval := 0.38 + 0.7*m.random.Float64()
			m.change(1, at, at+interval, func(s, v float64) float64 { return v + 50*math.Sin(2*math.Pi*6*s) })
			return append(narrowQRS, tWave(0.6, 200)), ecg.Normal, interval
		},
		"bigeminy": func(_ *made, n int, _ float64) ([]bump, ecg.BeatKind, float64) {
			if n%2 == 1 {
				return ectopic, ecg.Ectopic, 1.1
			}
			return sinus(0.8), ecg.Normal, 0.5
		},
		"small beats among huge ectopics": func(_ *made, n int, _ float64) ([]bump, ecg.BeatKind, float64) {
			if n%3 == 2 {
				return []bump{{0, 0.022, -4500}, {0.28, 0.06, 1200}}, ecg.Ectopic, 1.1
			}
			return sinus(0.8), ecg.Normal, 0.8 - 0.3*float64(n%3)
		},
		"atrial premature beats": func(_ *made, n int, _ float64) ([]bump, ecg.BeatKind, float64) {
			switch n % 15 {
			case 8:
				return sinus(0.8), ecg.Normal, 0.55
			case 9:
				return sinus(0.8), ecg.Ectopic, 0.9
			}
			return sinus(0.8), ecg.Normal, 0.8
		},
		"ventricular run of 30 s": func(_ *made, _ int, at float64) ([]bump, ecg.BeatKind, float64) {
			if at > 35 && at < 65 {
				return ectopic, ecg.Ectopic, 0.42
			}
			return sinus(0.8), ecg.Normal, 0.8
		},
		"change of posture": func(_ *made, _ int, at float64) ([]bump, ecg.BeatKind, float64) {
			if at > 47 {
				return []bump{pWave, {-0.02, 0.009, 300}, {0.005, 0.011, -900}, tWave(0.7, 300)}, ecg.Normal, 0.7
			}
			return sinus(0.8), ecg.Normal, 0.8
		},
		"ST elevation of 600 µV": func(_ *made, _ int, at float64) ([]bump, ecg.BeatKind, float64) {
			uv := 600 * min(max(at-30, 0)/10, 1)
			return append(sinus(0.8), bump{0.06, 0.025, 0.7 * uv}, bump{0.13, 0.045, 0.9 * uv}, bump{0.23, 0.05, 0.8 * uv}), ecg.Normal, 0.8
		},
		"2:1 block with tall P waves": func(_ *made, _ int, _ float64) ([]bump, ecg.BeatKind, float64) {
			return append(narrowQRS, tWave(1.6, 280), bump{-0.18, 0.02, 300}, bump{0.62, 0.02, 300}), ecg.Normal, 1.6
		},
		"pauses of 3 and 9 s": func(_ *made, n int, _ float64) ([]bump, ecg.BeatKind, float64) {
			return sinus(0.8), ecg.Normal, max(0.8, map[int]float64{20: 3, 50: 9}[n])
		},
		"pacing on demand": func(_ *made, _ int, at float64) ([]bump, ecg.BeatKind, float64) {
			if at > 30 && at < 70 {
				return []bump{{-0.07, 0.002, 2500}, {0, 0.028, -1300}, {0.3, 0.06, 450}}, ecg.Paced, 0.857
			}
			return sinus(0.8), ecg.Normal, 0.8
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := silence(250, 100, 2)
			for n, at := 0, 0.4; at < 99.5; n++ {
				shape, kind, interval := rhythm(m, n, at)
				m.addBeat(at, kind, shape)
				at += interval
			}
			found := find(t, m.source(t), beat.Options{})
			m.wantBeats(t, found)
			wantUnreadable(t, found, 0)
		})
	}
}

func spoilers(m *made) map[string]func(s, v float64) float64 {
	return map[string]func(s, v float64) float64{
		"flat":         func(_, _ float64) float64 { return 0 },
		"saturated":    func(_, _ float64) float64 { return 10000 },
		"invalid":      func(_, _ float64) float64 { return math.NaN() },
		"disconnected": func(_, _ float64) float64 { return 5 * math.Round(0.2*m.random.NormFloat64()) },
		"faint noise":  func(_, _ float64) float64 { return 10 * m.random.NormFloat64() },
		"loud noise":   func(_, _ float64) float64 { return 900 * m.random.NormFloat64() },
		"mains only":   func(s, _ float64) float64 { return 2000*math.Sin(2*math.Pi*50.05*s) + 5*m.random.NormFloat64() },
	}
}

func TestASpoiledLeadIsUnreadableAndTheOtherCarriesOn(t *testing.T) {
	for name := range spoilers(nil) {
		for _, start := range []float64{0, 30} {
			t.Run(fmt.Sprint(name, " from ", start), func(t *testing.T) {
				m := regular(90, 0.83, sinus(0.83))
				m.change(0, start, start+30, spoilers(m)[name])
				found := find(t, m.source(t), beat.Options{})
				m.wantBeats(t, found, span(start-0.2, start+0.2), span(start+29.8, start+30.2))
				wantUnreadable(t, found, 2, ecg.Stretch{Span: span(start, start+30)})
			})
		}
	}
}

func TestNoBeatsWhereAllLeadsAreSpoiled(t *testing.T) {
	for name := range spoilers(nil) {
		t.Run(name, func(t *testing.T) {
			m := regular(90, 0.83, sinus(0.83))
			m.change(0, 30, 60, spoilers(m)[name])
			m.change(1, 30, 60, spoilers(m)[name])
			found := find(t, m.source(t), beat.Options{})
			m.wantBeats(t, found, span(28.5, 61.5))
			if inside := ecg.BeatsIn(found.Beats, span(31, 59)); len(inside) > 0 {
				t.Errorf("found %v", inside)
			}
			wantSpans(t, "flat", found.Flat, 2, map[string][]ecg.Span{"flat": {span(30, 60)}, "disconnected": {span(30, 60)}, "faint noise": {span(30, 60)}}[name]...)
			wantSpans(t, "flutter", found.Flutter, 0)
			if name == "faint noise" { // which is what asystole looks like
				wantUnreadable(t, found, 0)
				return
			}
			wantUnreadable(t, found, 2, ecg.Stretch{Span: span(30, 60)}, ecg.Stretch{Lead: 1, Span: span(30, 60)})
		})
	}
}

func TestNoiseAloneHasNoBeats(t *testing.T) {
	for name := range spoilers(nil) {
		for i, detector := range detectors {
			if testing.Short() && i > 0 {
				break
			}
			for _, length := range []float64{10, 120} {
				t.Run(fmt.Sprint(name, detector, length), func(t *testing.T) {
					m := silence(250, length, 1)
					found := find(t, m.changeAll(spoilers(m)[name]).source(t), beat.Options{Detector: detector})
					m.wantBeats(t, found)
					wantUnreadable(t, found, 0, ecg.Stretch{Span: span(0, length)})
				})
			}
		}
	}
}

func TestShortDamage(t *testing.T) {
	m := regular(30, 1, sinus(1))
	for lead := range m.leads {
		m.change(lead, 5.4, 5.41, spoilers(m)["invalid"]) // on an R wave, and bridged
		m.change(lead, 10.7, 11.1, spoilers(m)["invalid"])
		m.change(lead, 20.7, 21.1, spoilers(m)["saturated"])
	}
	found := find(t, m.source(t), beat.Options{})
	m.wantBeats(t, found)
	wantUnreadable(t, found, 0.01, ecg.Stretch{Span: span(10.7, 11.1)}, ecg.Stretch{Span: span(20.7, 21.1)},
		ecg.Stretch{Lead: 1, Span: span(10.7, 11.1)}, ecg.Stretch{Lead: 1, Span: span(20.7, 21.1)})
}

func TestBeatsAreNoisyOnlyWhenAllLeadsAre(t *testing.T) {
	m := regular(60, 0.83, sinus(0.83))
	m.addNoise(0, 22, 26, 350)
	m.wantBeats(t, find(t, m.source(t), beat.Options{}))
	m.addNoise(1, 22, 26, 210)
	found := find(t, m.source(t), beat.Options{})
	m.wantBeats(t, found, span(21.5, 26.5))
	if !slices.ContainsFunc(found.Beats, func(b ecg.Beat) bool { return b.Kind == ecg.Noisy }) {
		t.Error("no beat is called noisy")
	}
}

func TestPeaksKeepToOnePointOfTheShape(t *testing.T) {
	for _, rateHz := range []float64{50, 250} {
		m := silence(rateHz, 200, 1)
		for at := 0.4; at < 199; at += 0.8137 {
			// R and S take turns to be the larger.
			sway := 150 * math.Sin(at/12)
			m.addBeat(at, ecg.Normal, []bump{pWave, {0, 0.014, 900 + sway}, {0.045, 0.014, -900 + sway}, tWave(0.8, 280)})
		}
		found := find(t, m.source(t), beat.Options{})
		m.wantBeats(t, found)
		var errors []time.Duration
		for i, b := range found.Beats {
			errors = append(errors, b.Peak-m.beats[i].Peak)
		}
		if spread := slices.Max(errors) - slices.Min(errors); spread > 4*time.Millisecond {
			t.Errorf("at %g Hz the peaks stray over %v", rateHz, spread)
		}
	}
}

func TestEveryDetectorFindsPlainBeatsAndLeavesADeadLead(t *testing.T) {
	m := regular(130, 0.83, sinus(0.83))
	m.change(0, 70, 130, spoilers(m)["flat"])
	for _, detector := range detectors {
		t.Run(string(detector), func(t *testing.T) {
			m.wantBeats(t, find(t, m.source(t), beat.Options{Detector: detector}))
		})
	}
	if _, err := beat.Find(t.Context(), m.source(t), beat.Options{Detector: "other"}); err == nil {
		t.Error("an unknown detector is accepted")
	}
}

func TestTheQRSLevelPicksTheBand(t *testing.T) {
	src := regular(30, 0.83, sinus(0.83)).source(t)
	auto := find(t, src, beat.Options{})
	if auto.QRSLevel != 4 {
		t.Fatalf("level %d at 250 Hz, want 4", auto.QRSLevel)
	}
	for level := 1; level <= 10; level++ {
		found := find(t, src, beat.Options{QRSLevel: level})
		if same := slices.Equal(found.Beats, auto.Beats); found.QRSLevel != level || same != (level == 4) {
			t.Errorf("level %d: reports %d, and the same beats as auto: %v", level, found.QRSLevel, same)
		}
		if level >= 9 && len(found.Beats) > 0 {
			t.Errorf("level %d, under 0.5 Hz, has %d beats", level, len(found.Beats))
		}
	}
}

// renumbered is a source whose channels are not the first signals of their file.
type renumbered struct{ ecg.Source }

func (r renumbered) Layout() ecg.Layout {
	layout := r.Source.Layout()
	layout.Channels = []ecg.Channel{{Lead: 3}, {Lead: 7}}
	return layout
}

func TestUnreadableStretchesNameTheSignalOfTheFile(t *testing.T) {
	m := regular(30, 0.83, sinus(0.83))
	m.change(1, 10, 20, spoilers(m)["flat"])
	wantUnreadable(t, find(t, renumbered{m.source(t)}, beat.Options{}), 0.01, ecg.Stretch{Lead: 7, Span: span(10, 20)})
}
