package score

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/rhythm"
)

// AtrialFibrillation scores episodes of it from a time on, as WFDB's epicmp does.
// Any overlap is a match. Time in the reference's atrial flutter counts neither way.
func AtrialFibrillation(reference, test *ecg.Labels, from time.Duration) EpisodeScore {
	flutter := ecg.Union(reference.AtrialFlutter)
	referenceSpans := ecg.Without(rhythm.Spans(reference.Rhythm, ecg.AtrialFibrillation), flutter)
	return anyOverlap(referenceSpans, rhythm.Spans(test.Rhythm, ecg.AtrialFibrillation), flutter, from)
}

// anyOverlap compares two results of [ecg.Union], of which any overlap is a match. The excused time is taken off the test's.
func anyOverlap(reference, test, excused []ecg.Span, from time.Duration) (s EpisodeScore) {
	scored := []ecg.Span{{Start: from, End: math.MaxInt64}}
	for _, span := range ecg.Intersect(reference, scored) {
		shared := rhythm.Overlap(test, span)
		s.ReferenceTime, s.Overlap = s.ReferenceTime+span.Length(), s.Overlap+shared
		if shared > 0 {
			s.ReferenceMatched++
		} else {
			s.Missed = append(s.Missed, span)
		}
	}
	for _, span := range ecg.Intersect(test, scored) {
		length := span.Length() - rhythm.Overlap(excused, span)
		s.TestTime += length
		if rhythm.Overlap(reference, span) > 0 {
			s.TestMatched++
		} else if length > 0 {
			s.Extra = append(s.Extra, span)
		}
	}
	return s
}

// FlutterScore compares episodes of ventricular flutter or fibrillation. People
// differ on where it gives way to tachycardia, so two figures forgive that.
type FlutterScore struct {
	EpisodeScore
	// Listed is the reference's time that the test gives as such or as a ventricular
	// run, and Founded the test's time that the reference gives as either.
	Listed, Founded time.Duration
}

// VentricularFibrillation scores episodes of it, or of flutter, from a time on, as WFDB's epicmp does.
// A reference with no brackets around them may mark noise instead of a rhythm. That time counts neither way.
func VentricularFibrillation(reference, test *ecg.Labels, from time.Duration) FlutterScore {
	var noise []ecg.Span
	if len(reference.Flutter) == 0 {
		noise = ecg.SpansOf(reference.Unreadable, 0)
	}
	referenceSpans, testSpans := ecg.Without(flutterOf(reference), noise), ecg.Without(flutterOf(test), noise)
	nearly := func(own []ecg.Span, other *ecg.Labels) time.Duration {
		either := ecg.Union(append(flutterOf(other), rhythm.Spans(other.Rhythm, ecg.VentricularRun)...))
		return rhythm.Overlap(ecg.Intersect(own, either), ecg.Span{Start: from, End: math.MaxInt64})
	}
	return FlutterScore{anyOverlap(referenceSpans, testSpans, nil, from), nearly(referenceSpans, test), nearly(testSpans, reference)}
}

// ListedShare is Listed over the reference's time.
func (s FlutterScore) ListedShare() float64 { return s.Listed.Seconds() / s.ReferenceTime.Seconds() }

// FoundedShare is Founded over the test's time.
func (s FlutterScore) FoundedShare() float64 { return s.Founded.Seconds() / s.TestTime.Seconds() }

// Add pools two scores, for a gross figure.
func (s FlutterScore) Add(other FlutterScore) FlutterScore {
	return FlutterScore{s.EpisodeScore.Add(other.EpisodeScore), s.Listed + other.Listed, s.Founded + other.Founded}
}

func flutterOf(l *ecg.Labels) []ecg.Span {
	return ecg.Union(append(rhythm.Spans(l.Rhythm, ecg.VentricularFibrillation), l.Flutter...))
}
