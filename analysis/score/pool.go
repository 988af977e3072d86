package score

import (
	"math"

	"holterm/analysis/ecg"
)

// Card holds the scores of one recording, or of many pooled. A part that was
// not scored is nil.
type Card struct {
	Beats     *BeatScore
	Waves     *WaveScore
	Episodes  *EpisodeScore
	Deviation *DeviationScore
	Agreement *Agreement

	Classes                 *ClassScore
	Runs                    *RunScore
	AtrialFibrillation      *EpisodeScore
	VentricularFibrillation *FlutterScore
}

// Gross pools cards, so that every beat and episode weighs alike.
func Gross(cards []Card) Card {
	var sum Card
	for _, c := range cards {
		sum = Card{
			Beats: pool(sum.Beats, c.Beats), Waves: pool(sum.Waves, c.Waves), Episodes: pool(sum.Episodes, c.Episodes),
			Deviation: pool(sum.Deviation, c.Deviation), Agreement: pool(sum.Agreement, c.Agreement),
			Classes: pool(sum.Classes, c.Classes), Runs: pool(sum.Runs, c.Runs),
			AtrialFibrillation:      pool(sum.AtrialFibrillation, c.AtrialFibrillation),
			VentricularFibrillation: pool(sum.VentricularFibrillation, c.VentricularFibrillation),
		}
	}
	return sum
}

func pool[S interface{ Add(S) S }](sum, s *S) *S {
	if sum == nil {
		return s
	}
	if s == nil {
		return sum
	}
	return new((*sum).Add(*s))
}

// Average is the mean of a figure over the cards that have it, so that every
// recording weighs alike. The figure is NaN for a card that lacks it.
func Average(cards []Card, figure func(Card) float64) float64 {
	var sum, count float64
	for _, c := range cards {
		if v := figure(c); !math.IsNaN(v) {
			sum, count = sum+v, count+1
		}
	}
	return sum / count
}

// Add pools two scores, for a gross figure.
func (s EpisodeScore) Add(other EpisodeScore) EpisodeScore {
	join := func(a, b []ecg.Span) []ecg.Span { return append(a[:len(a):len(a)], b...) }
	return EpisodeScore{
		ReferenceMatched: s.ReferenceMatched + other.ReferenceMatched, TestMatched: s.TestMatched + other.TestMatched,
		Missed: join(s.Missed, other.Missed), Extra: join(s.Extra, other.Extra),
		ReferenceTime: s.ReferenceTime + other.ReferenceTime, TestTime: s.TestTime + other.TestTime, Overlap: s.Overlap + other.Overlap,
	}
}

// Sensitivity is the share of reference episodes that were matched, or NaN with none.
func (s EpisodeScore) Sensitivity() float64 {
	return float64(s.ReferenceMatched) / float64(s.ReferenceMatched+len(s.Missed))
}

// Predictivity is the share of test episodes that were matched, or NaN with none.
func (s EpisodeScore) Predictivity() float64 {
	return float64(s.TestMatched) / float64(s.TestMatched+len(s.Extra))
}

// DurationSensitivity is the share of the reference's time that the test covers.
func (s EpisodeScore) DurationSensitivity() float64 {
	return s.Overlap.Seconds() / s.ReferenceTime.Seconds()
}

// DurationPredictivity is the share of the test's time that the reference covers.
func (s EpisodeScore) DurationPredictivity() float64 {
	return s.Overlap.Seconds() / s.TestTime.Seconds()
}
