package analysis

import (
	"context"
	"fmt"
	"math"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/wavelet"
)

// Filtered is src less its wavelet baseline, computed as it is read. It is src
// itself when the baseline scale is [Off].
func Filtered(src ecg.Source, p Params) ecg.Source {
	mother, err := wavelet.ByName(string(p.Wavelet))
	if err != nil || p.BaselineScale == Off {
		return src
	}
	return wavelet.Flatten(src, mother, int(baselineScale(src.Layout(), p)))
}

func baselineScale(layout ecg.Layout, p Params) Scale {
	if p.BaselineScale == Auto {
		return Scale(wavelet.BaselineLevel(layout.RateHz))
	}
	return p.BaselineScale
}

// removeBaseline chooses the signal that waves and ST levels are measured on.
// A wavelet baseline bends the ST segment at slow heart rates, so by default
// they take the raw signal and leave its wander to the spline. A level that
// the user names applies to everything.
func removeBaseline(_ context.Context, req Request, r *Result, _ block.Plan) error {
	r.BaselineScale, r.source = baselineScale(r.Layout, req.Params), req.Source
	if req.Params.BaselineScale != Auto {
		r.source = Filtered(req.Source, req.Params)
	}
	// Above about 1 Hz the baseline takes in the ST segment itself.
	if cutoffHz := math.Ldexp(r.Layout.RateHz, -int(r.BaselineScale)-1); r.BaselineScale != Off && cutoffHz > 1 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("Baseline scale %s removes all below %.1f Hz, and with it much of any ST change; episodes may be missed.",
			r.BaselineScale, cutoffHz))
	}
	return nil
}
