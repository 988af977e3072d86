package ecg

import "time"

// RhythmKind is the kind of a [RhythmEvent], spelt as in the JSON.
type RhythmKind string

// The kinds of rhythm event.
const (
	Pause                   RhythmKind = "pause"
	PossiblePause           RhythmKind = "possible-pause" // a flat line in every lead: asystole, or leads off
	Bradycardia             RhythmKind = "bradycardia"
	Tachycardia             RhythmKind = "tachycardia"
	AtrialFibrillation      RhythmKind = "af" // or flutter
	SupraventricularRun     RhythmKind = "sv-run"
	VentricularCouplet      RhythmKind = "v-couplet"
	VentricularRun          RhythmKind = "v-run"
	Bigeminy                RhythmKind = "bigeminy"
	Trigeminy               RhythmKind = "trigeminy"
	VentricularFibrillation RhythmKind = "vf" // or flutter
	Pacing                  RhythmKind = "paced"
)

// RhythmKinds lists every kind, the most urgent first.
func RhythmKinds() []RhythmKind {
	return []RhythmKind{
		VentricularFibrillation, Pause, PossiblePause, VentricularRun, AtrialFibrillation, SupraventricularRun,
		Bradycardia, Tachycardia, VentricularCouplet, Bigeminy, Trigeminy, Pacing,
	}
}

// Words names the kind for a reader.
func (k RhythmKind) Words() string {
	switch k {
	case PossiblePause:
		return "asystole or leads off"
	case AtrialFibrillation:
		return "atrial fibrillation or flutter"
	case SupraventricularRun:
		return "supraventricular run"
	case VentricularCouplet:
		return "ventricular couplet"
	case VentricularRun:
		return "ventricular run"
	case Bigeminy, Trigeminy:
		return "ventricular " + string(k)
	case VentricularFibrillation:
		return "ventricular flutter or fibrillation"
	case Pacing:
		return "paced rhythm"
	default:
		return string(k)
	}
}

// RhythmEvent is a stretch of one rhythm. A pause runs from the beat before it
// to the beat after, and any other event from its first beat to its last.
type RhythmEvent struct {
	Kind RhythmKind
	Span
	Beats int
	Rate  BPM // the mean over the event
}

// Variability is that of the intervals between sinus beats. A figure that takes
// more of them than there are is 0.
type Variability struct {
	SDNN, SDANN, RMSSD time.Duration
	PNN50              float64 // a share, from 0 to 1
}
