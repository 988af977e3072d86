package rhythm

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
)

var usual = Limits{Pause: 2 * time.Second, RateHold: 15 * time.Second, Slow: 50, Fast: 120, RunBeats: 3, PatternCycles: 3}

// written has a beat of each letter's class at each whole second from 1. A dot is a second with
// no beat, and ?, _ and ~ are unreadable time, a flat line and flutter. An n is a noisy beat.
func written(text string) Record {
	r := Record{Length: time.Duration(len(text)+1) * time.Second}
	for i, letter := range text {
		at := time.Duration(i+1) * time.Second
		if spans := map[rune]*[]ecg.Span{'?': &r.Blind, '_': &r.Flat, '~': &r.Flutter}[letter]; spans != nil {
			*spans = ecg.Union(append(*spans, ecg.Span{Start: at - time.Second/2, End: at + time.Second/2}))
		} else if letter == 'n' {
			r.Beats = append(r.Beats, ecg.Beat{Peak: at, Class: ecg.ClassQ, Kind: ecg.Noisy})
		} else if letter != '.' {
			r.Beats = append(r.Beats, ecg.Beat{Peak: at, Class: ecg.BeatClass(letter)})
		}
	}
	return r
}

func listed(events []ecg.RhythmEvent) string {
	var words []string
	for _, e := range events {
		words = append(words, fmt.Sprintf("%s %.4g-%.4g", e.Kind, e.Start.Seconds(), e.End.Seconds()))
	}
	return strings.Join(words, ", ")
}

func TestEventsOfClassedBeats(t *testing.T) {
	for text, want := range map[string]string{
		"NNVNNNSSNNFFN": "", "NVVNFVVN": "v-couplet 2-3, v-run 5-7", "NVV?VN": "v-couplet 2-3", "NSSSN": "sv-run 2-4",
		"NVNVNVNNVNNVN": "bigeminy 2-6, trigeminy 6-12", "NVNVNNNV": "", "NPPNPNNNNNNNNNNNP": "paced 2-5",
		"NN..NN": "pause 2-5", "..NN...": "pause 0-3, pause 4-8", "NN.?.NN": "", "Nn..NN": "", "NN?.......NN": "pause 3.5-11",
		"NN.___NN": "possible-pause 2-7", "NN~~~..N": "vf 2.5-5.5, pause 5.5-8", "____": "possible-pause 0-5",
	} {
		if got := listed(written(text).Events(usual, nil)); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

// spaced has, for each pair of numbers, so many conducted beats with intervals of so many milliseconds.
func spaced(pairs ...int) (r Record) {
	for ; len(pairs) > 0; pairs = pairs[2:] {
		for range pairs[0] {
			r.Length += time.Duration(pairs[1]) * time.Millisecond
			r.Beats = append(r.Beats, ecg.Beat{Peak: r.Length, Class: ecg.ClassN, Onset: r.Length - 40*time.Millisecond, TEnd: r.Length + 340*time.Millisecond})
		}
	}
	return r
}

func TestARateMustHold(t *testing.T) {
	for want, r := range map[string]Record{
		"bradycardia 30-60": spaced(30, 1000, 20, 1500, 30, 1000), "tachycardia 30-50": spaced(30, 1000, 50, 400, 30, 1000),
		"": spaced(30, 1000, 30, 400, 30, 1000, 9, 1500, 30, 1000), "pause 30-50": spaced(30, 1000, 1, 20000, 30, 1000),
		"bradycardia 30-100": spaced(30, 1000, 20, 1500, 10, 1000, 20, 1500, 30, 1000), "bradycardia 1.5-9": spaced(6, 1500),
	} {
		if got := listed(r.Events(usual, nil)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestVariabilityIsOfSinusBeatsOnly(t *testing.T) {
	var pairs []int
	for i := range 600 {
		pairs = append(pairs, 1, 970+60*(i%2))
	}
	r := spaced(pairs...)
	r.Beats[100].Peak, r.Beats[100].Class = r.Beats[100].Peak-400*time.Millisecond, ecg.ClassV
	r.Beats = append(r.Beats[:200], r.Beats[201:]...)
	v := r.Variability(nil)
	if ms := time.Millisecond; v.SDNN.Round(ms) != 30*ms || v.RMSSD.Round(ms) != 60*ms || v.PNN50 != 1 || v.SDANN > ms {
		t.Errorf("got %+v", v)
	}
	if v := spaced(300, 1000, 375, 800).Variability(nil); math.Abs(v.SDANN.Seconds()-0.2/math.Sqrt2) > 0.002 {
		t.Errorf("two segments of 1000 and 800 ms give %+v", v)
	}
	if r.Variability([]ecg.Span{{End: 590 * time.Second}}) != nil || spaced(10, 1000).Variability(nil) != nil {
		t.Error("a few beats have a variability")
	}
}

func TestQTIsCorrectedByTheCubeRoot(t *testing.T) {
	qt, corrected := spaced(200, 512, 1, 60000).QT()
	if at := time.Minute; qt.At(at) != 380 || math.Abs(corrected.At(at)-475) > 0.01 || !math.IsNaN(qt.At(150*time.Second)) {
		t.Errorf("got %v and %v", qt, corrected)
	}
}

func TestAChangeOfRhythmMustPayItsCost(t *testing.T) {
	if got := fmt.Sprint(likeliest([]float32{-3, -3, 3, 3, -3, -3, -3, 3, 3, 3, -3, 3, 3})); got != "[false false false false false false false true true true true true true]" {
		t.Errorf("got %s", got)
	}
}
