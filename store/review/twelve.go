package review

import (
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/internal/record"
)

// twelveLeads lists what the twelve leads show, and what was accepted whether they still show it or not.
func (s *state) twelveLeads(result *analysis.Result) []Finding {
	var findings []Finding
	add := func(kind Kind, found bool, at time.Duration) {
		f := Finding{ID: ID(kind), Kind: kind, Span: ecg.Span{End: result.Layout.Duration()}, At: at, Status: Unreviewed, Critical: kind == AcuteElevation}
		if stored, known := s.twelve[kind]; known {
			f.Status, f.Note = stored.Status, ecg.Printable(stored.Note)
		}
		if found || f.Status == Accepted {
			findings = append(findings, f)
		}
	}
	add(InfarctionPattern, result.Infarction != nil && result.Infarction.Pattern, 0)
	if twelve := result.TwelveLeads; twelve != nil && twelve.Elevation != nil {
		add(AcuteElevation, true, min(record.Seconds(twelve.Elevation.StartS)+intoEvent, result.Layout.Duration()))
	} else {
		add(AcuteElevation, false, 0)
	}
	return findings
}
