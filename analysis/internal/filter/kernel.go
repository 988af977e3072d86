package filter

// The kernels of this file run on AVX2 where the processor has it. Their plain
// versions add in the same order, and round each product by a conversion, which
// keeps a compiler from fusing it with the sum. So every machine gives the same bits.

// lanes is how many values a vector holds.
const lanes = 8

// Dot is Σ a[i]·b[i] over a. b may be longer.
func Dot(a, b []float32) float32 { return dot(a, b[:len(a)]) }

func dotPlain(a, b []float32) float32 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float32
	for len(a) > 0 {
		var x, y *[lanes]float32
		if len(a) >= lanes {
			x, y, a, b = (*[lanes]float32)(a), (*[lanes]float32)(b), a[lanes:], b[lanes:]
		} else {
			var lastA, lastB [lanes]float32
			copy(lastA[:], a)
			copy(lastB[:], b)
			x, y, a = &lastA, &lastB, nil
		}
		s0, s1, s2, s3 = s0+float32(x[0]*y[0]), s1+float32(x[1]*y[1]), s2+float32(x[2]*y[2]), s3+float32(x[3]*y[3])
		s4, s5, s6, s7 = s4+float32(x[4]*y[4]), s5+float32(x[5]*y[5]), s6+float32(x[6]*y[6]), s7+float32(x[7]*y[7])
	}
	return s0 + s4 + (s2 + s6) + (s1 + s5 + (s3 + s7))
}

// Slide sets dst[i] to Σ kernel[k]·x[i+k]: a filter, or the products of a shape
// with x at each shift. It is fast from eight values of dst up. dst must not overlap x.
func Slide(dst, kernel, x []float32) {
	if len(dst) > 0 {
		slide(dst, kernel, x[:len(dst)+len(kernel)-1])
	}
}

func slidePlain(dst, kernel, x []float32) {
	for ; len(dst) >= 4; dst, x = dst[4:], x[4:] {
		var s0, s1, s2, s3 float32
		x0, x1, x2 := x[0], x[1], x[2]
		for k, x3 := range x[3:][:len(kernel)] {
			w := kernel[k]
			s0, s1, s2, s3 = s0+float32(w*x0), s1+float32(w*x1), s2+float32(w*x2), s3+float32(w*x3)
			x0, x1, x2 = x1, x2, x3
		}
		dst[0], dst[1], dst[2], dst[3] = s0, s1, s2, s3
	}
	for i := range dst {
		var sum float32
		for k, w := range kernel {
			sum += float32(w * x[i+k])
		}
		dst[i] = sum
	}
}

// Halve sets dst[i] to (x[2i] + 2·x[2i+1] + x[2i+2]) / 4.
func Halve(dst, x []float32) {
	done := halveVector(dst, x[:2*len(dst)+1])
	halvePlain(dst[done:], x[2*done:])
}

func halvePlain(dst, x []float32) {
	for i := range dst {
		s := (*[3]float32)(x[2*i:])
		dst[i] = (s[0] + s[1] + (s[1] + s[2])) * 0.25
	}
}

// AddScaled adds gain·x[i] to each dst[i]. x may be longer.
func AddScaled(dst []float32, gain float32, x []float32) { addScaled(dst, gain, x[:len(dst)]) }

func addScaledPlain(dst []float32, gain float32, x []float32) {
	for i, v := range x[:len(dst)] {
		dst[i] += float32(gain * v)
	}
}

// AddDifference adds gain·(a[i] − b[i]) to each dst[i]. a and b may be longer, and b may be dst.
func AddDifference(dst []float32, gain float32, a, b []float32) {
	addDifference(dst, gain, a[:len(dst)], b[:len(dst)])
}

func addDifferencePlain(dst []float32, gain float32, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] += float32(gain * (a[i] - b[i]))
	}
}

// Decimate sets dst[i] to Σ taps[n]·x[2i+n]: a step down a wavelet transform.
func Decimate(dst []float32, taps *[8]float32, x []float32) {
	if len(dst) > 0 {
		done := decimateVector(dst, taps, x[:2*len(dst)+6])
		decimatePlain(dst[done:], taps, x[2*done:])
	}
}

