package analysis

import (
	"context"
	"fmt"
	"math"

	"holterm/analysis/ecg"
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

// StageBaseline chooses the signal that waves and ST levels are measured on.
const StageBaseline Stage = "baseline"

var baselineStage = stage{name: StageBaseline, cost: 0.1, run: chooseBaseline}

type baselineLevel Scale

func (b baselineLevel) show(r *Result) { r.BaselineScale = Scale(b) }

func chooseBaseline(_ context.Context, p *pass) (value, error) {
	scale := baselineScale(p.known.Layout, p.Params)
	// Above about 1 Hz the baseline takes in the ST segment itself.
	if cutoffHz := math.Ldexp(p.known.Layout.RateHz, -int(scale)-1); scale != Off && cutoffHz > 1 {
		p.warn(fmt.Sprintf("Baseline scale %s removes all below %.1f Hz, and with it much of any ST change; episodes may be missed.", scale, cutoffHz))
	}
	return baselineLevel(scale), nil
}

// measuredOn is the signal for waves and ST levels. A wavelet baseline bends the
// ST segment at slow heart rates, so by default they take the raw signal and leave
// its wander to the spline. A level that the user names applies to everything.
func (req Request) measuredOn() ecg.Source {
	if req.Params.BaselineScale == Auto {
		return req.Source
	}
	return Filtered(req.Source, req.Params)
}

func otherBaseline(old, now Request) bool {
	return old.Params.Wavelet != now.Params.Wavelet || old.Params.BaselineScale != now.Params.BaselineScale
}
