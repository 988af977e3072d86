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
func Abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

// Sqrt is the square root of v.
func Sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

// Log is the natural logarithm of v.
func Log(v float32) float32 { return float32(math.Log(float64(v))) }

// Fill sets all of x to one value.
func Fill(x []float32, v float32) {
	for i := range x {
		x[i] = v
	}
}

// Dot is Σ a[i]·b[i] over a. b may be longer.
func Dot(a, b []float32) float32 {
	b = b[:len(a)]
	var s0, s1, s2, s3 float32 // four sums keep the adder busy
	for len(a) >= 4 && len(b) >= 4 {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
		a, b = a[4:], b[4:]
	}
	for i, v := range a {
		s0 += v * b[i]
	}
	return s0 + s1 + (s2 + s3)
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
	for ; start+8 <= len(x); start += 8 {
		s := (*[8]float32)(x[start:])
		if !Finite(s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7]))) {
			break
		}
	}
	for start < len(x) && Finite(x[start]) {
		start++
	}
	return start
}

// Highest is the largest of some values that are not below 0, or 0 for none.
func Highest(x []float32) float32 {
	var top uint32 // the bits sort as the values do, and compare without a branch
	for _, v := range x {
		top = max(top, math.Float32bits(v))
	}
	return math.Float32frombits(top)
}
