package sheet

import "math"

// curve draws values that lie step apart from x, with 0 at y and scale
// millimetres upward for each unit. NaN lifts the pen. Where values crowd closer
// than a printer resolves, it keeps the lowest and highest of each bunch, so no
// peak is lost.
func curve[T ~float32 | ~float64](s *Sheet, values []T, x, step, y, scale float64) {
	const finest = 0.1
	bunch := max(int(finest/step), 1)
	down, drawn := false, false
	visit := func(i int) {
		px, py := x+float64(i)*step, y-float64(values[i])*scale
		if down {
			s.pdf.LineTo(px, py)
		} else {
			s.pdf.MoveTo(px, py)
		}
		down, drawn = true, true
	}
	for from := 0; from < len(values); from += bunch {
		low, high, ok := extremes(values[from:min(from+bunch, len(values))])
		if !ok {
			down = false
			continue
		}
		visit(from + min(low, high))
		if low != high {
			visit(from + max(low, high))
		}
	}
	if drawn {
		s.pdf.DrawPath("D")
	}
}

// extremes finds the indices of the lowest and the highest finite value.
func extremes[T ~float32 | ~float64](values []T) (low, high int, ok bool) {
	for i, v := range values {
		switch {
		case math.IsNaN(float64(v)) || math.IsInf(float64(v), 0):
		case !ok:
			low, high, ok = i, i, true
		case v < values[low]:
			low = i
		case v > values[high]:
			high = i
		}
	}
	return low, high, ok
}
