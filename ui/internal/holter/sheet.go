package holter

import (
	"context"
	"fmt"
	"math"
	"slices"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

const (
	leastTileWidth, leastTileHeight = 19, 6
	// overlaid is how many members are drawn. More would only fill the tile.
	overlaid = 16
	mostZoom = 4
)

// beatWindow is the milliseconds around the QRS peak, from the P wave into the T wave.
var beatWindow = plot.Range{Min: -250, Max: 450}

// grid says where a screenful of templates lies.
type grid struct {
	first, columns, rows  int
	tileWidth, tileHeight int
	theme                 theme.Theme
}

// sheet is all that the drawing of the tiles depends on.
type sheet struct {
	grid
	result *analysis.Result
	lead   ecg.Lead
	zoom   int
}

type tiles struct {
	rows       []string
	microvolts float64
}

// sheet has tiles as large as they can be with every template in view, or else the screenful with the chosen one.
func (t *templates) sheet(scene page.Scene) sheet {
	count, height := len(scene.Result.Templates), scene.Height-1
	g := grid{columns: 1, rows: 1, theme: scene.Theme}
	mostColumns, mostRows := max(scene.Width/leastTileWidth, 1), max(height/leastTileHeight, 1)
	for g.columns*g.rows < max(count, 2) && (g.columns < mostColumns || g.rows < mostRows) {
		// A cell is about twice as high as it is wide.
		if isWide := scene.Width/g.columns > 5*height/(2*g.rows); g.rows == mostRows || isWide && g.columns < mostColumns {
			g.columns++
		} else {
			g.rows++
		}
	}
	g.rows = min(g.rows, (count+g.columns-1)/g.columns)
	g.first = t.chosen / (g.columns * g.rows) * (g.columns * g.rows)
	g.tileWidth, g.tileHeight = max(scene.Width/g.columns, 1), max(height/g.rows, 2)
	return sheet{g, scene.Result, scene.Lead, t.zoom}
}

// at is the template in a cell of the page, or -1.
func (s sheet) at(x, y int) int {
	column, row := x/s.tileWidth, (y-1)/s.tileHeight
	if i := s.first + row*s.columns + column; y > 0 && column < s.columns && row < s.rows && i < len(s.result.Templates) {
		return i
	}
	return -1
}

func (s sheet) inRow(row int) []ecg.Template {
	all := s.result.Templates
	from := min(s.first+row*s.columns, len(all))
	return all[from:min(from+s.columns, len(all))]
}

func (s sheet) captions(row, chosen int) string {
	c := plot.New(s.columns*s.tileWidth, 1)
	for i, template := range s.inRow(row) {
		x := i * s.tileWidth
		c.Fill(plot.Rect{X: x + 1, Width: s.tileWidth - 2, Height: 1}, '─', theme.Rule)
		number, rest := fmt.Sprintf(" #%d ", template.ID), fmt.Sprintf(" ×%d ", template.Beats)
		if template.ID == s.result.Templates[chosen].ID {
			c.Fill(plot.Rect{X: x + 1, Width: s.tileWidth - 2, Height: 1}, ' ', theme.Selected)
			c.Text(x+1, 0, "▶"+number[1:]+template.Class.String()+rest, theme.Selected)
			continue
		}
		x = c.Text(x+1, 0, number, theme.Dim)
		c.Text(c.Text(x, 0, template.Class.String(), theme.BeatInk(template.Class)), 0, rest, theme.Plain)
	}
	return c.Render(s.theme)
}

// samples picks members of each template, evenly through the recording.
func samples(result *analysis.Result, overlaid int) map[ecg.TemplateID][]ecg.Beat {
	picked, seen := map[ecg.TemplateID][]ecg.Beat{}, make([]int, len(result.Templates))
	for i := range result.Beats {
		b := &result.Beats[i]
		if b.Template == 0 || int(b.Template) > len(seen) {
			continue
		}
		if n, count := seen[b.Template-1], max(result.Templates[b.Template-1].Beats, 1); n*overlaid/count != (n+1)*overlaid/count {
			picked[b.Template] = append(picked[b.Template], *b)
		}
		seen[b.Template-1]++
	}
	return picked
}

// stack is the waveforms of some beats in one lead.
type stack []analysis.Waveform

func readStack(ctx context.Context, result *analysis.Result, lead ecg.Lead, beats []ecg.Beat) (stack, error) {
	var s stack
	for _, beat := range beats {
		w, err := result.SingleBeat(lead, beat)
		if err != nil {
			return nil, err
		}
		if w.Beats > 0 {
			s = append(s, w)
		}
	}
	return s, ctx.Err()
}

// body is the range of a usual beat of the stack, which a few wild ones do not widen.
func (s stack) body() plot.Range {
	lows, highs := []float64{}, []float64{}
	for _, w := range s {
		var low, high float32
		for _, v := range w.Samples {
			if !math.IsNaN(float64(v)) {
				low, high = min(low, v), max(high, v)
			}
		}
		lows, highs = append(lows, float64(low)), append(highs, float64(high))
	}
	if len(s) == 0 {
		return plot.Range{}
	}
	slices.Sort(lows)
	slices.Sort(highs)
	return plot.Range{Min: lows[len(s)/2], Max: highs[len(s)/2]}
}

// scaled is a range of a height around the stack's body.
func (s stack) scaled(microvolts float64) plot.Range {
	body := s.body()
	middle := (body.Min + body.Max) / 2
	return plot.Range{Min: middle - microvolts/2, Max: middle + microvolts/2}
}

func (s stack) draw(area plot.Area, ink theme.Ink) {
	for _, w := range s {
		plot.Trace(area, w.Samples, pane.Milliseconds(w.Start), 1000/w.RateHz, ink)
	}
}

// zoomed is a round height that holds a body with some room.
func zoomed(microvolts float64, zoom int) float64 {
	const step = 100
	return step * math.Ceil(max(1.15*microvolts, 400)/math.Pow(1.5, float64(zoom))/step)
}

func inkOf(class ecg.BeatClass) theme.Ink {
	if class == ecg.ClassN {
		return theme.Trace
	}
	return theme.BeatInk(class)
}

// overlaid is fewer in a small tile of characters, where lines soon merge.
func (s sheet) overlaid() int {
	if s.theme.Pixels() {
		return overlaid
	}
	return min(s.tileHeight, overlaid)
}

// draw gives the tiles one scale, which holds three in four of them whole.
func (s sheet) draw(ctx context.Context) (tiles, error) {
	picked, stacks := samples(s.result, s.overlaid()), map[ecg.TemplateID]stack{}
	var heights []float64
	for row := range s.rows {
		for _, template := range s.inRow(row) {
			read, err := readStack(ctx, s.result, s.lead, picked[template.ID])
			if err != nil {
				return tiles{}, err
			}
			stacks[template.ID], heights = read, append(heights, read.body().Length())
		}
	}
	slices.Sort(heights)
	drawn := tiles{microvolts: zoomed(heights[len(heights)*3/4], s.zoom)}
	for row := range s.rows {
		c := plot.New(s.columns*s.tileWidth, s.tileHeight-1)
		for i, template := range s.inRow(row) {
			own := stacks[template.ID]
			own.draw(c.Area(plot.Rect{X: i*s.tileWidth + 1, Width: s.tileWidth - 2, Height: s.tileHeight - 1}, beatWindow, own.scaled(drawn.microvolts)), inkOf(template.Class))
		}
		drawn.rows = append(drawn.rows, c.Render(s.theme))
	}
	return drawn, nil
}
