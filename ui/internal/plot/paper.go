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
