package verdict

import (
	"context"

	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/svm"
)

// svmMethod is Park's support vector machine. Its kernel is wide: at the paper's C,
// a narrow one carves islands of "normal" around noisy beats, deep among the ischemic points.
var svmMethod = Method{
	Name:     "svm",
	Features: feature.Park,
	uses:     onlyC,
	fit: func(ctx context.Context, set Set, s Settings) (Classifier, error) {
		return fitMachine(ctx, set, s, wideKernel)
	},
}

// The widths of kernel, as γ times the number of features.
const usualKernel, wideKernel = 1, 0.15

func onlyC(s Settings) Settings { return Settings{C: s.C} }

// fitMachine fits an RBF machine to scaled features.
func fitMachine(ctx context.Context, set Set, s Settings, kernel float64) (Classifier, error) {
	points, ischemic := set.labelled()
	scale := newScaler(points)
	model, err := svm.Train(ctx, scale.applyAll(points), ischemic, svm.Options{
		Kernel:    svm.Kernel{Shape: svm.RBF, Gamma: kernel / float64(len(scale))},
		C:         s.C,
		Tolerance: 0.01,
	})
	return scaled{scale, machine{model}}, err
}

type machine struct{ *svm.Model }

// marginOdds is the log odds on the margin. A fixed slope, unlike Platt's fitted
// one, leaves the effect of C in plain sight.
const marginOdds = 3

func (m machine) LogOdds(features []float64) float64 { return marginOdds * m.Decision(features) }
