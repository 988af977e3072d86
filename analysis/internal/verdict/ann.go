package verdict

import (
	"context"

	"holterm/analysis/internal/ann"
	"holterm/analysis/internal/feature"
)

// annMethod is Park's neural network.
var annMethod = Method{
	Name:     "ann",
	Features: feature.Park,
	fit: func(ctx context.Context, set Set, _ Settings) (Classifier, error) {
		points, ischemic := set.labelled()
		scale := newScaler(points)
		network, err := ann.Fit(ctx, scale.applyAll(points), ischemic)
		return scaled{scale, network}, err
	},
}
