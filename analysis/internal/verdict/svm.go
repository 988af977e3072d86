package verdict

import (
	"context"

	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/svm"
)

// svmMethod is Park's support vector machine.
var svmMethod = Method{Name: "svm", Features: feature.Park, uses: machineSettings, fit: fitMachine}

func machineSettings(s Settings) Settings { return Settings{C: s.C, SamePatients: s.SamePatients} }

// fitMachine fits an RBF machine to scaled features. The papers' γ is 1/features.
// At their C it carves islands of "normal" around noisy beats, deep among the
// ischemic points, so other patients are judged with a far wider kernel.
func fitMachine(ctx context.Context, set Set, s Settings) (Classifier, error) {
	narrowness := 0.045
	if s.SamePatients {
		narrowness = 1
	}
	points, ischemic := set.labelled()
	scale := newScaler(points)
	model, err := svm.Train(ctx, scale.applyAll(points), ischemic, svm.Options{
		Kernel:    svm.Kernel{Shape: svm.RBF, Gamma: narrowness / float64(len(scale))},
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
