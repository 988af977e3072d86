package analysis

import "holterm/analysis/ecg"

// fewestBeats is what it takes to assess a rhythm.
const fewestBeats = 5

// RhythmRead reports whether enough beats were seen for "none found" to mean anything.
func (p Period) RhythmRead() bool { return p.Beats >= fewestBeats && p.RhythmAssessed > 0 }

// RhythmNotAssessed lists, in order, the time that [Period.RhythmAssessed] leaves out:
// where no lead shows the beats, and the flat lines and flutter that a review rejected.
func (r *Result) RhythmNotAssessed(kept Kept) []ecg.Span { return r.reviewed(kept).unassessed }
