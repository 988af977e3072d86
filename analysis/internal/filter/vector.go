package filter

import (
	"math"
	"slices"
)

// NaN is the value of an invalid sample.
func NaN() float32 { return float32(math.NaN()) }

// Invalid reports whether a sample is NaN.
func Invalid(v float32) bool { return math.IsNaN(float64(v)) }

// Abs is the magnitude of v.
func Abs(v float32) float32 { return fromBits(magnitudeBits(v)) }

// magnitudeBits sort as magnitudes do, with NaN last, and compare without a branch.
func magnitudeBits(v float32) uint32 { return math.Float32bits(v) &^ (1 << 31) }

func fromBits(bits uint32) float32 { return math.Float32frombits(bits) }

// Sqrt is the square root of v.
func Sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

// Log is the natural logarithm of v.
func Log(v float32) float32 {
	if !(v >= 0x1p-126 && v <= math.MaxFloat32) {
		return float32(math.Log(float64(v)))
	}
	// With v = m·2ⁿ and m from √½ to √2, log m = 2·atanh((m−1)/(m+1)) needs few terms.
	const rootHalfBits = 0x3f3504f3
	n := int32(math.Float32bits(v)-rootHalfBits) >> 23
	m := float64(fromBits(math.Float32bits(v) - uint32(n)<<23))
	z := (m - 1) / (m + 1)
	z2 := z * z
	return float32(float64(n)*math.Ln2 + z*(2+z2*(2.0/3)+z2*z2*(2.0/5+z2*(2.0/7+z2*(2.0/9)))))
}

// Fill sets all of x to one value.
func Fill(x []float32, v float32) {
	for i := range x {
		x[i] = v
	}
}

// Median sorts x and returns its middle value, the upper of two, or 0 if x is empty.
func Median[T ~float32 | ~float64 | ~int | ~int64](x []T) T {
	if len(x) == 0 {
		return 0
	}
	slices.Sort(x)
	return x[len(x)/2]
}

// Middle is [Median] with the mean of two middle values in place of the upper one.
func Middle[T ~float32 | ~float64 | ~int64](x []T) T {
	if len(x) == 0 {
		return 0
	}
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

// Vertex is where the parabola through three values peaks, from −0.5 to 0.5
// steps after the middle one.
func Vertex(before, at, after float32) float32 {
	bend := 2*at - before - after
	if !(bend > 0) {
		return 0
	}
	return min(max((after-before)/(2*bend), -0.5), 0.5)
}

// Mean fills dst with the mean of x over a width in samples around each sample.
// The width need not be whole, and the ends of x are held.
func Mean(dst, x []float32, width float64) {
	reach := int(math.Ceil(max(width, 1)/2 - 0.5)) // the outermost samples count in part
	if reach == 0 || len(x) == 0 {
		copy(dst, x)
		return
	}
	at := func(i int) float64 { return float64(x[min(max(i, 0), len(x)-1)]) }
	part, inner := (width-float64(2*reach-1))/2, 0.0
	for i := 1 - reach; i < reach; i++ {
		inner += at(i)
	}
	for i := range x {
		next := at(i + reach)
		dst[i] = float32((inner + part*(at(i-reach)+next)) / width)
		inner += next - at(i-reach+1)
	}
}

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float32) bool { return Abs(v) <= math.MaxFloat32 }

// NextInvalid is the index of the first sample from start on that is no finite number, or len(x).
func NextInvalid(x []float32, start int) int {
	const stride = 256
	for start < len(x) && Finite(Dot(x[start:min(start+stride, len(x))], x[start:])) {
		start = min(start+stride, len(x))
	}
	for start < len(x) && Finite(x[start]) {
		start++
	}
	return start
}

// Highest is the largest of some values that are not below 0, or 0 for none.
func Highest(x []float32) float32 {
	var top uint32
	for _, v := range x {
		top = max(top, magnitudeBits(v))
	}
	return fromBits(top)
}
