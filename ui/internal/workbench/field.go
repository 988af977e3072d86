package workbench

import (
	"context"
	"math"

	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// A field has this many steps each way, whatever the size of the screen.
const fieldAcross, fieldUp = 56, 36

// field is a classifier's log odds on a grid over two features.
type field struct {
	across, up plot.Range
	logOdds    *[fieldUp + 1][fieldAcross + 1]float64
}

type cell struct{ x, y int }

func sampleField(ctx context.Context, across, up plot.Range, score func(x, y float64) float64) (field, error) {
	f := field{across: across, up: up, logOdds: new([fieldUp + 1][fieldAcross + 1]float64)}
	for row := range f.logOdds {
		if err := ctx.Err(); err != nil {
			return f, err
		}
		for column := range f.logOdds[row] {
			s := score(across.Min+across.Length()*float64(column)/fieldAcross, up.Min+up.Length()*float64(row)/fieldUp)
			// Unlike the score, which saturates, log odds interpolate to a smooth boundary.
			f.logOdds[row][column] = min(max(math.Log(s/(1-s)), -30), 30)
		}
	}
	return f, nil
}

// ischemic interpolates at shares of the width and height, each from 0 up to 1.
func (f field) ischemic(across, up float64) bool {
	x, y := across*fieldAcross, up*fieldUp
	column, row := int(x), int(y)
	along := func(values *[fieldAcross + 1]float64) float64 {
		return values[column] + (x-float64(column))*(values[column+1]-values[column])
	}
	below, above := along(&f.logOdds[row]), along(&f.logOdds[row+1])
	return below+(y-float64(row))*(above-below) > 0
}

// draw shades the ischemic side and draws the boundary. It returns the cells that this crosses.
func (f field) draw(c *plot.Canvas, area plot.Area, t theme.Theme) map[cell]bool {
	crossed := map[cell]bool{}
	var shaded []cell
	columns, rows := area.Columns(), area.Height*plot.DotsDown
	sides := make([]bool, columns) // of this row as far as it is done, and of the row below from there on
	for row := range rows {
		for column := range columns {
			across, up := (float64(column)+0.5)/float64(columns), (float64(row)+0.5)/float64(rows)
			side := f.ischemic(across, up)
			at := cell{area.X + column/plot.DotsAcross, area.Y + area.Height - 1 - row/plot.DotsDown}
			if row > 0 && side != sides[column] || column > 0 && side != sides[column-1] {
				area.Point(f.across.Min+across*f.across.Length(), f.up.Min+up*f.up.Length(), theme.Accent)
				crossed[at] = true
			}
			if side && column%plot.DotsAcross == 0 && row%plot.DotsDown == plot.DotsDown/2 {
				shaded = append(shaded, at)
			}
			sides[column] = side
		}
	}
	for _, at := range shaded {
		c.Tint(plot.Rect{X: at.x, Y: at.y, Width: 1, Height: 1}, theme.Band)
		if !t.Tints() && !crossed[at] && (at.x+at.y)%2 == 0 {
			c.Text(at.x, at.y, "·", theme.Grid)
		}
	}
	return crossed
}
