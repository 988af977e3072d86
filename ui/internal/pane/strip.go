package pane

import (
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/pyramid"
	"holterm/ui/internal/theme"
)

const leastLeadRows = 4

// Strip is the trace of each lead on ECG paper, under a ruler and over the marks of the beats.
type Strip struct {
	plot.Rect
	Window
	// Usual is from [Amplitudes], and places each lead in its rows.
	Usual []plot.Extent
	// Raw says that the scene's trace still has its baseline.
	Raw bool
	// Pyramid is of the scene's trace; nil until it is built.
	Pyramid *pyramid.Pyramid
	// Beats are those to mark.
	Beats []ecg.Beat
	// Caliper is the time of the fixed leg, while Measuring. The cursor is the other.
	Caliper   time.Duration
	Measuring bool

	samples [][]float32
}

// Place gives the strip its rectangle.
func (p *Strip) Place(r plot.Rect) { p.Rect, p.Cells = r, max(r.Width-gutter, 1) }

func (p *Strip) usual(s page.Scene, leads []ecg.Lead) (usual []plot.Extent) {
	for _, lead := range leads {
		usual = append(usual, p.Usual[s.Layout.Index(lead)])
	}
	return usual
}

// leads are as many as fit, with the one in focus among them, and the rows of each.
func (p *Strip) leads(s page.Scene) (leads []ecg.Lead, rows []int) {
	leads = withFocus(s, (p.Height-2)/(leastLeadRows+p.Height/12))
	return leads, shareRows(p.usual(s, leads), p.Height-2)
}

// withFocus divides the leads shown into groups of at most so many, and gives the one with the lead in focus.
func withFocus(s page.Scene, most int) []ecg.Lead {
	count := min(max(most, 1), len(s.Leads))
	first := min(max(slices.Index(s.Leads, s.Lead), 0)/count*count, len(s.Leads)-count)
	return s.Leads[first : first+count]
}

// At is the time and the lead at a cell of the strip.
func (p *Strip) At(s page.Scene, x, y int) (time.Duration, ecg.Lead) {
	leads, rows := p.leads(s)
	for y -= p.Y + 1; len(leads) > 1 && y >= rows[0]; leads, rows = leads[1:], rows[1:] {
		y -= rows[0]
	}
	return p.Start + p.PerCell*time.Duration(max(x-p.X-gutter, 0)), leads[0]
}

// Draw draws the strip.
func (p *Strip) Draw(c *plot.Canvas, s page.Scene) {
	gain := p.gain(s.Gain)
	square, inset := p.gridHeight(gain), 0.0
	if !p.onPaper() {
		// This much lower, a line of the grid and a flat trace lie inside a row rather than on its edge.
		inset = gain * 2.5 / plot.DotsDown
	}
	paper := c.Area(plot.Rect{X: p.X + gutter, Y: p.Y + 1, Width: p.Cells, Height: p.Height - 2},
		Seconds(p.Span()), plot.Range{Min: inset - gain*float64(p.Height-2), Max: inset})
	p.withMargin(c, paper).Grid(p.square().Seconds(), square, s.Theme)
	leads, rows := p.leads(s)
	traces, err := p.traces(s, leads)
	above := 0
	for i, lead := range leads {
		// The lead's zero lies on the line of the grid that best centres its usual beat.
		usual, top, height := p.Usual[s.Layout.Index(lead)], gain*float64(above), gain*float64(rows[i])
		zero := min(max(height/2+float64(usual.Low+usual.High)/2, 0.38*height), 0.82*height)
		if onLine := math.Round((top+zero-inset)/square)*square - top + inset; math.Abs(onLine-zero) < 0.1*height || p.onPaper() && square < height/2 {
			zero = onLine
		} else {
			zero = math.Floor(zero/gain)*gain + inset
		}
		lane := c.Area(plot.Rect{X: paper.X, Y: paper.Y + above, Width: paper.Width, Height: rows[i]},
			paper.Across, plot.Range{Min: zero - height, Max: zero})
		above += rows[i]
		if traces != nil {
			reach := p.reach(c, paper, lane, gain)
			traces[i].draw(reach)
			p.pinBeats(reach, traces[i])
		}
		p.label(c, s, lane, lead)
		if traces != nil && traces[i].missing() {
			c.TextCentred(lane.X+lane.Width/2, lane.Y+lane.Height/2, " no samples here ", theme.Warning)
		}
		p.drawFindings(c, s, lane, lead)
	}
	switch middle := paper.X + paper.Width/2; {
	case err != nil:
		c.Text(paper.X, paper.Y+paper.Height/2, ecg.Printable(err.Error()), theme.Bad)
	case traces == nil:
		c.TextCentred(middle, paper.Y+paper.Height/2, " reading the whole recording… ", theme.Dim)
	}
	if hidden := len(s.Leads) - len(leads); hidden > 0 {
		c.Text(p.X+1, p.Y+p.Height-1, fmt.Sprintf("↑↓ +%d", hidden), theme.Dim)
	}
	p.drawRuler(c, s, paper, gain)
	p.drawBeats(c, s, paper)
	p.drawRhythm(c, s, paper)
	p.drawNotes(c, s, paper)
	p.drawCursor(c, s, paper)
}

