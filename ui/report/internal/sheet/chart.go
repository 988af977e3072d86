package sheet

import (
	"fmt"
	"math"
	"time"

	"holterm/analysis/ecg"
)

const (
	chartLabels = 24 // left of a chart, for its title and scale
	chartWidth  = Width - chartLabels
	chartGap    = 3
)

// AxisHeight is that of the times under a chart.
const AxisHeight = 4

// Chart is a trend through the whole recording.
type Chart struct {
	Title, Unit string
	Height      float64
	Low, High   float64
	// Levels get a line and a label.
	Levels []float64
	Step   time.Duration
	Values []float64
	// Guide is a fainter second curve.
	Guide []float64
	Bands []Band
}

// Band marks a span behind a chart's curve.
type Band struct {
	ecg.Span
	Label string
	Look  Look
}

// Look is how a band is drawn.
type Look int

// The looks of a band.
const (
	Solid   Look = iota // shaded, under a solid bar
	Open                // lightly shaded, under an open bar
	Dashed              // a dashed outline
	Blanked             // grey
)

// Axis is the time axis that charts share.
type Axis struct {
	Length time.Duration
	Ticks  []Tick
}

// Tick is a labelled time.
type Tick struct {
	At    time.Duration
	Label string
}

func (s *Sheet) at(axis Axis, t time.Duration) float64 {
	return s.Left + chartLabels + chartWidth*min(max(t.Seconds()/axis.Length.Seconds(), 0), 1)
}

// Lane draws one row of marks over the axis, such as the events of one rhythm.
func (s *Sheet) Lane(axis Axis, title string, spans []ecg.Span, c Colour) {
	const height = 3
	s.Need(height)
	s.Text(s.Left, s.Y+2.3, Small.In(Ink), s.Fit(Small, title, chartLabels-1))
	s.Fill(s.Left+chartLabels, s.Y+0.3, chartWidth, height-0.6, Tint)
	drawn := 0.0
	for _, span := range spans {
		x := s.at(axis, span.Start)
		if end := max(s.at(axis, span.End), x+0.3); end > drawn+0.05 {
			s.Fill(x, s.Y+0.3, end-x, height-0.6, c)
			drawn = end
		}
	}
	s.Y += height
}

// Charts draws trends under each other, with the times under the last on each page.
func (s *Sheet) Charts(axis Axis, charts []Chart) {
	for i, chart := range charts {
		s.Need(chartGap + chart.Height + AxisHeight)
		s.Y += chartGap
		s.chart(axis, chart)
		s.Y += chart.Height
		if i+1 < len(charts) && s.Y+chartGap+charts[i+1].Height+AxisHeight <= s.bottom {
			continue
		}
		for _, tick := range axis.Ticks {
			s.Text(s.at(axis, tick.At), s.Y+3.2, Small.Aligned(Centre), tick.Label)
		}
		s.Y += AxisHeight
	}
}

func (s *Sheet) chart(axis Axis, c Chart) {
	left, top := s.Left+chartLabels, s.Y
	scale := c.Height / (c.High - c.Low)
	zero := top + c.High*scale
	s.Text(s.Left, top+c.Height/2, Strong, s.Fit(Strong, c.Title, chartLabels-8))
	s.Text(s.Left, top+c.Height/2+3.2, Small, c.Unit)

	labelled := math.Inf(-1) // where the last label ended
	for _, band := range c.Bands {
		x := s.at(axis, band.Start)
		width := max(s.at(axis, band.End)-x, 0.3)
		s.band(band.Look, x, top, width, c.Height)
		if half := s.Measure(Small, band.Label) / 2; band.Label != "" && x+width/2-half > labelled {
			s.Text(x+width/2, top-0.5, Style{Points: 6, Colour: Ink, Align: Centre}, band.Label)
			labelled = x + width/2 + half
		}
	}
	for _, tick := range axis.Ticks {
		s.Line(s.at(axis, tick.At), top, s.at(axis, tick.At), top+c.Height, 0.08, Rule)
	}
	labelled = math.Inf(1)
	for _, level := range c.Levels {
		y := zero - level*scale
		s.Line(left, y, s.Right(), y, 0.12, Rule)
		if labelled-y > 2.2 {
			s.Text(left-1, y+0.8, Style{Points: 6, Colour: Grey, Align: Right}, fmt.Sprintf("%g", level))
			labelled = y
		}
	}
	s.Frame(left, top, chartWidth, c.Height, Rule)
	s.pdf.ClipRect(left, top, chartWidth, c.Height, false)
	s.pen(0.18, Amber)
	curve(s, c.Guide, left, chartWidth*c.Step.Seconds()/axis.Length.Seconds(), zero, scale)
	s.pen(0.18, Navy)
	curve(s, c.Values, left, chartWidth*c.Step.Seconds()/axis.Length.Seconds(), zero, scale)
	s.pdf.ClipEnd()
}

func (s *Sheet) band(look Look, x, y, width, height float64) {
	const bar = 1.1
	switch look {
	case Solid:
		s.Fill(x, y, width, height, Colour{247, 208, 208})
		s.Fill(x, y, width, bar, Red)
	case Open:
		s.Fill(x, y, width, height, Colour{253, 239, 208})
		s.Frame(x, y, width, bar, Amber)
	case Dashed:
		s.pdf.SetDashPattern([]float64{0.6, 0.6}, 0)
		s.Frame(x, y, width, height, Grey)
		s.pdf.SetDashPattern(nil, 0)
	case Blanked:
		s.Fill(x, y, width, height, Colour{222, 224, 228})
	}
}

// Legend explains the looks of bands by their labels.
func (s *Sheet) Legend(bands []Band) {
	const swatch = 3.2
	s.Need(swatch + 2)
	x := s.Left + chartLabels
	for _, band := range bands {
		s.band(band.Look, x, s.Y+1, swatch+1, swatch)
		x += swatch + 2.2
		x += s.Text(x, s.Y+3.5, Small, band.Label) + 4
	}
	s.Y += swatch + 2
}
