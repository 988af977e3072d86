package beat_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/beat"
	"holterm/analysis/internal/block"
)

// blocked has sinus rhythm, but only its P waves from start to end.
func blocked(rateHz, length float64, leads int, start, end float64) *made {
	m := silence(rateHz, length, leads)
	for at := 0.41; at < length-0.15; at += 0.77 {
		if at > start && at < end {
			m.addWaves(at, []bump{pWave})
		} else {
			m.addBeat(at, ecg.Normal, sinus(0.77))
		}
	}
	return m
}

// wantPlain wants the true beats, and nothing unreadable, flat or fluttering.
func (m *made) wantPlain(t *testing.T, found beat.Found) {
	t.Helper()
	m.wantBeats(t, found)
	wantUnreadable(t, found, 0)
	wantSpans(t, "flat", found.Flat, 0)
	wantSpans(t, "flutter", found.Flutter, 0)
}

func TestPWavesAloneAreNoBeatsHoweverLong(t *testing.T) {
	for _, c := range []struct {
		rateHz, length float64
		leads          int
		start, end     float64
	}{
		{250, 60, 2, 30, 35}, {128, 90, 1, 30, 50}, {500, 120, 3, 9, 100}, {250, 900, 2, 60, 840},
		{360, 120, 1, 0, 70}, {250, 120, 2, 50, 120}, {500, 10, 12, 4.5, 10},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			m := blocked(c.rateHz, c.length, c.leads, c.start, c.end)
			m.wantPlain(t, find(t, m.source(t), beat.Options{}))
		})
	}
	m := blocked(250, 200, 2, 40, 170)
	for _, detector := range detectors {
		t.Run(string(detector), func(t *testing.T) {
			found := find(t, m.source(t), beat.Options{Detector: detector})
			m.wantPlain(t, found)
			if small := find(t, m.source(t), beat.Options{Detector: detector, Plan: block.Plan{Length: time.Minute}}); !reflect.DeepEqual(small, found) {
				t.Error("small blocks give other findings")
			}
		})
	}
}

func TestEscapeBeatsAreFoundAmongPWaves(t *testing.T) {
	for _, bpm := range []float64{15, 22, 30} {
		for name, c := range map[string]struct {
			start float64
			shape []bump
		}{"wide": {30, ectopic}, "narrow from the start": {0, append(narrowQRS, tWave(1.5, 280))}} {
			t.Run(fmt.Sprint(name, bpm), func(t *testing.T) {
				m := blocked(250, 150, 2, c.start, 150)
				for at := c.start + 2.3; at < 149; at += 60 / bpm {
					m.addBeat(at, ecg.Normal, c.shape)
				}
				found := find(t, m.source(t), beat.Options{})
				for i := range found.Beats {
					found.Beats[i].Kind = ecg.Normal // only their times matter here
				}
				m.wantPlain(t, found)
			})
		}
	}
}

func TestAFallOfGainIsNoPause(t *testing.T) {
	for _, gain := range []float64{0.3, 0.1, 0.03} {
		for _, length := range []float64{2.49, 4.98, 49.8} {
			t.Run(fmt.Sprint(gain, length), func(t *testing.T) {
				m := regular(100, 0.83, sinus(0.83))
				for lead := range m.leads {
					m.change(lead, 30, 30+length, func(_, v float64) float64 { return gain * v })
				}
				found := find(t, m.source(t), beat.Options{})
				for i := range found.Beats {
					found.Beats[i].Kind = ecg.Normal // only their times matter here
				}
				m.wantPlain(t, found)
			})
		}
	}
}

func TestHumInPlaceOfTheSignalIsNoPause(t *testing.T) {
	for _, c := range []struct{ hz, uv, length float64 }{{50, 3000, 8.3}, {60, 150, 4.15}, {50, 500, 0.83}, {60, 100, 49.8}} {
		for _, detector := range detectors {
			t.Run(fmt.Sprint(c, detector), func(t *testing.T) {
				m := regular(100, 0.83, sinus(0.83))
				m.leads = m.leads[:1]
				m.change(0, 30, 30+c.length, func(s, _ float64) float64 { return c.uv * math.Sin(2*math.Pi*c.hz*s) })
				m.addNoise(0, 30, 30+c.length, 8)
				found := find(t, m.source(t), beat.Options{Detector: detector})
				m.wantBeats(t, found, span(29.9, 30.1+c.length))
				wantUnreadable(t, found, 1.5, ecg.Stretch{Span: span(30, 30+c.length)})
				wantSpans(t, "flat", found.Flat, 0)
			})
		}
	}
}

func TestAStandstillShowsThroughSteadyHum(t *testing.T) {
	m := blocked(250, 100, 2, 30, 70).changeAll(func(s, v float64) float64 { return v + 100*math.Sin(2*math.Pi*50*s) })
	m.wantPlain(t, find(t, m.source(t), beat.Options{}))
}

func TestASlowRhythmWithoutAnyNoiseIsNoDeadLead(t *testing.T) {
	m := silence(250, 60, 1).changeAll(func(_, _ float64) float64 { return 0 })
	for at := 0.5; at < 60; at += 3.9 {
		m.addBeat(at, ecg.Normal, sinus(1))
	}
	m.changeAll(func(_, v float64) float64 { return math.Round(v) }).wantPlain(t, find(t, m.source(t), beat.Options{}))
}

func TestFlutterIsToldFromBeatsAndFromAnArtefactInOneLead(t *testing.T) {
	for _, hz := range []float64{4, 5, 6.5} {
		wave := func(s float64) float64 {
			return 500 * (1 + 0.4*math.Sin(1.3*s)) * math.Sin(2*math.Pi*hz*s+2*math.Sin(1.7*s))
		}
		for _, detector := range detectors {
			t.Run(fmt.Sprint(hz, detector), func(t *testing.T) {
				m := regular(90, 0.83, sinus(0.83))
				m.change(1, 30, 60, func(s, v float64) float64 { return v + 2*wave(s) })
				wantSpans(t, "flutter in one lead", find(t, m.source(t), beat.Options{Detector: detector}).Flutter, 0)
				for lead := range m.leads {
					m.change(lead, 30, 60, func(s, _ float64) float64 { return wave(s) + 8*m.random.NormFloat64() })
				}
				found := find(t, m.source(t), beat.Options{Detector: detector})
				wantSpans(t, "flutter", found.Flutter, 1.2, span(30, 60))
				if inside := ecg.BeatsIn(found.Beats, span(31.2, 58.8)); len(inside) > 0 {
					t.Errorf("found %v", inside)
				}
			})
		}
	}
}
