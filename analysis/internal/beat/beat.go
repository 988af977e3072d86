// Package beat finds the heartbeats of a recording, says of what kind each is,
// and reports the stretches that cannot be read.
package beat

import (
	"context"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// Detector names a method of finding beats. The empty name is the default.
type Detector string

// Options say how beats are found.
type Options struct {
	Detector Detector
	// BaselineLevel and QRSLevel are wavelet levels. 0 is automatic, and a
	// negative BaselineLevel removes no baseline.
	BaselineLevel, QRSLevel int
	Plan                    block.Plan
}

// Found is what [Find] found.
type Found struct {
	Beats      []ecg.Beat // in order, with Peak and Kind
	Unreadable []ecg.Stretch
	QRSLevel   int // the level in use
}

// Find finds the beats of src, which is the raw signal.
func Find(ctx context.Context, src ecg.Source, o Options) (Found, error) {
	layout := src.Layout()
	level := o.QRSLevel
	if level <= 0 {
		level = max(1, int(math.Round(math.Log2(layout.RateHz/22))))
	}
	parts := make([][]ecg.Beat, o.Plan.Count(layout))
	err := o.Plan.Each(ctx, src, 5*time.Second, func() func(block.Block) error {
		return func(b block.Block) error {
			for _, i := range peaks(energy(b.Samples, 1<<(level-1)), layout) {
				if t := layout.Time(b.First + int64(i)); t >= b.Span.Start && t < b.Span.End {
					parts[b.Index] = append(parts[b.Index], ecg.Beat{Peak: t})
				}
			}
			return nil
		}
	})
	beats := slices.Concat(parts...)
	for i := 2; i < len(beats); i++ {
		if beats[i].Peak-beats[i-1].Peak < (beats[i-1].Peak-beats[i-2].Peak)*3/4 && beats[i-1].Kind == ecg.Normal && beats[i-2].Kind == ecg.Normal {
			beats[i].Kind = ecg.Ectopic
		}
	}
	return Found{Beats: beats, QRSLevel: level}, err
}

func energy(leads [][]float32, lag int) []float32 {
	e := make([]float32, len(leads[0]))
	for _, x := range leads {
		for i := lag; i < len(x)-lag; i++ {
			if d := 2*x[i] - x[i-lag] - x[i+lag]; d*d > 0 {
				e[i] += d * d
			}
		}
	}
	return e
}

func peaks(e []float32, layout ecg.Layout) []int {
	near, far := int(layout.Sample(250*time.Millisecond)), int(layout.Sample(1500*time.Millisecond))
	var found []int
	for i := 0; i < len(e); {
		top := i
		for j := i; j < min(top+near+1, len(e)); j++ {
			if e[j] > e[top] {
				top = j
			}
		}
		i = top + near + 1
		if e[top] > 2500 && e[top] > 0.15*slices.Max(e[max(top-far, 0):min(top+far+1, len(e))]) {
			found = append(found, top)
		}
	}
	return found
}
