//go:build !amd64

package filter

func dot(a, b []float32) float32                         { return dotPlain(a, b) }
func slide(dst, kernel, x []float32)                     { slidePlain(dst, kernel, x) }
func addScaled(dst []float32, gain float32, x []float32) { addScaledPlain(dst, gain, x) }
func extremes(lows, highs, x []float32)                  { extremesPlain(lows, highs, x) }

func halveVector(_, _ []float32) (done int)            { return 0 }
func bendPowerVector(_, _ []float32, _ int) (done int) { return 0 }
func rootVector(_ []float32) (done int)                { return 0 }

func interpolateVector(_, _, _ []float32, _ int, _, _ uint64) (done int) { return 0 }

func addDifference(dst []float32, gain float32, a, b []float32) { addDifferencePlain(dst, gain, a, b) }

func decimateVector(_ []float32, _ *[8]float32, _ []float32) (done int) { return 0 }
func expandVector(_ []float32, _ *[8]float32, _ []float32) (done int)   { return 0 }
