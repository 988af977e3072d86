// Package pyramid keeps the lowest and highest sample of a recording at ever
// coarser steps, so that hours can be drawn as quickly as seconds.
package pyramid

import (
	"context"
	"math"

	"holterm/analysis/ecg"
	"holterm/ui/internal/plot"
)

const (
	// fanOut is how many extents make one of the next level.
	fanOut = 4
	// mostExtents bounds the finest level of all leads together, to 32 MB.
	mostExtents = 4 << 20
)

// Pyramid is never changed once it is built.
type Pyramid struct {
	bucket int64
	levels [][][]plot.Extent // by channel, then level
}

// Bucket is the number of samples in an extent of the finest level. A column
// of fewer samples has to be drawn from the samples themselves.
func Bucket(layout ecg.Layout) int64 {
	return max(64, layout.Samples*int64(len(layout.Channels))/mostExtents+1)
}

// Build reads the whole source once.
func Build(ctx context.Context, source ecg.Source) (*Pyramid, error) {
	layout := source.Layout()
	p := &Pyramid{bucket: Bucket(layout), levels: make([][][]plot.Extent, len(layout.Channels))}
	blockLength := (1<<16/p.bucket + 1) * p.bucket
	block := make([][]float32, len(layout.Channels))
	finest := make([][]plot.Extent, len(block))
	for i := range block {
		block[i] = make([]float32, blockLength)
		finest[i] = make([]plot.Extent, 0, (layout.Samples+blockLength)/p.bucket)
	}
	for from := int64(0); from < layout.Samples; from += blockLength {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := source.Read(block, from); err != nil {
			return nil, err
		}
		for i, samples := range block {
			for ; len(samples) > 0; samples = samples[p.bucket:] {
				e := plot.NoExtent
				for _, v := range samples[:p.bucket] {
					e = e.With(v)
				}
				finest[i] = append(finest[i], e)
			}
		}
	}
	for i, level := range finest {
		for p.levels[i] = append(p.levels[i], level); len(level) > fanOut; p.levels[i] = append(p.levels[i], level) {
			level = coarser(level)
		}
	}
	return p, nil
}

func coarser(level []plot.Extent) []plot.Extent {
	next := make([]plot.Extent, 0, len(level)/fanOut+1)
	for from := 0; from < len(level); from += fanOut {
		next = append(next, join(level[from:min(from+fanOut, len(level))]))
	}
	return next
}

func join(extents []plot.Extent) plot.Extent {
	all := plot.NoExtent
	for _, e := range extents {
		all = all.Join(e)
	}
	return all
}

// Extents gives a channel's columns of perColumn samples each, from sample first on.
// A bucket counts for the column that holds its middle, so none is left out.
func (p *Pyramid) Extents(channel int, first, perColumn float64, columns int) []plot.Extent {
	levels, size := p.levels[channel], float64(p.bucket)
	for len(levels) > 1 && size*fanOut*fanOut <= perColumn {
		levels, size = levels[1:], size*fanOut
	}
	edge := func(column int) int {
		return min(max(int(math.Round((first+float64(column)*perColumn)/size)), 0), len(levels[0]))
	}
	extents := make([]plot.Extent, columns)
	for x := range extents {
		extents[x] = join(levels[0][edge(x):edge(x+1)])
	}
	return extents
}
