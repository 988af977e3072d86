package episode

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Findings are what one lead's course holds.
type Findings struct {
	Trend    ecg.Trend
	Episodes []ecg.Episode
	// Possible are the near misses, and Drifts those among them that are [Protocol.IsDrift].
	Possible, Drifts []ecg.Episode
}

// NearMiss is the protocol of possible episodes. Its bounds lie a little under the depth, if that is low.
func NearMiss(depth ecg.Microvolts, hold time.Duration) Protocol {
	return Protocol{Depth: depth, Hold: hold, Rest: 30 * time.Second, bound: min(40, depth*0.8)}
}

// List finds the episodes of a lead, and those of a looser protocol that are clear of them.
// A deviation that has another explanation is only possible, unless it is sustained.
func (p Protocol) List(lead Lead, loose Protocol, uninterpretable []ecg.Uninterpretable) Findings {
	f := Findings{Trend: lead.Trend}
	var doubted []ecg.Episode
	for _, e := range markSustained(p.Find(lead.Trend), lead.Trend, lead.changes) {
		switch {
		case e.Sustained:
			f.Episodes = append(f.Episodes, e)
		case p.IsDrift(lead.Trend, e):
			f.Drifts, doubted = append(f.Drifts, e), append(doubted, e)
		case scalesWithQRS(lead.Trend, e), followsVentricularRhythm(e, uninterpretable):
			doubted = append(doubted, e)
		default:
			f.Episodes = append(f.Episodes, e)
		}
	}
	listed := slices.Concat(f.Episodes, doubted)
	f.Possible = slices.DeleteFunc(markSustained(loose.Find(lead.Trend), lead.Trend, lead.changes), func(possible ecg.Episode) bool {
		return slices.ContainsFunc(listed, func(e ecg.Episode) bool { return e.Overlap(possible.Span) > 0 && e.Deviation*possible.Deviation > 0 })
	})
	f.Possible = append(f.Possible, doubted...)
	return f
}

// scalesWithQRS reports whether the resting ST level has only grown or shrunk with
// the whole complex, as it does when the heart's axis turns.
func scalesWithQRS(trend ecg.Trend, e ecg.Episode) bool {
	const leastChange = 0.25
	change := AtExtremum(trend.QRS, e.Peak)/WhenQuiet(trend.QRS, trend.Deviation, e.Span) - 1
	left := AtExtremum(trend.Deviation, e.Peak) - change*trend.Reference.At(e.Peak)
	return magnitude(change) >= leastChange && magnitude(left) < Threshold
}

// followsVentricularRhythm reports whether an episode is there as soon as a
// sustained ventricular rhythm ends, which leaves repolarisation changed for a while.
func followsVentricularRhythm(e ecg.Episode, uninterpretable []ecg.Uninterpretable) bool {
	return slices.ContainsFunc(uninterpretable, func(u ecg.Uninterpretable) bool {
		return u.Reason == ecg.VentricularRhythm && u.Length() >= window && ecg.Span{Start: u.End - window, End: u.End + window}.Contains(e.Start)
	})
}
