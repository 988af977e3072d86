package ecg

import "time"

// Class is the likely cause of a transient ST episode.
type Class string

// The classes of episode.
const (
	Ischemic    Class = "ischemic"
	RateRelated Class = "rate-related"
)

// Classifier names a method that gives verdicts, such as "kde" or "svm".
type Classifier string

// Verdict is one classifier's opinion of an episode. It is no diagnosis.
type Verdict struct {
	Classifier Classifier
	Ischemic   bool
	Score      float64 // from 0 to 1, higher for more ischemic
}

// Episode is a transient deviation of one lead's ST level.
type Episode struct {
	Lead Lead
	Span
	Peak      time.Duration // when the deviation is largest
	Deviation Microvolts    // at Peak, from the reference level; above 0 for elevation
	Class     Class
	Verdicts  []Verdict
}

// Verdict returns a classifier's verdict, if it gave one.
func (e Episode) Verdict(by Classifier) (Verdict, bool) {
	for _, v := range e.Verdicts {
		if v.Classifier == by {
			return v, true
		}
	}
	return Verdict{}, false
}

// Shift is a sudden, lasting step in one lead's ST level, as a change of posture
// or of conduction causes.
type Shift struct {
	Lead Lead
	Time time.Duration
	Step Microvolts
}

// Infarction says whether twelve leads show the pattern of an old infarct.
type Infarction struct {
	Pattern bool
	Score   float64 // from 0 to 1
}
