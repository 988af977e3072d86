package block

import (
	"slices"

	"holterm/analysis/ecg"
)

// Reader reads spans of a source into buffers that it reuses. It is for one goroutine.
type Reader struct {
	Source  ecg.Source
	buffers [][]float32
}

// Read returns every channel over a span and the number of the first sample.
// The slices hold until the next read.
func (r *Reader) Read(span ecg.Span) (samples [][]float32, first int64, err error) {
	first, count := r.prepare(span)
	for i, buffer := range r.buffers {
		r.buffers[i] = slices.Grow(buffer[:0], count)[:count]
	}
	return r.buffers, first, r.Source.Read(r.buffers, first)
}

// ReadLead is Read for the one channel at an index of the layout.
func (r *Reader) ReadLead(index int, span ecg.Span) (samples []float32, first int64, err error) {
	first, count := r.prepare(span)
	r.buffers[index] = slices.Grow(r.buffers[index][:0], count)[:count]
	only := make([][]float32, len(r.buffers))
	only[index] = r.buffers[index]
	return only[index], first, r.Source.Read(only, first)
}

// prepare makes a place for each channel's buffer, and gives a span in samples.
func (r *Reader) prepare(span ecg.Span) (first int64, count int) {
	layout := r.Source.Layout()
	if r.buffers == nil {
		r.buffers = make([][]float32, len(layout.Channels))
	}
	first = layout.Sample(span.Start)
	return first, int(max(layout.Sample(span.End)-first, 0))
}
