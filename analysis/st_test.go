package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

func warns(r *analysis.Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

// breathing adds to every lead a wave whose rate strays by a share of itself.
func breathing(t *testing.T, src ecg.Source, uv, hz, stray float64) ecg.Source {
	samples, rateHz := samplesOf(t, src), src.Layout().RateHz
	var phase float64
	for i := range samples[0] {
		phase += 2 * math.Pi * hz / rateHz * (1 + stray*math.Sin(float64(i)/rateHz/9))
		v := float32(uv * math.Sin(phase))
		for _, lead := range samples {
			lead[i] += v
		}
	}
	return sourceOf(t, rateHz, samples)
}

func TestBreathingChangesNoEpisode(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	check := func(t *testing.T, src ecg.Source, waves ...[3]float64) {
		want := episodesOf(t, src)
		for _, w := range waves {
			t.Run(fmt.Sprint(w), func(t *testing.T) {
				got := episodesOf(t, breathing(t, src, w[0], w[1], w[2]))
				sameEpisodes(t, got.Episodes, want.Episodes, 6*time.Second, 10)
				if len(want.Episodes) == 0 || len(got.Unreadable) > len(want.Unreadable) || warns(got, "Breathing") {
					t.Errorf("episodes %v, unreadable %v, warnings %q", want.Episodes, got.Unreadable, got.Warnings)
				}
			})
		}
	}
	t.Run("real", func(t *testing.T) {
		check(t, sharedRecording(t, "edb/e0103_0000"), [3]float64{300, 0.35, 0}, [3]float64{500, 0.22, 0}, [3]float64{500, 0.4, 0}, [3]float64{500, 0.3, 0.2})
	})
	for _, rate := range []ecg.BPM{51, 75, 130} {
		t.Run(fmt.Sprint("simulated at ", rate), func(t *testing.T) {
			o := oneEpisode()
			o.HeartRate, o.EctopicsPerHour = rate, 120
			check(t, simulation(t, o), [3]float64{500, 0.12, 0}, [3]float64{500, 0.25, 0.2}, [3]float64{500, 0.4, 0}, [3]float64{100, 0.4, 0})
		})
	}
}

func TestASwayThatCannotBeCorrectedIsNamed(t *testing.T) {
	if r := episodesOf(t, breathing(t, simulation(t, oneEpisode()), 600, 0.7, 0.25)); !warns(r, "too far to correct") {
		t.Errorf("episodes %v, warnings %q", r.Episodes, r.Warnings)
	}
}

func TestTheSlopeTellsARisingSegmentFromALevelOne(t *testing.T) {
	var change [2]ecg.MicrovoltsPerSecond
	for i, class := range []ecg.Class{ecg.Ischemic, ecg.RateRelated} {
		o := oneEpisode()
		o.Episodes[0].Class = class
		slope := episodesOf(t, simulation(t, o)).Trends[0].Slope
		change[i] = slope.At(330*time.Second) - slope.At(time.Minute)
	}
	// The simulated J point of a rate-related episode lies 90 µV under its ST point.
	if !(math.Abs(float64(change[0])) < 300 && change[1] > 800 && change[1] < 1800) {
		t.Errorf("the slopes change by %.0f µV/s", change)
	}
}
