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
	// Probability is the chance that experts would mark an ischemic episode here. It is 0 if none was given.
	Probability float64
	// ClassSure is false where Class is little more than a guess. The time then counts as ischemic.
	ClassSure bool
	// Sustained marks a change that set in and stayed.
	Sustained bool
	// InFibrillation marks an episode in atrial fibrillation.
	InFibrillation bool
}

// CountsAsIschemic reports whether the episode's time is ischemic burden: all is
// but what is surely rate-related.
func (e Episode) CountsAsIschemic() bool { return e.Class != RateRelated || !e.ClassSure }

// Likelihood is a probability in a word.
type Likelihood string

// The likelihoods: over 0.7, under 0.2, and between.
const (
	Likely   Likelihood = "likely"
	Unlikely Likelihood = "unlikely"
	Unclear  Likelihood = "unclear"
)

// Likelihood puts Probability in a word. It is empty if none was given.
func (e Episode) Likelihood() Likelihood {
	switch {
	case !(e.Probability > 0):
		return ""
	case e.Probability > 0.7:
		return Likely
	case e.Probability < 0.2:
		return Unlikely
	default:
		return Unclear
	}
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

// Obstacle is why the ST segment of a good signal says nothing about ischemia.
type Obstacle string

// The obstacles.
const (
	PacedRhythm       Obstacle = "paced"
	LeftBundleBlock   Obstacle = "left bundle branch block"
	PreExcitation     Obstacle = "pre-excitation"
	VentricularRhythm Obstacle = "ventricular rhythm"
)

// Uninterpretable is time in which the ST segment is not analysed, although the signal is good.
type Uninterpretable struct {
	Span
	Reason Obstacle
}
