package ecg

import "time"

// Labels is what an annotation file says about a recording. Each list is in
// order of time.
type Labels struct {
	// Beats carry wave marks where the file has them.
	Beats      []Beat
	Episodes   []Episode
	Shifts     []Shift
	Unreadable []Stretch
	// Flutter is ventricular flutter, in which beats are not scored.
	Flutter []Span
	// Rhythm has the annotated rhythms that have a kind. AtrialFlutter is the part of
	// its fibrillation that is flutter, which counts neither way in a score.
	Rhythm        []RhythmEvent
	AtrialFlutter []Span
	// Notes are rhythm changes, comments and other text.
	Notes []Note
}

// Note is a piece of text, safe to print, at a time or over a span.
type Note struct {
	Span
	Text string
}

// Corrections are a reviewer's changes to what the analysis measures from.
type Corrections struct {
	AddedBeats []time.Duration
	// RemovedBeats each take away the found beat within 150 ms.
	RemovedBeats []time.Duration
	Points       []Points
	References   []ReferenceLevel
	Unreadable   []Stretch
	// Beats, unless empty, take the place of those found. Each has its Peak and Class.
	Beats []Beat
	// Relabels apply in order.
	Relabels []Relabel
	// RemovedShifts each take away the shift that is found in their lead within 30 s.
	AddedShifts, RemovedShifts []Shift
}

// Points fixes where one lead's ST level is measured from, relative to each
// beat's peak: Iso is below 0 and J above. A 0 leaves that point to the analysis.
type Points struct {
	Lead   Lead
	Iso, J time.Duration
}

// ReferenceLevel fixes one lead's reference level from a time on, up to the next.
type ReferenceLevel struct {
	Lead  Lead
	From  time.Duration
	Level Microvolts
}

// Decision is a reviewer's judgement of an episode, for a classifier to learn from.
type Decision struct {
	Stretch
	Ischemic bool
}
