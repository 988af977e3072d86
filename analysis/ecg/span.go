package ecg

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"
)

// Span is the time from Start up to End.
type Span struct {
	Start, End time.Duration
}

// Length is End minus Start.
func (s Span) Length() time.Duration { return s.End - s.Start }

// Contains reports whether t lies in the span, both ends included.
func (s Span) Contains(t time.Duration) bool { return s.Start <= t && t <= s.End }

// Overlap is the time that two spans share.
func (s Span) Overlap(other Span) time.Duration {
	return max(min(s.End, other.End)-max(s.Start, other.Start), 0)
}

// Union merges the spans that overlap or touch, and returns them in order.
func Union(spans []Span) []Span {
	byStart := func(a, b Span) int { return cmp.Compare(a.Start, b.Start) }
	var merged []Span
	for _, s := range slices.SortedFunc(slices.Values(spans), byStart) {
		if n := len(merged); n > 0 && s.Start <= merged[n-1].End {
			merged[n-1].End = max(merged[n-1].End, s.End)
			continue
		}
		merged = append(merged, s)
	}
	return merged
}

// Covers reports whether t lies in one of the spans that [Union] returned.
func Covers(spans []Span, t time.Duration) bool {
	i := sort.Search(len(spans), func(i int) bool { return spans[i].End >= t })
	return i < len(spans) && spans[i].Start <= t
}

// Intersect returns the time that two results of [Union] share.
func Intersect(a, b []Span) []Span {
	var shared []Span
	for len(a) > 0 && len(b) > 0 {
		if a[0].Overlap(b[0]) > 0 {
			shared = append(shared, Span{max(a[0].Start, b[0].Start), min(a[0].End, b[0].End)})
		}
		if a[0].End < b[0].End {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return shared
}

// Without returns the time of spans that lies outside holes. Both are results of [Union].
func Without(spans, holes []Span) []Span {
	outside, from := make([]Span, 0, len(holes)+1), -farthest
	for _, hole := range holes {
		outside, from = append(outside, Span{from, hole.Start}), hole.End
	}
	return Intersect(spans, append(outside, Span{from, farthest}))
}

// farthest is beyond any recording, and near enough for a difference of times not to overflow.
const farthest time.Duration = 1 << 61

// Total adds up the lengths of spans.
func Total(spans []Span) time.Duration {
	var total time.Duration
	for _, s := range spans {
		total += s.Length()
	}
	return total
}

// Stretch is a span of one lead.
type Stretch struct {
	Lead Lead
	Span
}

// SpansOf returns the [Union] of one lead's stretches.
func SpansOf(stretches []Stretch, lead Lead) []Span {
	var spans []Span
	for _, s := range stretches {
		if s.Lead == lead {
			spans = append(spans, s.Span)
		}
	}
	return Union(spans)
}

// FormatTime writes a time from the start as hh:mm:ss. Hours run past 24.
func FormatTime(t time.Duration) string {
	s := int64(max(t, 0) / time.Second)
	return fmt.Sprintf("%02d:%02d:%02d", s/3600, s/60%60, s%60)
}

// FormatLength writes a length to its two largest units: 45s, 2m41s, 1h05m.
func FormatLength(d time.Duration) string {
	switch s := int64(d.Round(time.Second) / time.Second); {
	case s < 60:
		return fmt.Sprintf("%ds", s)
	case s < 3600:
		return fmt.Sprintf("%dm%02ds", s/60, s%60)
	default:
		return fmt.Sprintf("%dh%02dm", s/3600, s/60%60)
	}
}
