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
func (p Protocol) List(lead Lead, loose Protocol) Findings {
	f := Findings{Trend: lead.Trend}
	for _, e := range markSustained(p.Find(lead.Trend), lead.Trend, lead.changes) {
		if !e.Sustained && p.IsDrift(lead.Trend, e) {
			f.Drifts = append(f.Drifts, e)
		} else {
			f.Episodes = append(f.Episodes, e)
		}
	}
	f.Possible = slices.DeleteFunc(markSustained(loose.Find(lead.Trend), lead.Trend, lead.changes), func(possible ecg.Episode) bool {
		return slices.ContainsFunc(f.Episodes, func(e ecg.Episode) bool { return e.Overlap(possible.Span) > 0 && e.Deviation*possible.Deviation > 0 })
	})
	return f
}
