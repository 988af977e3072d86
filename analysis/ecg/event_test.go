package ecg

import (
	"fmt"
	"testing"
	"time"
)

func TestOneChangeInSeveralLeadsIsOneEvent(t *testing.T) {
	in := func(lead Lead, from, to time.Duration, deviation Microvolts) Episode {
		return Episode{Lead: lead, Span: Span{from * time.Minute, to * time.Minute}, Deviation: deviation, Class: RateRelated, ClassSure: true}
	}
	episodes := []Episode{in(1, 2, 6, 180), in(0, 1, 4, -120), in(0, 6, 8, -110), in(0, 20, 300, 300), in(1, 25, 30, -90), in(1, 100, 104, -150)}
	episodes[3].Sustained, episodes[1].ClassSure = true, false
	const want = "[{{1m0s 6m0s} [1 0] 0 true} {{6m0s 8m0s} [2] 2 false} {{20m0s 5h0m0s} [3 4] 3 false} {{1h40m0s 1h44m0s} [5] 5 false}]"
	if got := fmt.Sprint(Events(episodes)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAProbabilityInWords(t *testing.T) {
	for probability, want := range map[float64]Likelihood{0: "", 0.01: Unlikely, 0.19: Unlikely, 0.2: Unclear, 0.7: Unclear, 0.71: Likely} {
		if got := (Episode{Probability: probability}).Likelihood(); got != want {
			t.Errorf("%g is %q, want %q", probability, got, want)
		}
	}
}
