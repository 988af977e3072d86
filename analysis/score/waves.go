package score

import (
	"time"

	"holterm/analysis/ecg"
)

// MarkScore compares one kind of wave mark with the reference.
type MarkScore struct {
	// Reference counts the reference marks, and Placed those that the test has too.
	Reference, Placed int
	// Sum and AbsoluteSum add up test minus reference over the placed marks.
	Sum, AbsoluteSum time.Duration
}

// Share is the share of reference marks that were placed, or NaN with none.
func (m MarkScore) Share() float64 { return float64(m.Placed) / float64(m.Reference) }

// Bias is the mean error, above 0 when the test is late.
func (m MarkScore) Bias() time.Duration { return m.Sum / time.Duration(max(m.Placed, 1)) }

// MeanError is the mean absolute error.
func (m MarkScore) MeanError() time.Duration {
	return m.AbsoluteSum / time.Duration(max(m.Placed, 1))
}

func (m MarkScore) add(other MarkScore) MarkScore {
	return MarkScore{m.Reference + other.Reference, m.Placed + other.Placed, m.Sum + other.Sum, m.AbsoluteSum + other.AbsoluteSum}
}

func compareMark(reference, test time.Duration) MarkScore {
	switch {
	case reference == ecg.Unplaced:
		return MarkScore{}
	case test == ecg.Unplaced:
		return MarkScore{Reference: 1}
	}
	return MarkScore{Reference: 1, Placed: 1, Sum: test - reference, AbsoluteSum: (test - reference).Abs()}
}

// WaveScore compares wave marks with the reference.
type WaveScore struct {
	Onset, Offset, TPeak, TEnd MarkScore
}

// Add pools two scores, for a gross figure.
func (s WaveScore) Add(other WaveScore) WaveScore {
	return WaveScore{s.Onset.add(other.Onset), s.Offset.add(other.Offset), s.TPeak.add(other.TPeak), s.TEnd.add(other.TEnd)}
}

// Waves compares the marks of the beats that [Beats] would pair. The marks of a
// missed beat count as not placed; test beats with no reference are ignored.
func Waves(reference, test []ecg.Beat) WaveScore {
	var s WaveScore
	for i, partner := range pairBeats(reference, test, 0) {
		r, t := reference[i], ecg.Beat{}
		if partner >= 0 {
			t = test[partner]
		}
		s = s.Add(WaveScore{
			compareMark(r.Onset, t.Onset), compareMark(r.Offset, t.Offset),
			compareMark(r.TPeak, t.TPeak), compareMark(r.TEnd, t.TEnd),
		})
	}
	return s
}
