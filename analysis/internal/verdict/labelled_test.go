package verdict

import (
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
)

func TestSplitLeadFollowsThePaper(t *testing.T) {
	seconds := func(from, to time.Duration) ecg.Span {
		return ecg.Span{Start: from * time.Second, End: to * time.Second}
	}
	src, _ := ecg.NewMemory(1, []string{"I", "II"}, [][]float32{make([]float32, 3000), make([]float32, 3000)})
	findings := feature.Findings{Source: src, Trends: make([]ecg.Trend, 2)}
	for i := range 3000 {
		findings.Beats = append(findings.Beats, ecg.Beat{Peak: time.Duration(i) * time.Second})
	}
	m := feature.NewMeter(findings)
	labels := &ecg.Labels{Episodes: []ecg.Episode{
		{Lead: 1, Span: seconds(110, 280), Class: ecg.Ischemic},
		{Lead: 0, Span: seconds(400, 490), Class: ecg.RateRelated},
		{Lead: 0, Span: seconds(1000, 2020), Class: ecg.Ischemic},
	}}

	// 1000 beats lie 10 s or more inside the long episode, and 150 inside the short one.
	for lead, want := range [][4]int{{20, 180, 20, 180}, {10, 20, 10, 20}} {
		s := SplitLead(m, labels, ecg.Lead(lead))
		if got := [4]int{len(s.TrainIschemic), len(slices.Concat(s.TestEpisodes...)), len(s.TrainNormal), len(s.TestNormal)}; got != want {
			t.Errorf("lead %d: got %v groups, want %v", lead, got, want)
		}
		var trained []ecg.Span
		for _, g := range slices.Concat(s.TrainIschemic, s.TrainNormal) {
			trained = append(trained, g.Span())
		}
		for _, g := range append(slices.Concat(s.TestEpisodes...), s.TestNormal...) {
			if slices.ContainsFunc(trained, func(s ecg.Span) bool { return s.Overlap(g.Span()) > 0 }) {
				t.Fatalf("lead %d: %v is trained and tested on", lead, g.Span())
			}
		}
		for _, g := range slices.Concat(s.TrainNormal, s.TestNormal) {
			if slices.ContainsFunc(labels.Episodes, func(e ecg.Episode) bool { return e.Overlap(g.Span()) > 0 }) {
				t.Fatalf("lead %d: %v counts as normal", lead, g.Span())
			}
		}
	}
}
