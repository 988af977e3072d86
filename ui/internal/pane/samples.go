package pane

import (
	"slices"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/pyramid"
	"holterm/ui/internal/theme"
)

// leadTrace is what the strip shows of a lead: its samples, or its extents where those are too many.
type leadTrace struct {
	samples     []float32
	start, step float64 // seconds
	extents     []plot.Extent
}

func (t leadTrace) draw(a plot.Area) {
	if t.samples == nil {
		a.Envelope(t.extents, theme.Trace)
		return
	}
	plot.Trace(a, t.samples, t.start, t.step, theme.Trace)
}

func (t leadTrace) missing() bool {
	return !slices.ContainsFunc(t.extents, func(e plot.Extent) bool { return !e.Empty() }) &&
		!slices.ContainsFunc(t.samples, func(v float32) bool { return !plot.NoExtent.With(v).Empty() })
}

// NeedsPyramid reports whether a column holds too many samples to read for each frame.
func (p *Strip) NeedsPyramid(layout ecg.Layout) bool {
	return p.PerCell.Seconds()*layout.RateHz/plot.DotsAcross > float64(pyramid.Bucket(layout))
}

// traces gives each lead's, or nil while the pyramid is wanted and missing.
func (p *Strip) traces(s page.Scene, leads []ecg.Lead) ([]leadTrace, error) {
	first, count := p.Start.Seconds()*s.Layout.RateHz, p.Span().Length().Seconds()*s.Layout.RateHz
	all := make([]leadTrace, len(leads))
	if p.NeedsPyramid(s.Layout) {
		if p.Pyramid == nil {
			return nil, nil
		}
		columns := min(plot.Columns(s.Theme, p.Cells), int(count)/int(pyramid.Bucket(s.Layout)))
		for i, lead := range leads {
			all[i].extents = p.Pyramid.Extents(s.Layout.Index(lead), first, count/float64(columns), columns)
			if p.Raw {
				level(all[i].extents)
			}
		}
		return all, nil
	}
	block, length := make([][]float32, len(s.Layout.Channels)), int(count)+3
	for i, lead := range leads {
		if i == len(p.samples) {
			p.samples = append(p.samples, nil)
		}
		p.samples[i] = slices.Grow(p.samples[i][:0], length)[:length]
		block[s.Layout.Index(lead)] = p.samples[i]
	}
	if err := s.Trace.Read(block, int64(first)); err != nil {
		return nil, err
	}
	for i, samples := range p.samples[:len(leads)] {
		rest := baseline(samples)
		for n := range samples {
			samples[n] -= rest
		}
		all[i] = leadTrace{samples: samples, start: float64(int64(first)) / s.Layout.RateHz, step: 1 / s.Layout.RateHz}
	}
	return all, nil
}

// level moves a trace so that its resting level is 0, whatever its offset.
func level(extents []plot.Extent) {
	var middles []float32
	for _, e := range extents {
		if !e.Empty() {
			middles = append(middles, (e.Low+e.High)/2)
		}
	}
	rest := baseline(middles)
	for i, e := range extents {
		if !e.Empty() {
			extents[i] = plot.Extent{Low: e.Low - rest, High: e.High - rest}
		}
	}
}
