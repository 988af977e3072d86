package verdict

import (
	"context"

	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/kde"
)

// kdeMethod is Park's kernel density classifier. Its bandwidths do its scaling.
var kdeMethod = Method{
	Name:     "kde",
	Features: feature.Park,
	uses:     func(s Settings) Settings { return Settings{Kernel: s.Kernel, BandwidthFactor: s.BandwidthFactor} },
	fit: func(_ context.Context, set Set, s Settings) (Classifier, error) {
		kernel, err := kde.KernelByName(s.Kernel)
		if err != nil {
			return nil, err
		}
		return kde.Fit(set.Ischemic, set.Normal, kernel, s.BandwidthFactor)
	},
}
