package pane

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// Lens lays the median beat at the cursor over the reference beat. It spends its
// height on the ST segment and lets the QRS complex run off the edge.
type Lens struct {
	plot.Rect

	of             lensKey
	now, reference analysis.Waveform
	err            error
}

type lensKey struct {
	result *analysis.Result
	lead   ecg.Lead
	at     time.Duration
}

// Draw draws the lens.
func (p *Lens) Draw(c *plot.Canvas, s page.Scene) {
	c.Fill(plot.Rect{X: p.X, Y: p.Y, Width: 1, Height: p.Height}, '│', theme.Rule)
	left, right := p.X+2, p.X+p.Width-1
	c.Text(left, p.Y, "ST lens", theme.Strong)
	if why := p.fetch(s); why != "" {
		for i, line := range strings.Split(ansi.Wrap(why, max(right-left, 1), ""), "\n") {
			c.TextCentred((left+right)/2, min(p.Y+p.Height/2+i, p.Y+p.Height-1), line, theme.Dim)
		}
		return
	}
	p.drawFigures(c, s, left, right)

	const axis = 5
	box := plot.Rect{X: p.X + 1 + axis, Y: p.Y + 2, Width: right - p.X - axis, Height: p.Height - 4}
	across := plot.Range{Min: -0.16, Max: 0.36}
	if box.Width >= 40 {
		across = plot.Range{Min: -0.24, Max: 0.48}
	}
	a := c.Area(box, across, p.heights(box.Height))
	p.drawGuides(c, a)
	p.drawPoints(c, a, s.Theme)
	key, reference := "──", p.reference.Samples
	if s.Theme.Colours == theme.NoColours {
		key, reference = "- -", slices.Clone(reference)
		for i := range reference {
			if a.Column(p.reference.Start.Seconds()+float64(i)/p.now.RateHz)%2 == 1 {
				reference[i] = float32(math.NaN())
			}
		}
	}
	plot.Trace(a, reference, p.reference.Start.Seconds(), 1/p.now.RateHz, theme.Reference)
	plot.Trace(a, p.now.Samples, p.now.Start.Seconds(), 1/p.now.RateHz, theme.Trace)
	p.drawSegment(a)

	y := p.Y + p.Height - 1
	x := c.Text(c.Text(left, y, "── ", theme.Trace), y, "now  ", theme.Dim)
	if name := "reference"; p.reference.Beats > 0 {
		if right-x > len(name)+12 {
			name += " " + s.Clock.Format(p.reference.At)
		}
		c.Text(c.Text(x, y, key+" ", theme.Reference), y, name, theme.Dim)
	}
}

// drawFigures gives the deviation from the reference, and under it the level over the isoelectric point and the slope.
func (p *Lens) drawFigures(c *plot.Canvas, s page.Scene, left, right int) {
	trend, _ := s.Result.Trend(s.Lead)
	far := func(v ecg.Microvolts, near, far theme.Ink) theme.Ink {
		if math.Abs(float64(v)) >= 100 {
			return far
		}
		return near
	}
	deviation, level := trend.Deviation.At(s.Cursor), trend.Level.At(s.Cursor)
	c.Text(left+8, p.Y, cut(s.Layout.Name(s.Lead), right-left-16), theme.Accent)
	c.TextRight(right, p.Y, digest.Deviation(deviation), far(deviation, theme.Strong, theme.Bad))
	x := c.Text(c.Text(left, p.Y+1, "level ", theme.Dim), p.Y+1, digest.Deviation(level), far(level, theme.Plain, theme.Warning))
	if slope := float64(trend.Slope.At(s.Cursor)); !math.IsNaN(slope) {
		from := c.TextRight(right, p.Y+1, fmt.Sprintf("%+.1f mV/s", math.Round(slope/100)/10+0), theme.Plain)
		if from-x > len("slope ") {
			c.TextRight(from, p.Y+1, "slope ", theme.Dim)
		}
	}
}