// withMargin widens an area of real paper over the gutter, where the calibration pulse stands.
func (p *Strip) withMargin(c *plot.Canvas, a plot.Area) plot.Area {
	if !p.onPaper() {
		return a
	}
	a.X, a.Width, a.Across.Min = a.X-gutter, a.Width+gutter, a.Across.Min-gutter*p.PerCell.Seconds()
	return c.Area(a.Rect, a.Across, a.Up)
}

// reach is where a lane's trace may go. As on paper, a tall wave runs into the
// next lane, unless the beats are so close that they would fill it. Dots would
// soon be lost among the other lead's, so they go only a little way.
func (p *Strip) reach(c *plot.Canvas, paper, lane plot.Area, gain float64) plot.Area {
	most := lane.Height / 5
	if p.onPaper() && p.PerCell <= 2*p.Standard() {
		most = lane.Height
	} else if !p.closeUp() {
		return lane
	}
	above, below := min(lane.Y-paper.Y, most), min(paper.Y+paper.Height-lane.Y-lane.Height, most)
	lane.Y, lane.Height = lane.Y-above, lane.Height+above+below
	return c.Area(lane.Rect, lane.Across, plot.Range{Min: lane.Up.Min - gain*float64(below), Max: lane.Up.Max + gain*float64(above)})
}

// label names a lead, and draws its calibration pulse or its scale bar.
func (p *Strip) label(c *plot.Canvas, s page.Scene, lane plot.Area, lead ecg.Lead) {
	name, ink := " "+cut(s.Layout.Name(lead), gutter-1), theme.Strong
	if lead == s.Lead {
		name, ink = "▸"+name[1:], theme.Accent
	}
	c.Text(p.X, lane.Y, name, ink)
	gain, height := lane.Up.Length()/float64(lane.Height), 1000.0
	for height > 0.7*lane.Up.Length() {
		height = plot.RoundStep(height / 2.6)
	}
	for height < 0.12*lane.Up.Length() {
		height *= 10
	}
	if p.onPaper() {
		p.drawPulse(c, lane, gain, height)
		return
	}
	bar := c.Area(plot.Rect{X: p.X + gutter - 1, Y: lane.Y + 1, Width: 1, Height: lane.Height - 1},
		plot.Range{Max: 2}, plot.Range{Max: lane.Up.Length() - gain})
	bar.Line(0, 1, 0, height, theme.Dim)
	c.TextRight(bar.X, bar.Row(height/2), fmt.Sprintf("%gmV", height/1000), theme.Dim)
}

// drawPulse draws a step of 5 mm by a height in the margin, on lines of the grid. Only one that is not 1 mV is labelled.
func (p *Strip) drawPulse(c *plot.Canvas, lane plot.Area, gain, height float64) {
	width := float64(gutter*p.paper.Cell.Width) / float64(p.paper.Pitch)
	margin := c.Area(plot.Rect{X: p.X, Y: lane.Y, Width: gutter, Height: lane.Height}, plot.Range{Min: -width}, lane.Up)
	step := p.gridHeight(gain) / 5
	margin.Pulse(-6, -1, min(math.Floor((lane.Up.Max-gain-height)/step)*step, 0), height)
	if height != 1000 {
		c.Text(p.X+1, lane.Y+lane.Height-1, fmt.Sprintf("%gmV", height/1000), theme.Dim)
	}
}
