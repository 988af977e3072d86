package score

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// matchWindow is how far apart two marks of the same beat may be (ANSI/AAMI EC57).
const matchWindow = 150 * time.Millisecond

// BeatOptions say which beats are compared, and how finely.
type BeatOptions struct {
	// From is where the comparison starts.
	From time.Duration
	// Flutter is left out.
	Flutter []ecg.Span
	// RateHz, if set, rounds times and the 150 ms window to samples, as bxb does.
	RateHz float64
}

// BeatScore compares found beats with reference beats.
type BeatScore struct {
	Matched int
	// Missed and Extra are the times of the reference and test beats with no partner.
	Missed, Extra []time.Duration
}

// Sensitivity is the share of reference beats that were found, or NaN with none.
func (s BeatScore) Sensitivity() float64 {
	return float64(s.Matched) / float64(s.Matched+len(s.Missed))
}

// Predictivity is the share of found beats that are true, or NaN with none.
func (s BeatScore) Predictivity() float64 {
	return float64(s.Matched) / float64(s.Matched+len(s.Extra))
}

// Add pools two scores, for a gross figure.
func (s BeatScore) Add(other BeatScore) BeatScore {
	return BeatScore{
		Matched: s.Matched + other.Matched,
		Missed:  slices.Concat(s.Missed, other.Missed),
		Extra:   slices.Concat(s.Extra, other.Extra),
	}
}

// Beats pairs two lists of beats, each in order, one to one within 150 ms.
func Beats(reference, test []ecg.Beat, o BeatOptions) (s BeatScore) {
	o.eachPair(reference, test, func(r, t *ecg.Beat) {
		switch {
		case r == nil:
			s.Extra = append(s.Extra, t.Peak)
		case t == nil:
			s.Missed = append(s.Missed, r.Peak)
		default:
			s.Matched++
		}
	})
	return s
}

// eachPair visits the beats that count. One with no partner has nil beside it.
func (o BeatOptions) eachPair(reference, test []ecg.Beat, visit func(reference, test *ecg.Beat)) {
	counts := func(t time.Duration) bool {
		return t >= o.From && !slices.ContainsFunc(o.Flutter, func(s ecg.Span) bool { return s.Contains(t) })
	}
	taken := make([]bool, len(test))
	for i, j := range pairBeats(reference, test, o.RateHz) {
		var partner *ecg.Beat
		if j >= 0 {
			partner, taken[j] = &test[j], true
		}
		if counts(reference[i].Peak) {
			visit(&reference[i], partner)
		}
	}
	for j := range test {
		if !taken[j] && counts(test[j].Peak) {
			visit(nil, &test[j])
		}
	}
}

// pairBeats gives each reference beat the index of its partner in test, or -1.
// The earlier of two beats gives up a partner that fits the next beat better,
// unless that next beat has a still better one.
func pairBeats(reference, test []ecg.Beat, rateHz float64) []int {
	if !(rateHz > 0) {
		rateHz = float64(time.Second)
	}
	tick := func(beats []ecg.Beat, i int) float64 {
		if i >= len(beats) {
			return math.Inf(1)
		}
		return math.Round(beats[i].Peak.Seconds() * rateHz)
	}
	window := math.Round(matchWindow.Seconds() * rateHz)
	pairs := func(early, earlyNext, late, lateNext float64) bool {
		rival := math.Abs(earlyNext - late)
		return late-early <= window && (late-early < rival || math.Abs(earlyNext-lateNext) < rival)
	}
	partners := slices.Repeat([]int{-1}, len(reference))
	for i, j := 0, 0; i < len(reference) && j < len(test); {
		r, rNext, t, tNext := tick(reference, i), tick(reference, i+1), tick(test, j), tick(test, j+1)
		switch {
		case t < r && !pairs(t, tNext, r, rNext):
			j++
		case t >= r && !pairs(r, rNext, t, tNext):
			i++
		default:
			partners[i] = j
			i, j = i+1, j+1
		}
	}
	return partners
}
