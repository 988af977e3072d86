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

// NeedsPyramid reports whether a column holds too many samples to read for each frame.
func (p *Strip) NeedsPyramid(layout ecg.Layout) bool {
	return p.perColumn(layout) > float64(pyramid.Bucket(layout))
}

func (p *Strip) perColumn(layout ecg.Layout) float64 {
	return p.PerCell.Seconds() * layout.RateHz / plot.DotsAcross
}

// FitGain is the gain that suits the leads that are shown.
func (p *Strip) FitGain(s page.Scene) ecg.Microvolts {
	leads, _ := p.leads(s)
	return fitGain(p.usual(s, s.Leads), float64(p.Height-2)/float64(len(leads)))
}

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
	gain, square := float64(s.Gain), gridHeight(s.Gain)
	// This much lower, a line of the grid and a flat trace lie inside a row rather than on its edge.
	inset := gain * 2.5 / plot.DotsDown
	paper := c.Area(plot.Rect{X: p.X + gutter, Y: p.Y + 1, Width: p.Cells, Height: p.Height - 2},
		seconds(p.Span()), plot.Range{Min: inset - gain*float64(p.Height-2), Max: inset})
	paper.Grid(p.square().Seconds(), square, s.Theme)
	leads, rows := p.leads(s)
	extents, err := p.extents(s, leads)
	above := 0
	for i, lead := range leads {
		// The lead's zero lies on the line of the grid that best centres its usual beat.
		usual, top, height := p.Usual[s.Layout.Index(lead)], gain*float64(above), gain*float64(rows[i])
		zero := min(max(height/2+float64(usual.Low+usual.High)/2, 0.38*height), 0.82*height)
		if onLine := math.Round((top+zero-inset)/square)*square - top + inset; math.Abs(onLine-zero) < 0.1*height {
			zero = onLine
		} else {
			zero = math.Floor(zero/gain)*gain + inset
		}
		lane := c.Area(plot.Rect{X: paper.X, Y: paper.Y + above, Width: paper.Width, Height: rows[i]},
			paper.Across, plot.Range{Min: zero - height, Max: zero})
		above += rows[i]
		if extents != nil {
			p.reach(c, paper, lane, gain).Envelope(extents[i], theme.Trace)
		}
		p.label(c, s, lane, lead, extents != nil && !slices.ContainsFunc(extents[i], func(e plot.Extent) bool { return !e.Empty() }))
	}
	switch middle := paper.X + paper.Width/2; {
	case err != nil:
		c.Text(paper.X, paper.Y+paper.Height/2, ecg.Printable(err.Error()), theme.Bad)
	case extents == nil:
		c.TextCentred(middle, paper.Y+paper.Height/2, " reading the whole recording… ", theme.Dim)
	}
	if hidden := len(s.Leads) - len(leads); hidden > 0 {
		c.Text(p.X+1, p.Y+p.Height-1, fmt.Sprintf("↑↓ +%d", hidden), theme.Dim)
	}
	p.drawRuler(c, s, paper)
	p.drawMarks(c, s, paper)
	p.drawCursor(c, s, paper)
}

// reach is where a lane's trace may go. As on paper, a tall wave runs a little
// into the next lane, unless the beats are so close that they would fill it.
func (p *Strip) reach(c *plot.Canvas, paper, lane plot.Area, gain float64) plot.Area {
	if p.PerCell > DefaultZoom {
		return lane
	}
	above, below := min(lane.Y-paper.Y, lane.Height/5), min(paper.Y+paper.Height-lane.Y-lane.Height, lane.Height/5)
	lane.Y, lane.Height = lane.Y-above, lane.Height+above+below
	return c.Area(lane.Rect, lane.Across, plot.Range{Min: lane.Up.Min - gain*float64(below), Max: lane.Up.Max + gain*float64(above)})
}

// extents gives each lead's columns, or nil while the pyramid is wanted and missing.
func (p *Strip) extents(s page.Scene, leads []ecg.Lead) ([][]plot.Extent, error) {
	first, perColumn, columns := p.Start.Seconds()*s.Layout.RateHz, p.perColumn(s.Layout), p.Cells*plot.DotsAcross
	all := make([][]plot.Extent, len(leads))
	if p.NeedsPyramid(s.Layout) {
		if p.Pyramid == nil {
			return nil, nil
		}
		for i, lead := range leads {
			all[i] = p.Pyramid.Extents(s.Layout.Index(lead), first, perColumn, columns)
			if p.Raw {
				level(all[i])
			}
		}
		return all, nil
	}
	from, count := int64(first), int(perColumn*float64(columns))+3
	block := make([][]float32, len(s.Layout.Channels))
	for i, lead := range leads {
		if i == len(p.samples) {
			p.samples = append(p.samples, nil)
		}
		p.samples[i] = slices.Grow(p.samples[i][:0], count)[:count]
		block[s.Layout.Index(lead)] = p.samples[i]
	}
	if err := s.Trace.Read(block, from); err != nil {
		return nil, err
	}
	for i := range leads {
		all[i] = plot.Extents(p.samples[i], (float64(from)-first)/perColumn, 1/perColumn, columns)
		level(all[i])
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

// label names a lead, draws its scale bar, and says what is known of the time on screen.
func (p *Strip) label(c *plot.Canvas, s page.Scene, lane plot.Area, lead ecg.Lead, missing bool) {
	name, ink := " "+cut(s.Layout.Name(lead), gutter-1), theme.Strong
	if lead == s.Lead {
		name, ink = "▸"+name[1:], theme.Accent
	}
	c.Text(p.X, lane.Y, name, ink)
	height := 1000.0
	for height > 0.7*lane.Up.Length() {
		height = plot.RoundStep(height / 2.6)
	}
	for height < 0.12*lane.Up.Length() {
		height *= 10
	}
	bar := c.Area(plot.Rect{X: p.X + gutter - 1, Y: lane.Y + 1, Width: 1, Height: lane.Height - 1},
		plot.Range{Max: 2}, plot.Range{Max: lane.Up.Length() - float64(s.Gain)})
	bar.Line(0, 1, 0, height, theme.Dim)
	c.TextRight(bar.X, bar.Row(height/2), fmt.Sprintf("%gmV", height/1000), theme.Dim)

	if missing {
		c.TextCentred(lane.X+lane.Width/2, lane.Y+lane.Height/2, " no samples here ", theme.Warning)
	}
	if s.Result == nil {
		return
	}
	for _, stretch := range s.Result.Unreadable {
		if cells := cellsOf(lane, stretch.Span); stretch.Lead == lead && cells.Width > 0 {
			p.banner(c, cells, '░', "unreadable", theme.Warning)
		}
	}
	for i, e := range s.Episodes {
		if cells := cellsOf(lane, e.Span); e.Lead == lead && cells.Width > 0 {
			ink, _ := episodeLook(e)
			p.banner(c, cells, '─', fmt.Sprintf("episode %d", i+1), ink)
			lane.Mark(e.Start.Seconds(), lane.Up.Max, "[", ink)
			lane.Mark(e.End.Seconds(), lane.Up.Max, "]", ink)
		}
	}
}

// banner names a stretch along the top of a lane. It gives way to the trace.
func (p *Strip) banner(c *plot.Canvas, cells plot.Rect, rule rune, text string, ink theme.Ink) {
	c.Behind(inRow(cells, cells.Y), rule, ink)
	if cells.Width > len(text)+4 {
		c.TextRight(cells.X+cells.Width-1, cells.Y, " "+text+" ", ink)
	}
}