func decimatePlain(dst []float32, taps *[8]float32, x []float32) {
	f := *taps
	for i := range dst {
		w := (*[8]float32)(x[2*i:])
		dst[i] = (float32(f[0]*w[0]) + float32(f[1]*w[1]) + (float32(f[2]*w[2]) + float32(f[3]*w[3]))) +
			(float32(f[4]*w[4]) + float32(f[5]*w[5]) + (float32(f[6]*w[6]) + float32(f[7]*w[7])))
	}
}

// Expand is the transpose of [Decimate]: dst[2i+k] is Σ taps[6−2n+k]·x[i+n]. The length of dst is even.
func Expand(dst []float32, taps *[8]float32, x []float32) {
	if len(dst) > 0 {
		done := expandVector(dst, taps, x[:len(dst)/2+3])
		expandPlain(dst[done:], taps, x[done/2:])
	}
}

func expandPlain(dst []float32, taps *[8]float32, x []float32) {
	f := *taps
	for i := range len(dst) / 2 {
		w, pair := (*[4]float32)(x[i:]), (*[2]float32)(dst[2*i:])
		pair[0] = float32(f[6]*w[0]) + float32(f[4]*w[1]) + (float32(f[2]*w[2]) + float32(f[0]*w[3]))
		pair[1] = float32(f[7]*w[0]) + float32(f[5]*w[1]) + (float32(f[3]*w[2]) + float32(f[1]*w[3]))
	}
}

// BendPower sets dst[i] to the square of the second difference 2·x[i+lag] − x[i] − x[i+2·lag].
func BendPower(dst, x []float32, lag int) {
	done := bendPowerVector(dst, x[:len(dst)+2*lag], lag)
	bendPowerPlain(dst[done:], x[done:], lag)
}

func bendPowerPlain(dst, x []float32, lag int) {
	before, at, after := x[:len(dst)], x[lag:][:len(dst)], x[2*lag:][:len(dst)]
	for i := range dst {
		bend := at[i] - before[i] + (at[i] - after[i])
		dst[i] = bend * bend
	}
}

// Root replaces each value by its square root.
func Root(x []float32) { rootPlain(x[rootVector(x):]) }

func rootPlain(x []float32) {
	for i, v := range x {
		x[i] = Sqrt(v)
	}
}

// Run is how many values [Extremes] takes together.
const Run = 2 * lanes

// Extremes sets lows and highs to the least and greatest magnitude in each [Run]
// values of x. NaN is greater than any number.
func Extremes(lows, highs, x []float32) { extremes(lows, highs[:len(lows)], x[:Run*len(lows)]) }

func extremesPlain(lows, highs, x []float32) {
	for i := range lows {
		low, high := ^uint32(0), uint32(0)
		for _, v := range (*[Run]float32)(x[i*Run:]) {
			low, high = min(low, magnitudeBits(v)), max(high, magnitudeBits(v))
		}
		lows[i], highs[i] = fromBits(low), fromBits(high)
	}
}

// interpolatePlain sets dst[i] from the taps of x at position + i·step, which
// count samples in their upper 32 bits. taps is a multiple of 4.
func interpolatePlain(dst, x, kernels []float32, taps int, position, step uint64) {
	for i := range dst {
		in, kernel := x[position>>32:][:taps], kernels[int(uint32(position)>>(32-phaseBits))*taps:][:taps]
		var s0, s1, s2, s3 float32
		for ; len(in) >= 4 && len(kernel) >= 4; in, kernel = in[4:], kernel[4:] {
			s0, s1 = s0+float32(in[0]*kernel[0]), s1+float32(in[1]*kernel[1])
			s2, s3 = s2+float32(in[2]*kernel[2]), s3+float32(in[3]*kernel[3])
		}
		dst[i] = s0 + s1 + (s2 + s3)
		position += step
	}
}
