package analysis

import (
	"holterm/analysis/ecg"
	"holterm/analysis/internal/beat"
	"holterm/analysis/internal/st"
)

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

	// Warnings are sentences for the user, such as that no beats were found.
	Warnings []string
	// Ran lists the stages that were run; the others came from Request.Previous.
	Ran []Stage

	// What each stage keeps for the next, and for a rerun.
	asked      Request
	finished   []finished
	source     ecg.Source // that waves and ST levels are measured on
	found      beat.Found // before a reviewer's corrections
	blind      []ecg.Span // in which no lead shows the beats
	measured   []ecg.Beat // with the points that the ST level was read at
	courses    []st.Course
	byProtocol struct { // before the cause stage
		episodes []ecg.Episode
		shifts   []ecg.Shift
	}
	verdicts *verdictState
}
