package analysis

import "holterm/analysis/ecg"

// Result is what an analysis found. It is never changed once it is returned,
// and its methods are safe for concurrent use. Callers must not change it
// either: later results share its slices.
type Result struct {
	Params Params
	Layout ecg.Layout
	// BaselineScale and QRSScale are the levels in use, with Auto resolved.
	BaselineScale, QRSScale Scale

	Beats      []ecg.Beat
	HeartRate  ecg.Series[ecg.BPM]
	Trends     []ecg.Trend // one for each of Layout.Channels
	Episodes   []ecg.Episode
	Shifts     []ecg.Shift
	Unreadable []ecg.Stretch
	// Infarction is nil unless the recording has the 12 standard leads.
	Infarction *ecg.Infarction
	// TwelveLeads is nil when Infarction is.
	TwelveLeads *ecg.TwelveLeads

	// Templates[i] has the ID i+1.
	Templates []ecg.Template
	// Rhythm is in order of its starts. Events of different kinds may overlap.
	Rhythm []ecg.RhythmEvent
	// Variability is nil where it cannot be measured.
	Variability *ecg.Variability
	// QT and QTc, by Fridericia's formula, are in milliseconds.
	QT, QTc ecg.Series[float64]
	// PossibleEpisodes fall short of the protocol. They are no part of any burden.
	PossibleEpisodes []ecg.Episode
	Uninterpretable  []ecg.Uninterpretable

	// Warnings are sentences for the user, such as that no beats were found.
	Warnings []string
	// Ran lists the stages that were run; the others came from Request.Previous.
	Ran []Stage

	asked   Request
	outputs []output
}

// assemble lays the outputs over each other in the pipeline's order.
func assemble(req Request, outputs []output) *Result {
	r := &Result{Params: req.Params, Layout: req.Source.Layout(), asked: req.withoutRun(), outputs: outputs}
	for _, s := range pipeline() {
		if out, held := r.output(s.name); held && !out.stale {
			out.value.show(r)
			r.Warnings = append(r.Warnings, out.warnings...)
		}
	}
	r.Warnings = append(r.Warnings, req.Model.mismatch(req.Params)...)
	return r
}

// output returns a stage's output. r may be nil.
func (r *Result) output(of Stage) (output, bool) {
	for i := 0; r != nil && i < len(r.outputs); i++ {
		if r.outputs[i].stage == of {
			return r.outputs[i], true
		}
	}
	return output{}, false
}
