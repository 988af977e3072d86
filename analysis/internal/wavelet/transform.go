package wavelet

import (
	"math"
	"slices"
)

// Transform rebuilds single bands of a signal, in buffers that it reuses. It is
// for one goroutine.
//
// Its methods take first, the number in the recording of x[0], which ties the
// decimation to the recording: farther than [Wavelet.Reach] from the ends of x,
// the result is the same whatever range x covers. The signal is mirrored into
// gaps and past the ends, so the result is never NaN. dst is as long as x, and
// may be x.
type Transform struct {
	Wavelet Wavelet

	padded, bridged []float32
	stages          [2][]float32
}

// Approximation fills dst with all that lies below a level's band. Level 0 is x itself.
func (t *Transform) Approximation(dst, x []float32, first int64, level int) {
	copy(dst, t.project(t.pad(x, first, level), level, t.Wavelet.lowPass).from(first))
}

// Detail fills dst with the band of one level, from 1 up.
func (t *Transform) Detail(dst, x []float32, first int64, level int) {
	copy(dst, t.project(t.pad(x, first, level), level, t.Wavelet.highPass()).from(first))
}

// run is a stretch of samples or coefficients, with the number of the first.
type run struct {
	first  int64
	values []float32
}

func (r run) from(number int64) []float32 { return r.values[number-r.first:] }

// pad extends x by the reach of a level on each side and fills its gaps.
func (t *Transform) pad(x []float32, first int64, level int) run {
	reach := t.Wavelet.Reach(level)
	t.padded = resize(t.padded, len(x)+2*reach)
	for i := range reach {
		t.padded[i], t.padded[reach+len(x)+i] = float32(math.NaN()), float32(math.NaN())
	}
	copy(t.padded[reach:], x)
	return run{first - int64(reach), t.bridge(t.padded)}
}

// project keeps one band of x: the coefficients that the filter last gives at a
// level. The result is shorter than x by at most the reach on each side.
func (t *Transform) project(x run, level int, last []float32) run {
	for step := range 2 * level {
		filter, buffer := t.Wavelet.lowPass, &t.stages[step%2]
		if step == level-1 || step == level {
			filter = last
		}
		if step < level {
			x = decimate(*buffer, x, filter)
		} else {
			x = interpolate(*buffer, x, filter)
		}
		*buffer = x.values
	}
	return x
}

// decimate gives c[k] = Σ filter[n]·x[2k+n−(taps−2)] wherever x has all the terms.
// Converting each product keeps it from being fused with the sum, which only
// some processors do, and which would show in a trained model.
func decimate(buffer []float32, x run, filter []float32) run {
	taps := len(filter)
	skip := int(x.first & 1)
	in := x.values[skip:]
	out := resize(buffer, max(len(in)-taps+2, 0)/2)
	result := run{(x.first + int64(skip+taps-2)) >> 1, out}
	if taps == 8 { // the default wavelet, unrolled for speed
		f := [8]float32(filter)
		for k := range out {
			w := (*[8]float32)(in[2*k:])
			out[k] = (float32(f[0]*w[0]) + float32(f[1]*w[1]) + (float32(f[2]*w[2]) + float32(f[3]*w[3]))) +
				(float32(f[4]*w[4]) + float32(f[5]*w[5]) + (float32(f[6]*w[6]) + float32(f[7]*w[7])))
		}
		return result
	}
	for k := range out {
		var sum float32
		for n, sample := range in[2*k:][:taps] {
			sum += float32(filter[n] * sample)
		}
		out[k] = sum
	}
	return result
}

// interpolate is the transpose of decimate, wherever c has all the terms.
func interpolate(buffer []float32, c run, filter []float32) run {
	half := len(filter) / 2
	out := resize(buffer, 2*max(len(c.values)-half+1, 0))
	if len(filter) == 8 {
		f := [8]float32(filter)
		for k := range len(out) / 2 {
			w, pair := (*[4]float32)(c.values[k:]), (*[2]float32)(out[2*k:])
			pair[0] = float32(f[6]*w[0]) + float32(f[4]*w[1]) + (float32(f[2]*w[2]) + float32(f[0]*w[3]))
			pair[1] = float32(f[7]*w[0]) + float32(f[5]*w[1]) + (float32(f[3]*w[2]) + float32(f[1]*w[3]))
		}
		return run{2 * c.first, out}
	}
	for k := range len(out) / 2 {
		var even, odd float32
		n := len(filter)
		for _, coefficient := range c.values[k : k+half] {
			n -= 2
			even += float32(filter[n] * coefficient)
			odd += float32(filter[n+1] * coefficient)
		}
		out[2*k], out[2*k+1] = even, odd
	}
	return run{2 * c.first, out}
}

// bridge returns x with each invalid sample replaced by its mirror image in the
// nearer edge of its gap. Holding the edge's value instead would bend the
// baseline whenever a gap starts on an R wave.
func (t *Transform) bridge(x []float32) []float32 {
	t.bridged = append(t.bridged[:0], x...)
	for start := 0; start < len(x); start++ {
		if !invalid(x[start]) {
			continue
		}
		end := start
		for end < len(x) && invalid(x[end]) {
			end++
		}
		if end-start == len(x) {
			clear(t.bridged)
			break
		}
		for i := start; i < end; i++ {
			edge := end
			if end == len(x) || start > 0 && i-start < end-i {
				edge = start - 1
			}
			t.bridged[i] = x[edge]
			if image := 2*edge - i; image >= 0 && image < len(x) && !invalid(x[image]) {
				t.bridged[i] = x[image]
			}
		}
		start = end
	}
	return t.bridged
}

func invalid(sample float32) bool { return math.IsNaN(float64(sample)) }

func resize(buffer []float32, length int) []float32 {
	return slices.Grow(buffer[:0], length)[:length]
}
