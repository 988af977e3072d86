package score

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// EpisodeScore compares two lists of episodes, each merged across its leads.
// Matching is not one to one, so each side has its own count.
type EpisodeScore struct {
	ReferenceMatched, TestMatched int
	// Missed are the reference episodes, and Extra the test episodes, that were not matched.
	Missed, Extra []ecg.Span
	// The time in episodes on each side, and on both at once.
	ReferenceTime, TestTime, Overlap time.Duration
}

// Episodes scores test against reference from a time on, as ANSI/AAMI EC38 and
// WFDB's epicmp do. An episode is matched when the other side covers half of it
// or its extremum.
func Episodes(reference, test []ecg.Episode, from time.Duration) EpisodeScore {
	referenceSpans, testSpans := mergeLeads(reference, from), mergeLeads(test, from)
	s := EpisodeScore{
		Missed:        unmatched(referenceSpans, reference, testSpans),
		Extra:         unmatched(testSpans, test, referenceSpans),
		ReferenceTime: ecg.Total(referenceSpans),
		TestTime:      ecg.Total(testSpans),
		Overlap:       ecg.Total(ecg.Intersect(referenceSpans, testSpans)),
	}
	s.ReferenceMatched, s.TestMatched = len(referenceSpans)-len(s.Missed), len(testSpans)-len(s.Extra)
	return s
}

func mergeLeads(episodes []ecg.Episode, from time.Duration) []ecg.Span {
	var spans []ecg.Span
	for _, e := range episodes {
		if e.End > from {
			spans = append(spans, ecg.Span{Start: max(e.Start, from), End: e.End})
		}
	}
	return ecg.Union(spans)
}

// unmatched returns those of merged, the union of episodes, that other does not match.
func unmatched(merged []ecg.Span, episodes []ecg.Episode, other []ecg.Span) []ecg.Span {
	return slices.DeleteFunc(slices.Clone(merged), func(span ecg.Span) bool {
		if 2*ecg.Total(ecg.Intersect([]ecg.Span{span}, other)) >= span.Length() {
			return true
		}
		// Of each lead, only the last extremum counts.
		extrema := map[ecg.Lead]time.Duration{}
		for _, e := range episodes {
			if e.Peak != ecg.Unplaced && span.Contains(e.Peak) {
				extrema[e.Lead] = max(extrema[e.Lead], e.Peak)
			}
		}
		for _, peak := range extrema {
			if ecg.Covers(other, peak) {
				return true
			}
		}
		return false
	})
}
