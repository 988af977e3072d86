package wavelet

import "holterm/analysis/internal/filter"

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
	t.padded = filter.Resize(t.padded, len(x)+2*reach)
	for i := range reach {
		t.padded[i], t.padded[reach+len(x)+i] = filter.NaN(), filter.NaN()
	}
	copy(t.padded[reach:], x)
	return run{first - int64(reach), t.bridge(t.padded)}
}

// project keeps one band of x: the coefficients that the filter last gives at a
// level. The result is shorter than x by at most the reach on each side.
func (t *Transform) project(x run, level int, last []float32) run {
	for step := range 2 * level {
		kernel, buffer := t.Wavelet.lowPass, &t.stages[step%2]
		if step == level-1 || step == level {
			kernel = last
		}
		if step < level {
			x = decimate(*buffer, x, kernel)
		} else {
			x = interpolate(*buffer, x, kernel)
		}
		*buffer = x.values
	}
	return x
}

// decimate gives c[k] = Σ kernel[n]·x[2k+n−(taps−2)] wherever x has all the terms.
// Converting each product keeps it from being fused with the sum, which only
// some processors do, and which would show in a trained model.
func decimate(buffer []float32, x run, kernel []float32) run {
	taps := len(kernel)
	skip := int(x.first & 1)
	in := x.values[skip:]
	out := filter.Resize(buffer, max(len(in)-taps+2, 0)/2)
	result := run{(x.first + int64(skip+taps-2)) >> 1, out}
	if taps == 8 { // the default wavelet
		filter.Decimate(out, (*[8]float32)(kernel), in)
		return result
	}
	for k := range out {
		var sum float32
		for n, sample := range in[2*k:][:taps] {
			sum += float32(kernel[n] * sample)
		}
		out[k] = sum
	}
	return result
}

// interpolate is the transpose of decimate, wherever c has all the terms.
func interpolate(buffer []float32, c run, kernel []float32) run {
	half := len(kernel) / 2
	out := filter.Resize(buffer, 2*max(len(c.values)-half+1, 0))
	if len(kernel) == 8 {
		filter.Expand(out, (*[8]float32)(kernel), c.values)
		return run{2 * c.first, out}
	}
	for k := range len(out) / 2 {
		var even, odd float32
		n := len(kernel)
		for _, coefficient := range c.values[k : k+half] {
			n -= 2
			even += float32(kernel[n] * coefficient)
			odd += float32(kernel[n+1] * coefficient)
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
		if !filter.Invalid(x[start]) {
			continue
		}
		end := start
		for end < len(x) && filter.Invalid(x[end]) {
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
			if image := 2*edge - i; image >= 0 && image < len(x) && !filter.Invalid(x[image]) {
				t.bridged[i] = x[image]
			}
		}
		start = end
	}
	return t.bridged
}
