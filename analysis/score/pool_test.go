package score_test

import (
	"math"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/score"
)

func inSeconds(lead ecg.Lead, start, end time.Duration, class ecg.Class) ecg.Episode {
	return ecg.Episode{Lead: lead, Span: ecg.Span{Start: start * time.Second, End: end * time.Second}, Class: class}
}

func TestGrossWeighsEpisodesAndAverageWeighsRecordings(t *testing.T) {
	cards := []score.Card{
		{Episodes: &score.EpisodeScore{ReferenceMatched: 9}},
		{Episodes: &score.EpisodeScore{Missed: make([]ecg.Span, 1)}},
		{Episodes: &score.EpisodeScore{}, Beats: &score.BeatScore{Matched: 5}},
	}
	gross := score.Gross(cards)
	average := score.Average(cards, func(c score.Card) float64 { return c.Episodes.Sensitivity() })
	if gross.Episodes.Sensitivity() != 0.9 || average != 0.5 || gross.Beats.Matched != 5 || gross.Waves != nil {
		t.Errorf("gross %+v, average %g", gross, average)
	}
}

func TestAgreementOfTwoReaders(t *testing.T) {
	first := []ecg.Episode{inSeconds(0, 100, 200, ecg.Ischemic), inSeconds(0, 400, 500, ecg.Ischemic)}
	second := []ecg.Episode{inSeconds(0, 90, 110, ecg.Ischemic), inSeconds(0, 120, 230, ecg.RateRelated), inSeconds(1, 400, 470, ecg.Ischemic)}
	s := score.Agree(first, second, ecg.Span{End: 1000 * time.Second})
	if s.Pairs != 1 || s.OnlyFirst != 1 || s.OnlySecond != 2 || s.SameClass != 0 || s.StartGap != 20*time.Second || s.EndGap != 30*time.Second {
		t.Errorf("got %+v", s)
	}
	// Each has 200 s and they share 160 s: observed 0.92, by chance 0.68.
	if math.Abs(s.Kappa()-0.75) > 1e-12 || s.Positive() != 0.4 || math.Abs(s.Add(s).Kappa()-0.75) > 1e-12 {
		t.Errorf("kappa %g, positive agreement %g", s.Kappa(), s.Positive())
	}
}

func TestDeviationIsComparedInTheEpisodesOwnLead(t *testing.T) {
	trends := []ecg.Trend{{Lead: 3, Deviation: ecg.Series[ecg.Microvolts]{Step: time.Second, Values: []ecg.Microvolts{0, -90, 230, ecg.Microvolts(math.NaN())}}}}
	reference := []ecg.Episode{
		{Lead: 3, Peak: time.Second, Deviation: -100}, {Lead: 3, Peak: 2 * time.Second, Deviation: 260},
		{Lead: 3, Peak: 3 * time.Second, Deviation: 100}, {Lead: 3}, {Lead: 0, Peak: time.Second, Deviation: 100},
	}
	if s := score.Deviations(reference, trends, 0); s.Extrema != 3 || s.Measured != 2 || s.MeanError() != 20 || s.Bias() != -10 {
		t.Errorf("got %+v", s)
	}
}
