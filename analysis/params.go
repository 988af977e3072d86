package analysis

import (
	"fmt"
	"strconv"

	"holterm/analysis/ecg"
)

// Params are the settings of an analysis. Start from [Defaults]; [Parameters]
// describes each field and the values that it takes.
type Params struct {
	Wavelet         Wavelet
	BaselineScale   Scale
	Detector        Detector
	QRSScale        Scale
	Protocol        Protocol
	Cause           CauseMethod
	Classifier      ecg.Classifier
	Training        Training
	Kernel          Kernel
	BandwidthFactor float64
	SVMC            float64
	Infarction      InfarctionMethod

	// In the fields below, 0 stands for the default.
	PauseS, RateHoldS, FibrillationS          float64
	BradycardiaBPM, TachycardiaBPM            float64
	RunBeats, PatternCycles                   float64
	EpisodeDepthUV, EpisodeHoldS, EpisodeGapS float64
	PossibleDepthUV, PossibleHoldS            float64
}

// Defaults are the settings behind the figures in docs/methods/data.md.
func Defaults() Params {
	var p Params
	for _, parameter := range Parameters() {
		parameter.field(&p).set(parameter.Default)
	}
	return p
}

// filled gives the default to each optional field that is 0, as it is in a program that knows nothing of it.
func (p Params) filled() Params {
	for _, parameter := range Parameters() {
		parameter.field(&p).set(parameter.Get(p))
	}
	return p
}

// Validate names the first parameter with a value that it does not take.
func (p Params) Validate() error {
	for _, parameter := range Parameters() {
		if err := parameter.Set(&p, parameter.Get(p)); err != nil {
			return fmt.Errorf("%s: %w", parameter.Name, err)
		}
	}
	return nil
}

type (
	// Wavelet names a mother wavelet by family and filter length, such as "daub8".
	Wavelet string
	// Detector names a method of finding beats, such as "park".
	Detector string
	// Protocol names a definition of an ST episode, such as "edb" or "A".
	Protocol string
	// CauseMethod names a way to tell ischemic from rate-related episodes.
	CauseMethod string
	// Kernel names the kernel of the density classifier, such as "gaussian".
	Kernel string
	// InfarctionMethod names a way to judge twelve leads for an old infarct.
	InfarctionMethod string
)

// Training names what the classifiers are fitted to.
type Training string

// The training sets.
const (
	TrainBuiltin   Training = "builtin"   // other patients
	TrainReference Training = "reference" // this recording's own annotation file
	TrainReview    Training = "review"    // other patients, and the reviewer's decisions
)

// Scale is a wavelet level from 1 up, or [Auto] or [Off]. Level j holds the
// band from rate/2^(j+1) to rate/2^j.
type Scale int

// The scales that are not levels.
const (
	Auto Scale = 0
	Off  Scale = -1 // for the baseline only: nothing is removed
)

func (s Scale) String() string {
	switch s {
	case Auto:
		return "auto"
	case Off:
		return "off"
	default:
		return strconv.Itoa(int(s))
	}
}
