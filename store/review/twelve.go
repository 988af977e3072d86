package review

import (
	"holterm/analysis"
	"holterm/analysis/ecg"
)

// twelveLeads lists what the twelve leads show, and what was accepted whether they still show it or not.
func (s *state) twelveLeads(result *analysis.Result) []Finding {
	var findings []Finding
	add := func(kind Kind, found bool) {
		f := Finding{ID: ID(kind), Kind: kind, Span: ecg.Span{End: result.Layout.Duration()}, Status: Unreviewed, Critical: kind == AcuteElevation}
		if stored, known := s.twelve[kind]; known {
			f.Status, f.Note = stored.Status, ecg.Printable(stored.Note)
		}
		if found || f.Status == Accepted {
			findings = append(findings, f)
		}
	}
	add(InfarctionPattern, result.Infarction != nil && result.Infarction.Pattern)
	return findings
}
