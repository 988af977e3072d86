package score

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Agreement compares two readers of a recording, neither of whom is the truth.
type Agreement struct {
	// Pairs counts the episodes that both have, paired one to one within a lead.
	Pairs, OnlyFirst, OnlySecond int
	// SameClass counts the pairs of one class, and StartGap and EndGap add up how
	// far apart their bounds lie.
	SameClass        int
	StartGap, EndGap time.Duration
	// Time is all that was compared. The others are the parts of it that the
	// first, the second and both have in an episode of any lead.
	Time, FirstTime, SecondTime, BothTime time.Duration
}

// Agree compares two lists of episodes within a span. Episodes that overlap
// most are paired first.
func Agree(first, second []ecg.Episode, within ecg.Span) Agreement {
	outside := func(e ecg.Episode) bool { return e.Overlap(within) == 0 }
	first, second = slices.DeleteFunc(slices.Clone(first), outside), slices.DeleteFunc(slices.Clone(second), outside)
	type pair struct {
		i, j   int
		shared time.Duration
	}
	var candidates []pair
	for i, a := range first {
		for j, b := range second {
			if shared := a.Overlap(b.Span); a.Lead == b.Lead && shared > 0 {
				candidates = append(candidates, pair{i, j, shared})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b pair) int { return cmp.Compare(b.shared, a.shared) })

	s := Agreement{Time: max(within.Length(), 0)}
	firstTaken, secondTaken := make([]bool, len(first)), make([]bool, len(second))
	for _, p := range candidates {
		if firstTaken[p.i] || secondTaken[p.j] {
			continue
		}
		firstTaken[p.i], secondTaken[p.j] = true, true
		a, b := first[p.i], second[p.j]
		s.Pairs, s.StartGap, s.EndGap = s.Pairs+1, s.StartGap+(a.Start-b.Start).Abs(), s.EndGap+(a.End-b.End).Abs()
		if a.Class == b.Class {
			s.SameClass++
		}
	}
	s.OnlyFirst, s.OnlySecond = len(first)-s.Pairs, len(second)-s.Pairs
	a := ecg.Intersect(mergeLeads(first, within.Start), []ecg.Span{within})
	b := ecg.Intersect(mergeLeads(second, within.Start), []ecg.Span{within})
	s.FirstTime, s.SecondTime, s.BothTime = ecg.Total(a), ecg.Total(b), ecg.Total(ecg.Intersect(a, b))
	return s
}

// Add pools two agreements, for a gross figure.
func (s Agreement) Add(o Agreement) Agreement {
	return Agreement{
		s.Pairs + o.Pairs, s.OnlyFirst + o.OnlyFirst, s.OnlySecond + o.OnlySecond,
		s.SameClass + o.SameClass, s.StartGap + o.StartGap, s.EndGap + o.EndGap,
		s.Time + o.Time, s.FirstTime + o.FirstTime, s.SecondTime + o.SecondTime, s.BothTime + o.BothTime,
	}
}

// Positive is the share of both readers' episodes that have a partner, or NaN with none.
func (s Agreement) Positive() float64 {
	return float64(2*s.Pairs) / float64(2*s.Pairs+s.OnlyFirst+s.OnlySecond)
}

// Kappa is Cohen's kappa of being in an episode, moment by moment:
// (observed − chance) / (1 − chance). It is NaN when neither has an episode.
func (s Agreement) Kappa() float64 {
	total := s.Time.Seconds()
	a, b, both := s.FirstTime.Seconds()/total, s.SecondTime.Seconds()/total, s.BothTime.Seconds()/total
	observed, chance := 1-a-b+2*both, a*b+(1-a)*(1-b)
	return (observed - chance) / (1 - chance)
}
