// Package pane holds the parts of the main screen. Each is a small model with
// its own rectangle, which draws a [page.Scene] on the canvas that all share.
package pane

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/plot"
)

// gutter is the width of the labels to the left of the trace and the trends.
const gutter = 7

// DefaultZoom puts a large square of ECG paper, 0.2 s, in five cells.
const DefaultZoom = 40 * time.Millisecond

// speeds are those of the paper, in mm/s. In characters they are the closest zooms.
var speeds = []float64{200, 100, 50, standardSpeed, 12.5}

const standardSpeed = 25

// zoomAt is the time in a cell at a speed.
func zoomAt(standard time.Duration, speed float64) time.Duration {
	return time.Duration(float64(standard) * standardSpeed / speed)
}

// zooms are the times in one cell: the speeds, then round times, of which the last few double.
func (w Window) zooms() (steps []time.Duration) {
	for _, speed := range speeds {
		steps = append(steps, zoomAt(w.Standard(), speed))
	}
	for _, ms := range []time.Duration{200, 500, 1000, 2000, 5000, 10_000, 30_000, 60_000, 120_000, 300_000, 600_000} {
		if 2*ms*time.Millisecond > 3*steps[len(steps)-1] {
			steps = append(steps, ms*time.Millisecond)
		}
	}
	for range 8 {
		steps = append(steps, 2*steps[len(steps)-1])
	}
	return steps
}

// Window is the part of a recording that the trace shows.
type Window struct {
	Start, PerCell time.Duration
	Cells          int
	Duration       time.Duration // of the recording

	// Both are set by [Strip.Suit]. The paper is zero in characters.
	suited time.Duration
	paper  plot.Paper
}

// Standard is the zoom that the strip opens on. On paper it is 25 mm/s.
func (w Window) Standard() time.Duration { return cmp.Or(w.suited, DefaultZoom) }

func (w Window) onPaper() bool { return w.paper.Pitch > 0 }

// speed is the zoom as one of the speeds, if it is one.
func (w Window) speed() (float64, bool) {
	i := slices.IndexFunc(speeds, func(speed float64) bool { return zoomAt(w.Standard(), speed) == w.PerCell })
	return speeds[max(i, 0)], i >= 0
}

// Scale is the zoom in a form that holds on any screen: the speeds count as if [DefaultZoom] were standard.
func (w Window) Scale() time.Duration {
	if speed, ok := w.speed(); ok {
		return zoomAt(DefaultZoom, speed)
	}
	return w.PerCell
}

// Span is the time on screen.
func (w Window) Span() ecg.Span {
	return ecg.Span{Start: w.Start, End: w.Start + w.PerCell*time.Duration(w.Cells)}
}

// square is the time between two lines of the grid.
func (w Window) square() time.Duration {
	switch speed, ok := w.speed(); {
	case ok && w.onPaper():
		return zoomAt(5*plot.MillimetreTime, speed)
	case w.PerCell <= 2*DefaultZoom:
		return plot.RoundTime(5 * min(w.PerCell, DefaultZoom))
	}
	return plot.RoundTime(5 * w.PerCell)
}

// Step is how far one key scrolls: whole squares, so that the grid stands still.
func (w Window) Step() time.Duration {
	if w.PerCell == w.Standard() {
		return time.Second
	}
	return max((w.Span().Length() / 4).Truncate(w.square()), w.square())
}

// Zoom goes one step in, for a direction above 0, or out, and reports whether it could.
func (w *Window) Zoom(direction int) bool {
	zooms := w.zooms()
	i, exact := slices.BinarySearch(zooms, w.PerCell)
	switch {
	case direction > 0 && i > 0:
		w.PerCell = zooms[i-1]
	case direction < 0 && w.Span().Length() < w.Duration && i+1 < len(zooms):
		if exact {
			i++
		}
		w.PerCell = max(min(zooms[i], w.whole()), w.PerCell+1)
	default:
		return false
	}
	return true
}

// ZoomTo chooses the zoom that comes nearest to a [Window.Scale].
func (w *Window) ZoomTo(scale time.Duration) {
	off := func(perCell time.Duration) time.Duration {
		return (Window{PerCell: perCell, suited: w.suited}.Scale() - scale).Abs()
	}
	w.PerCell = slices.MinFunc(w.zooms(), func(a, b time.Duration) int { return cmp.Compare(off(a), off(b)) })
	w.PerCell = min(w.PerCell, max(w.whole(), w.Standard()))
}

// whole is the zoom that just shows all of the recording.
func (w Window) whole() time.Duration { return w.Duration/time.Duration(max(w.Cells, 1)) + 1 }

// Centre puts the cursor in the middle. Near either end of the recording the
// window moves at half the cursor's pace, so that every step scrolls.
func (w *Window) Centre(cursor time.Duration) {
	w.Glide(cursor)
	w.Start = w.Start.Round(w.square())
	w.Keep(cursor)
}

// Glide is Centre without keeping the grid in place, for playing.
func (w *Window) Glide(cursor time.Duration) {
	length := w.Span().Length()
	switch slack := w.Duration - length; {
	case slack <= 0:
		w.Start = 0
	case slack < length:
		w.Start = time.Duration(float64(slack) * float64(cursor) / float64(w.Duration))
	default:
		w.Start = cursor - max(min(cursor, length)/2, length-(w.Duration-cursor)/2)
	}
	w.Start = w.Start.Truncate(w.PerCell)
}

// Keep moves the window only if the cursor has left it.
func (w *Window) Keep(cursor time.Duration) {
	switch span := w.Span(); {
	case cursor < span.Start:
		w.Start = cursor.Truncate(w.square())
	case cursor >= span.End:
		w.Start += (cursor - span.End).Truncate(w.square()) + w.square()
	}
	w.Start = max(w.Start, 0)
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

// cellsOf is the part of an area that a span covers.
func cellsOf(a plot.Area, s ecg.Span) plot.Rect { return a.Cells(s.Start.Seconds(), s.End.Seconds()) }

// inRow is one row of a rectangle's columns.
func inRow(r plot.Rect, y int) plot.Rect { return plot.Rect{X: r.X, Y: y, Width: r.Width, Height: 1} }

// Seconds is a span as the range of an axis in seconds.
func Seconds(s ecg.Span) plot.Range { return plot.Range{Min: s.Start.Seconds(), Max: s.End.Seconds()} }

// Milliseconds is a time as a place on an axis in milliseconds.
func Milliseconds(t time.Duration) float64 { return float64(t) / float64(time.Millisecond) }
