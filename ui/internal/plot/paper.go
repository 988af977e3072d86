package plot

import (
	"math"
	"time"

	"holterm/ui/internal/theme"
)

// A millimetre of ECG paper at the standard 25 mm/s and 10 mm/mV.
const (
	MillimetreTime       = 40 * time.Millisecond
	MillimetreMicrovolts = 100.0
)

// Paper is the size of millimetre paper in a terminal that draws pixels.
type Paper struct {
	Cell theme.Size
	// Pitch is the pixels in a millimetre. It is whole, so that the grid is even.
	Pitch int
}

// leastPitch is the finest grid that is not a mere tint.
const leastPitch = 3

// PaperFor is the largest paper on which so many cells hold at least a time at 25 mm/s.
func PaperFor(t theme.Theme, cells int, least time.Duration) Paper {
	return Paper{t.Graphics.Cell, max(int(MillimetreTime*time.Duration(cells*t.Graphics.Cell.Width)/max(least, 1)), leastPitch)}
}

// PerCell is the time in a cell at 25 mm/s.
func (p Paper) PerCell() time.Duration {
	return MillimetreTime * time.Duration(p.Cell.Width) / time.Duration(p.Pitch)
}

// PerRow is the microvolts in a row at a gain in mm/mV.
func (p Paper) PerRow(gain float64) float64 {
	return 1000 / gain * float64(p.Cell.Height) / float64(p.Pitch)
}

// Gain is the one of 5, 10, 20 mm/mV and so on that comes nearest to so many microvolts in a row.
func (p Paper) Gain(perRow float64) float64 {
	return 10 * math.Exp2(math.Round(math.Log2(p.PerRow(10)/perRow)))
}

// Columns is how many extents an [Area.Envelope] of so many cells can show.
func Columns(t theme.Theme, cells int) int {
	if t.Pixels() {
		return cells * t.Graphics.Cell.Width
	}
	return cells * DotsAcross
}

// Pulse draws a calibration pulse from x0 to x1, which rises by a height from a base.
func (a Area) Pulse(x0, x1, base, height float64) {
	foot := (x1 - x0) / 7
	corners := [][2]float64{{x0 - foot, base}, {x0, base}, {x0, base + height}, {x1, base + height}, {x1, base}, {x1 + foot, base}}
	for i, to := range corners[1:] {
		a.Line(corners[i][0], corners[i][1], to[0], to[1], theme.Plain)
	}
}

// Sheet is one piece of paper with several traces on it, as a resting ECG is.
type Sheet struct {
	Paper
	// Gain is in mm/mV.
	Gain float64
	area Area // in millimetres from its top left
}

// Sheet rules a rectangle as paper.
func (c *Canvas) Sheet(r Rect, p Paper, gain float64, t theme.Theme) Sheet {
	width, height := float64(r.Width*p.Cell.Width)/float64(p.Pitch), float64(r.Height*p.Cell.Height)/float64(p.Pitch)
	s := Sheet{p, gain, c.Area(r, Range{Max: width}, Range{Min: -height})}
	s.area.Grid(5, 5, t)
	return s
}

// Lane is where to draw a trace of a usual range of microvolts, so that it lies
// in the middle of a rectangle with its zero on a line. It may run into the other lanes.
func (s Sheet) Lane(r Rect, across, usual Range) Area {
	middle := (float64(r.Y-s.area.Y) + float64(r.Height)/2) * s.PerRow(s.Gain)
	square := 5000 / s.Gain
	top := math.Round((middle+(usual.Min+usual.Max)/2)/square) * square
	r.Y, r.Height = s.area.Y, s.area.Height
	return s.area.canvas.Area(r, across, Range{top - float64(r.Height)*s.PerRow(s.Gain), top})
}

// Margin is the cells at the sheet's left that [Sheet.Calibrate] needs.
func (p Paper) Margin() int { return (7*p.Pitch + p.Cell.Width - 1) / p.Cell.Width }

// Calibrate draws a pulse of 1 mV in the margin, from the zero of a lane.
func (s Sheet) Calibrate(lane Area) {
	s.area.canvas.Area(s.area.Rect, s.area.Across, lane.Up).Pulse(1, 6, 0, 1000)
}
