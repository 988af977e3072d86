package ecg

import (
	"sort"
	"time"
)

// BeatKind says whether a beat can be trusted for ST measurement.
type BeatKind uint8

// Only Normal beats enter the ST series.
const (
	Normal  BeatKind = iota // conducted, on time, and of the prevailing shape
	Ectopic                 // early, or of another shape
	Paced
	Noisy
)

func (k BeatKind) String() string {
	switch k {
	case Normal:
		return "normal"
	case Ectopic:
		return "ectopic"
	case Paced:
		return "paced"
	default:
		return "noisy"
	}
}

// Unplaced is the value of a mark that could not be placed.
const Unplaced time.Duration = 0

// Beat is one heartbeat with its marks across all leads. Any mark but Peak may
// be [Unplaced].
type Beat struct {
	Iso      time.Duration // the isoelectric point, in the PR segment
	Onset    time.Duration // of the QRS complex
	Peak     time.Duration
	Offset   time.Duration // of the QRS complex: the J point
	TPeak    time.Duration
	TEnd     time.Duration
	Kind     BeatKind
	Class    BeatClass
	Template TemplateID
	// Oddness is how unlike its template the beat is, from 0 up.
	Oddness float32
}

// BeatsIn returns the part of beats, which are in order, with peaks from
// s.Start up to but not including s.End.
func BeatsIn(beats []Beat, s Span) []Beat {
	// A search by index copies no beat.
	beats = beats[sort.Search(len(beats), func(i int) bool { return beats[i].Peak >= s.Start }):]
	return beats[:sort.Search(len(beats), func(i int) bool { return beats[i].Peak >= s.End })]
}
