package plot

import (
	"math"
	"strconv"
	"time"

	"github.com/charmbracelet/lipgloss"

	"holterm/ui/internal/theme"
)

// Axis describes one side of a chart.
type Axis struct {
	Range
	// Title names the quantity and its unit.
	Title string
	// Step is the distance between labels; 0 chooses a round one.
	Step float64
	// Format writes a label; nil writes the number.
	Format func(float64) string
}

// Chart draws labelled axes along the left and bottom of a rectangle, with the
// title of the upright one above, and returns the area inside them.
func (c *Canvas) Chart(r Rect, across, up Axis) Area {
	if up.Title != "" {
		c.Text(r.X, r.Y, up.Title, theme.Dim)
		r.Y, r.Height = r.Y+1, r.Height-1
	}
	ys, gutter := up.ticks((r.Height-2)/2), 4
	for _, y := range ys {
		gutter = max(gutter, lipgloss.Width(up.label(y)))
	}
	a := c.Area(Rect{r.X + gutter + 1, r.Y, r.Width - gutter - 1, r.Height - 2}, across.Range, up.Range)
	left, bottom := a.X-1, a.Y+a.Height
	c.Fill(Rect{left, a.Y, 1, a.Height}, '│', theme.Dim)
	c.Fill(Rect{a.X, bottom, a.Width, 1}, '─', theme.Dim)
	c.Text(left, bottom, "└", theme.Dim)
	for _, y := range ys {
		c.TextRight(a.X, min(max(a.Row(y), a.Y), bottom-1), up.label(y)+"┤", theme.Dim)
	}
	free, end := r.X, c.TextRight(r.X+r.Width, bottom+1, across.Title, theme.Dim)
	for _, x := range across.ticks(a.Width / 10) {
		column, label := min(a.Column(x), a.X+a.Width-1), across.label(x)
		c.Text(column, bottom, "┬", theme.Dim)
		if from := column - lipgloss.Width(label)/2; from >= free && from+lipgloss.Width(label) < end {
			free = c.Text(from, bottom+1, label, theme.Dim) + 1
		}
	}
	return a
}

func (a Axis) ticks(most int) []float64 {
	step := a.Step
	if step == 0 {
		step = RoundStep(a.Length() / float64(max(most, 2)))
	}
	return multiples(a.Range, step, 200)
}

func (a Axis) label(v float64) string {
	if a.Format != nil {
		return a.Format(v)
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}

// RoundStep is the smallest of 1, 2, 5, 10, 20 and so on, times a power of ten, that is at least least.
func RoundStep(least float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(least)))
	for _, m := range []float64{1, 2, 5} {
		if m*decade >= least*(1-nudge) {
			return m * decade
		}
	}
	return 10 * decade
}

// RoundTime is the smallest step that is round on a clock and is at least least.
func RoundTime(least time.Duration) time.Duration {
	const ms, s, m, h = time.Millisecond, time.Second, time.Minute, time.Hour
	for _, step := range []time.Duration{40 * ms, 200 * ms, s, 2 * s, 5 * s, 10 * s, 30 * s, m, 2 * m, 5 * m, 10 * m, 30 * m, h, 2 * h, 3 * h, 6 * h, 12 * h} {
		if step >= least {
			return step
		}
	}
	return (least + 24*h - 1).Truncate(24 * h)
}

// Fit is a range that holds the values, less NaN, with a little room, and is at
// least least long.
func Fit[T ~float32 | ~float64](values []T, least float64) Range {
	e := NoExtent
	for _, v := range values {
		e = e.With(float32(v))
	}
	if e.Empty() {
		e = Extent{}
	}
	middle, half := float64(e.Low+e.High)/2, max(1.1*float64(e.High-e.Low), least, nudge)/2
	return Range{middle - half, middle + half}
}
