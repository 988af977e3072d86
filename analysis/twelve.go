package analysis

import (
	"holterm/analysis/ecg"
	"holterm/analysis/internal/infarct"
)

// Territory is where an ST episode lies: the walls faced by its lead, and by the
// leads that deviate the same way meanwhile. It is 0 without the 12 standard leads.
func (r *Result) Territory(e ecg.Episode) ecg.Territory {
	if !infarct.HasLeads(r.Layout) {
		return 0
	}
	territory := ecg.TerritoryOf(r.Layout.Name(e.Lead))
	for _, other := range r.Episodes {
		if other.Overlap(e.Span) > 0 && (other.Deviation > 0) == (e.Deviation > 0) {
			territory |= ecg.TerritoryOf(r.Layout.Name(other.Lead))
		}
	}
	return territory
}