// fetch gets the two beats, or says why there are none.
func (p *Lens) fetch(s page.Scene) string {
	switch {
	case s.Result == nil && s.Busy:
		return "waiting for the analysis"
	case s.Result == nil:
		return "the analysis failed"
	}
	if reason := s.ObstacleAt(s.Cursor); reason != "" {
		return "ST is not assessed here: " + string(reason)
	}
	if wanted := (lensKey{s.Result, s.Lead, s.Cursor.Round(time.Second / 2)}); wanted != p.of {
		p.of = wanted
		if p.now, p.err = s.Result.MedianBeat(s.Lead, wanted.at); p.err == nil {
			p.reference, p.err = s.Result.ReferenceBeat(s.Lead, wanted.at)
		}
	}
	switch {
	case p.err != nil:
		return ecg.Printable(p.err.Error())
	case p.now.Beats == 0 && s.Blind:
		return "no median beat here"
	case p.now.Beats == 0:
		return "no normal beats here"
	}
	return ""
}

// heights keeps 100 µV on whole rows, and changes only when a level would leave the lens.
func (p *Lens) heights(rows int) plot.Range {
	levels := plot.Extent{}.With(float32(p.now.Level)).With(float32(p.reference.Level))
	perRow := 100.0
	if rows >= 14 {
		perRow = 50
	}
	for float64(levels.High-levels.Low) > 0.7*perRow*float64(max(rows, 1)) && perRow < 1e9 {
		perRow *= 2
	}
	shift := 2 * perRow * math.Round(float64(levels.Low+levels.High)/2/(2*perRow))
	// The extra 5/8 of a row puts each guide on the third dot, beside its label.
	top := shift + perRow*(float64(rows/2)+0.625)
	return plot.Range{Min: top - perRow*float64(rows), Max: top}
}

func (p *Lens) drawGuides(c *plot.Canvas, a plot.Area) {
	step := max(100, 2*a.Up.Length()/float64(max(a.Height, 1)))
	if a.Height < 14 {
		step = max(100, step/2)
	}
	unit := true
	for y := math.Floor(a.Up.Max/step) * step; y > a.Up.Min; y -= step {
		a.GuideAcross(y, theme.Grid)
		label := fmt.Sprintf("%+.0f", y)
		switch {
		case unit:
			label, unit = "µV", false
		case y == 0:
			label = "0"
		}
		c.TextRight(a.X-1, a.Row(y), label, theme.Dim)
	}
}

// drawSegment picks out the beat from the J point to where the level is measured.
func (p *Lens) drawSegment(a plot.Area) {
	sample := func(t time.Duration) int {
		return min(max(int(math.Round((t-p.now.Start).Seconds()*p.now.RateHz)), 0), len(p.now.Samples))
	}
	from := sample(p.now.J)
	plot.Trace(a, p.now.Samples[from:max(sample(p.now.ST), from)], p.now.J.Seconds(), 1/p.now.RateHz, theme.Marker)
	a.Shade(p.now.J.Seconds(), p.now.ST.Seconds(), theme.Band)
	beat := leadTrace{samples: p.now.Samples, start: p.now.Start.Seconds(), step: 1 / p.now.RateHz}
	for _, point := range []time.Duration{p.now.Iso, p.now.J, p.now.ST} {
		a.Pin(point.Seconds(), beat.at(point), theme.Marker)
	}
}

// drawPoints shows where the level was measured from and at.
func (p *Lens) drawPoints(c *plot.Canvas, a plot.Area, t theme.Theme) {
	y := a.Y + a.Height
	for _, at := range []time.Duration{p.now.Iso, p.now.J, p.now.ST} {
		if t.Colours != theme.NoColours { // or it would look like a trace
			a.GuideDown(at.Seconds(), theme.Rule)
		}
	}
	c.TextCentred(a.Column(p.now.Iso.Seconds()), y, "ISO", theme.Marker)
	x := c.Text(a.Column(p.now.J.Seconds()), y, "J", theme.Marker)
	label := fmt.Sprintf("J+%d ms", (p.now.ST - p.now.J).Round(10*time.Millisecond).Milliseconds())
	c.Text(max(a.Column(p.now.ST.Seconds())-1, x+1), y, label, theme.Marker)
}
