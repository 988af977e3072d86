package wavelet

import (
	"slices"
	"sync"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// Flatten is src less its baseline, the approximation at a level. It gives the
// same samples whatever range is read, and NaN where src does. A level below 1
// removes nothing.
func Flatten(src ecg.Source, w Wavelet, level int) ecg.Source {
	if level < 1 {
		return src
	}
	return &flattened{Source: src, wavelet: w, level: level}
}

type flattened struct {
	ecg.Source
	wavelet Wavelet
	level   int
}

// workspace is what one read of a flattened source needs.
type workspace struct {
	Transform
	wide [][]float32
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (f *flattened) Read(dst [][]float32, from int64) error {
	work := workspaces.Get().(*workspace)
	defer workspaces.Put(work)
	work.Wavelet = f.wavelet

	margin := f.wavelet.Reach(f.level)
	wide, err := work.read(f.Source, dst, from, margin)
	hasGaps := slices.ContainsFunc(wide, func(x []float32) bool { return filter.NextInvalid(x, 0) < len(x) })
	if err == nil && hasGaps {
		// A sample within reach may be the mirror image of one twice as far again.
		margin *= 3
		wide, err = work.read(f.Source, dst, from, margin)
	}
	if err != nil {
		return err
	}
	for channel, out := range dst {
		if len(out) == 0 {
			continue
		}
		whole := run{from - int64(margin), wide[channel]}
		if hasGaps {
			whole.values = work.bridge(whole.values)
		}
		baseline := work.project(whole, f.level, f.wavelet.lowPass).from(from)[:len(out)]
		copy(out, wide[channel][margin:])
		filter.AddScaled(out, -1, baseline)
	}
	return nil
}

// read gives the channels that dst asks for, with a margin of samples on each side.
func (w *workspace) read(src ecg.Source, dst [][]float32, from int64, margin int) ([][]float32, error) {
	for len(w.wide) < len(dst) {
		w.wide = append(w.wide, nil)
	}
	wanted := make([][]float32, len(dst))
	for channel, out := range dst {
		if len(out) > 0 {
			w.wide[channel] = filter.Resize(w.wide[channel], len(out)+2*margin)
			wanted[channel] = w.wide[channel]
		}
	}
	return wanted, src.Read(wanted, from-int64(margin))
}
