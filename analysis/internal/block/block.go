// Package block runs work over a recording in overlapping blocks, on all cores.
package block

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"holterm/analysis/ecg"
)

// Plan says how a recording is cut up. A stage must give the same findings for
// any Length that is a whole number of minutes, and for any number of Workers.
type Plan struct {
	Length  time.Duration // 0 fits the block to the processor's cache
	Workers int           // 0 uses every core
	// Background lowers the workers' priority, on Linux.
	Background bool
	// Progress, if set, is told the finished share from 0 to 1, one call at a time.
	Progress func(done float64)
}

// cachedSamples is about what stays in a core's second-level cache as float32.
const cachedSamples = 150_000

// Block is a piece of a recording with a margin on each side.
type Block struct {
	Index int
	// Span is the time that this block answers for, its End excluded.
	Span ecg.Span
	// First is the number in the recording of Samples[i][0]. It is negative in the first block.
	First int64
	// Samples has a slice for each channel, NaN outside the recording. Work may
	// change them, but must not keep them.
	Samples [][]float32
}

func (p Plan) length(layout ecg.Layout) time.Duration {
	if p.Length > 0 {
		return p.Length
	}
	fit := layout.Time(cachedSamples / int64(len(layout.Channels)))
	return max(fit.Round(time.Minute), 2*time.Minute)
}

// Count is the number of blocks in a recording.
func (p Plan) Count(layout ecg.Layout) int {
	length := p.length(layout)
	return int((layout.Duration() + length - 1) / length)
}

// Each reads every block of src and hands it to a worker. newWorker is called
// once for each goroutine, so a worker can keep buffers from block to block.
func (p Plan) Each(ctx context.Context, src ecg.Source, margin time.Duration, newWorker func() func(Block) error) error {
	layout := src.Layout()
	length := p.length(layout)
	return p.Parallel(ctx, p.Count(layout), func() func(int) error {
		work, reader := newWorker(), Reader{Source: src}
		return func(index int) error {
			start := time.Duration(index) * length
			span := ecg.Span{Start: start, End: min(start+length, layout.Duration())}
			samples, first, err := reader.Read(ecg.Span{Start: span.Start - margin, End: span.End + margin})
			if err != nil {
				return err
			}
			return work(Block{Index: index, Span: span, First: first, Samples: samples})
		}
	})
}

// For is [Plan.Parallel] for brief work that cannot fail and needs no buffers. It tells no progress.
func (p Plan) For(ctx context.Context, count int, work func(index int)) error {
	const mostBatches = 64
	size := count/mostBatches + 1
	p.Progress = nil
	return p.Parallel(ctx, (count+size-1)/size, func() func(int) error {
		return func(batch int) error {
			for index := batch * size; index < min((batch+1)*size, count); index++ {
				work(index)
			}
			return nil
		}
	})
}

// Parallel hands the numbers from 0 up to count to workers, and stops at the
// first error or when ctx ends. newWorker is called once for each goroutine.
func (p Plan) Parallel(ctx context.Context, count int, newWorker func() func(index int) error) error {
	workers := p.Workers
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	var (
		next     atomic.Int64
		mu       sync.Mutex
		finished int
	)
	group, ctx := errgroup.WithContext(ctx)
	for range min(workers, count) {
		group.Go(func() (err error) {
			// A bug in a worker must not end the process, and with it a review in a raw terminal.
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("internal error in the analysis: %v", cause)
				}
			}()
			if p.Background {
				giveWay()
			}
			work := newWorker()
			for index := int(next.Add(1)) - 1; index < count; index = int(next.Add(1)) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := work(index); err != nil {
					return err
				}
				if p.Progress != nil {
					mu.Lock()
					finished++
					p.Progress(float64(finished) / float64(count))
					mu.Unlock()
				}
			}
			return nil
		})
	}
	return group.Wait()
}
