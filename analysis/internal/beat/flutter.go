package beat

import (
	"math"
	"sync"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const frameHz = workHz / 2.0

// A score runs from noFlutter up to about 1.5, and is 0 where the odds are even.
const (
	noFlutter = -3
	// possibleScore must hold over 1.5 s, and the others over 3.6 s.
	certainScore, likelyScore, possibleScore, remoteScore = 0.5, 0.1, -0.5, -2.2
)

// gradeFlutter grades the beams of a view from first on.
func (v *view) gradeFlutter(grades []grade, first int, blind []ecg.Span) {
	const reach = 3
	isBlind := func(b int) bool { return ecg.Covers(blind, v.start+time.Duration(b)*beam+beam/2) }
	v.scores = filter.Resize(v.scores, len(grades)+2*reach)
	for i := range v.scores {
		b := first + i - reach
		v.scores[i] = v.flutterScore(b, len(blind) > 0 && isBlind(b))
	}
	for i := range grades {
		s := (*[2*reach + 1]float32)(v.scores[i:])
		near := s[2] + s[3] + s[4]
		wide := (s[0] + s[1] + near + s[5] + s[6]) / 7
		switch {
		case near/3 > possibleScore && wide > certainScore:
			grades[i] = certain
		case near/3 > possibleScore && wide > likelyScore:
			grades[i] = likely
		case near/3 > possibleScore:
			grades[i] = possible
		case wide > remoteScore:
			grades[i] = remote
		}
	}
}

// flutterScore lies half-way between the leads' mean and their best, so that
// one lead with plain beats outweighs an artefact in another.
func (v *view) flutterScore(b int, blind bool) float32 {
	// The period keeps within the recording.
	first, end := max(int(-v.start/frame), 0), min(int((v.layout.Duration()-v.start)/frame), len(v.powers)-cellFrames)
	from := min(max(b*beamFrames+(beamFrames-periodFrames)/2, first), end-periodFrames)
	if from < max(first, 1) {
		return noFlutter
	}
	best, sum, count := float32(noFlutter), float32(0), float32(0)
	for i := range v.leads {
		if score, tells := v.leads[i].flutterScore(from, blind); tells {
			best, sum, count = max(best, score), sum+score, count+1
		}
	}
	if count == 0 {
		return noFlutter
	}
	return (best + sum/count) / 2
}

// flutterScore judges the period from a frame on. A lead that is damaged, flat or all hiss tells nothing.
func (l *lead) flutterScore(from int, blind bool) (score float32, tells bool) {
	const restingFloor, flatUV, smallUV, slowestHz = 0.06, 15, 50, 2.9
	c := from / cellFrames
	floor, top := l.floor[c+periodCells/2], filter.Highest(l.highs[c:c+periodCells])
	if floor < restingFloor*top {
		return noFlutter, floor > 0 && top > flatUV
	}
	var x [periodFrames + 1]float32
	var slopes [periodFrames]float32
	filter.Halve(x[:], l.smooth[2*from-1:])
	copy(slopes[:], x[1:])
	filter.AddScaled(slopes[:], -1, x[:])
	restless := (evenness(slopes[:periodFrames/2]) + evenness(slopes[periodFrames/2:])) / 2
	if !(restless > 0.19) {
		return noFlutter, filter.Finite(restless) && top > flatUV
	}
	wave := highPass(&slopes)
	power := filter.Dot(wave[:], wave[:])
	uv, s := filter.Sqrt(power/periodFrames), spreadOf(&wave)
	if uv < flatUV || s.above > 0.3 && restless > 0.26 {
		return noFlutter, false
	}
	if blind && s.peak > 0.75 && s.peakHz > 1.8 {
		s.peakHz, s.within = max(s.peakHz, slowestHz), max(s.within, s.peak) // a slower sine, if no beats can be told in it
	}
	term := func(value, even, step float32) float32 { return min(max((value-even)/step, noFlutter), 1.5) }
	score = (2*term(restless, 0.28, 0.04) + term(opposition(&wave)/power, 0.52, 0.13) + term(s.peak, 0.52, 0.18) + term(s.within, 0.7, 0.15)) / 5
	score -= min(max((slowestHz-s.peakHz)/0.4, 0), 1.5) + max(filter.Log(s.above/0.04), 0) + max(3*filter.Log(smallUV/uv), 0)
	if !blind && score > 2*possibleScore {
		score = min(score, ceiling(&slopes, s.peak > 0.84, restless > 0.45))
	}
	return max(score, noFlutter), true
}

// evenness is the mean magnitude of half a period over the greatest:
// 0.64 for a sine, and little for beats with rest between them.
func evenness(x []float32) float32 {
	var lows, highs [periodFrames / 2 / filter.Run]float32
	filter.Extremes(lows[:], highs[:], x)
	var sum float32
	for i := 0; i < len(x); i += 2 {
		sum += filter.Abs(x[i]) + filter.Abs(x[i+1])
	}
	return sum / float32(len(x)) / filter.Highest(highs[:])
}

const meanFrames = 25

// lessMean takes from each value the mean under a triangle around it.
var lessMean = func() []float32 {
	kernel := make([]float32, 2*meanFrames-1)
	for i := range kernel {
		kernel[i] = -float32(min(i+1, len(kernel)-i)) / (meanFrames * meanFrames)
	}
	kernel[meanFrames-1]++
	return kernel
}()

// highPass adds up slopes again, and takes out what is slower than about 1 Hz.
func highPass(slopes *[periodFrames]float32) (wave [periodFrames]float32) {
	const reach = meanFrames - 1
	var held [periodFrames + 2*reach]float32
	var sum float32
	for i, slope := range slopes {
		sum += slope
		wave[i] = sum
	}
	copy(held[reach:], wave[:])
	filter.Fill(held[:reach], wave[0])
	filter.Fill(held[reach+periodFrames:], sum)
	filter.Slide(wave[:], lessMean, held[:])
	return wave
}

// lagged is the product of x with itself at each lag, over the part that overlaps.
func lagged(dst []float32, x *[periodFrames]float32) {
	var padded [2 * periodFrames]float32
	copy(padded[:], x[:])
	filter.Slide(dst, x[:], padded[:])
}

// opposition is how far a wave cancels itself half a cycle later, as in the
// leakage of Kuo and Dillman (1978).
func opposition(wave *[periodFrames]float32) (most float32) {
	var products [24]float32
	lagged(products[:], wave)
	for _, p := range products {
		most = max(most, -p)
	}
	return most
}

// ceiling keeps complexes that repeat from starting flutter, unless they make a
// fast sine, and slow ones from carrying it on. They are better listed as beats.
// A sine has a narrow spectrum, and a pure one has even slopes too.
func ceiling(slopes *[periodFrames]float32, sine, pure bool) float32 {
	const (
		shortest, fastFrames, slowFrames = 11, 20, 26 // 340, 190 and 145 a minute
		repeating, exactly, none         = 0.87, 0.95, 2
	)
	var products [48]float32
	lagged(products[:], slopes)
	for lag := shortest; lag < len(products)-1; lag++ {
		before, at, after := products[lag-1], products[lag], products[lag+1]
		r := (at + (after-before)*filter.Vertex(before, at, after)/4) / products[0] * periodFrames / float32(periodFrames-lag)
		switch {
		case at < after || !(r > repeating):
		case lag > slowFrames:
			return 2 * possibleScore
		case lag > fastFrames || !sine || r > exactly && !pure:
			return 0
		default:
			return none
		}
	}
	return none
}

// spread is where a wave's power lies: the shares near its peak, within 2.3 to 8 Hz, and above 12 Hz.
type spread struct{ peakHz, peak, within, above float32 }

// The spectrum is needed only up to 12 Hz, in steps of a quarter.
const (
	binHz = frameHz / (2 * periodFrames)
	bins  = 50
)

func spreadOf(wave *[periodFrames]float32) spread {
	b := basis()
	var tapered [periodFrames]float32
	for i, v := range wave {
		tapered[i] = v * b.taper[i]
	}
	var below [bins + 1]float32 // the power under each bin
	peak, most := 0, float32(0)
	for i := range bins {
		re, im := filter.Dot(tapered[:], b.cos[i][:]), filter.Dot(tapered[:], b.sin[i][:])
		power := re*re + im*im
		if below[i+1] = below[i] + power; power > most {
			peak, most = i, power
		}
	}
	total := periodFrames*filter.Dot(tapered[:], tapered[:]) + below[1]/2 // by Parseval's theorem
	under := func(hz float64) float32 { return below[min(max(int(math.Ceil(hz/binHz)), 0), bins)] / total }
	hz := float64(peak) * binHz
	near := max(0.6, 0.24*hz)
	return spread{peakHz: float32(hz), peak: under(hz+near) - under(hz-near), within: under(8) - under(2.3), above: max(1-under(12), 0)}
}

type fourierBasis struct {
	taper    [periodFrames]float32
	cos, sin [bins][periodFrames]float32
}

var basis = sync.OnceValue(func() *fourierBasis {
	var b fourierBasis
	for i := range periodFrames {
		b.taper[i] = float32(math.Sin(math.Pi * (float64(i) + 0.5) / periodFrames))
		for k := range bins {
			sin, cos := math.Sincos(math.Pi * float64(i*k) / periodFrames)
			b.sin[k][i], b.cos[k][i] = float32(sin), float32(cos)
		}
	}
	return &b
})
