package ecg

import (
	"math"
	"time"
)

// Series is a trend at even steps: Values[i] belongs to time i·Step, and is NaN
// where nothing could be measured.
type Series[T ~float64] struct {
	Step   time.Duration
	Values []T
}

// Time is the time of Values[i].
func (s Series[T]) Time(i int) time.Duration { return time.Duration(i) * s.Step }

// Index is the index nearest to t, kept inside Values. It is 0 for an empty series.
func (s Series[T]) Index(t time.Duration) int {
	if len(s.Values) == 0 {
		return 0
	}
	return min(max(int((t+s.Step/2)/s.Step), 0), len(s.Values)-1)
}

// At is the value nearest to t, or NaN for an empty series.
func (s Series[T]) At(t time.Duration) T {
	if len(s.Values) == 0 {
		return T(math.NaN())
	}
	return s.Values[s.Index(t)]
}

// In returns the values of a span, both ends included. It shares their memory.
func (s Series[T]) In(span Span) []T {
	if len(s.Values) == 0 || span.End < span.Start {
		return nil
	}
	return s.Values[s.Index(span.Start) : s.Index(span.End)+1]
}

// MicrovoltsPerSecond is a slope. NaN means that it could not be measured.
type MicrovoltsPerSecond float64

// Trend is the course of one lead's ST segment.
type Trend struct {
	Lead Lead
	// Level is the ST segment's height over the isoelectric point.
	Level Series[Microvolts]
	// Reference is the level that the protocol takes as normal.
	Reference Series[Microvolts]
	// Deviation is Level minus Reference.
	Deviation Series[Microvolts]
	// Slope is how fast the ST segment rises after the J point.
	Slope Series[MicrovoltsPerSecond]
	// QRS is the height of the complexes, from their lowest to their highest point within 40 ms of the peak.
	QRS Series[Microvolts]
}
