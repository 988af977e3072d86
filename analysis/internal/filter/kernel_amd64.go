package filter

import "golang.org/x/sys/cpu"

var vectors = cpu.X86.HasAVX2

func slide(dst, kernel, x []float32) {
	if vectors && len(dst) >= lanes && len(kernel) > 0 {
		slideAVX2(dst, kernel, x)
	} else {
		slidePlain(dst, kernel, x)
	}
}

func extremes(lows, highs, x []float32) {
	if vectors && len(lows) > 0 {
		extremesAVX2(lows, highs, x)
	} else {
		extremesPlain(lows, highs, x)
	}
}

// whole is how many of some values fill whole vectors.
func whole(count int) int {
	if !vectors {
		return 0
	}
	return count &^ (lanes - 1)
}

// halveVector, like those below, does what it can and returns how many values that was.
func halveVector(dst, x []float32) (done int) {
	if done = whole(len(dst)); done > 0 {
		halveAVX2(dst[:done], x)
	}
	return done
}

func decimateVector(dst []float32, taps *[8]float32, x []float32) (done int) {
	if done = whole(len(dst)); done > 0 {
		decimateAVX2(dst[:done], taps, x)
	}
	return done
}

func expandVector(dst []float32, taps *[8]float32, x []float32) (done int) {
	if done = whole(len(dst)); done > 0 {
		expandAVX2(dst[:done], taps, x)
	}
	return done
}

func bendPowerVector(dst, x []float32, lag int) (done int) {
	if done = whole(len(dst)); done > 0 {
		bendPowerAVX2(dst[:done], x, lag)
	}
	return done
}

func rootVector(x []float32) (done int) {
	if done = whole(len(x)); done > 0 {
		rootAVX2(x[:done])
	}
	return done
}

func interpolateVector(dst, x, kernels []float32, taps int, position, step uint64) (done int) {
	if done = whole(len(dst)); done > 0 {
		_, _ = x[int((position+uint64(done-1)*step)>>32)+taps-1], kernels[phases*taps-1]
		interpolateAVX2(dst[:done], x, kernels, taps, position, step)
	}
	return done
}

//go:noescape
func dot(a, b []float32) float32

//go:noescape
func slideAVX2(dst, kernel, x []float32)

//go:noescape
func addScaled(dst []float32, gain float32, x []float32)

//go:noescape
func extremesAVX2(lows, highs, x []float32)

//go:noescape
func halveAVX2(dst, x []float32)

//go:noescape
func bendPowerAVX2(dst, x []float32, lag int)

//go:noescape
func rootAVX2(x []float32)

//go:noescape
func interpolateAVX2(dst, x, kernels []float32, taps int, position, step uint64)

//go:noescape
func addDifference(dst []float32, gain float32, a, b []float32)

//go:noescape
func decimateAVX2(dst []float32, taps *[8]float32, x []float32)

//go:noescape
func expandAVX2(dst []float32, taps *[8]float32, x []float32)
