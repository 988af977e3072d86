package beat

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/internal/filter"
)

// A mean wave runs from waveBefore ticks before its main deflection to past any T wave.
const (
	waveBefore, waveTicks = 40, 104
	// mainTicks around the deflection are compared, slid by up to waveSlack.
	mainTicks, waveSlack = 21, 5
)

// meanWave is the mean, in one lead, of the tallest wave of each of some periods.
type meanWave struct {
	// values count each wave alike, with its main deflection 1 high.
	values [waveTicks]float32
	// top and size are the medians of the waves' envelopes and of their heights in µV.
	top, size float32
	// contrast is top over the floor. clarity is that too if most of the waves are alike, or else 0.
	contrast, clarity float32
	// doubt is how far the waves scatter where a T wave would be, over the root of their number.
	doubt float32
}

// tallest returns the tick of the tallest wave in each period that has a valid one, from the least up.
// Among faint periods it passes over what is left of the beat before them.
func (v *view) tallest(l *lead, periods []int, faint bool) (ticks []int) {
	const tail = int(500 * time.Millisecond / frame)
	for k, p := range periods {
		start := (p - int(v.start/period)) * periodFrames
		at := start
		if faint && (k == 0 || periods[k-1] != p-1) {
			at += tail
		}
		for i := at; i < start+periodFrames-4; i++ {
			if l.envelope[i] > l.envelope[at] {
				at = i
			}
		}
		from, to := 2*at-waveBefore-waveSlack, 2*at+waveTicks
		if from >= 0 && to <= len(l.smooth) && filter.NextInvalid(l.smooth[:to], from) == to {
			ticks = append(ticks, 2*at)
		}
	}
	slices.SortStableFunc(ticks, func(a, b int) int { return cmp.Compare(l.envelope[a/2], l.envelope[b/2]) })
	return ticks
}

func (v *view) meanWave(channel int, periods []int, faint bool) (m meanWave) {
	l := &v.leads[channel]
	ticks := v.tallest(l, periods, faint)
	if len(ticks) == 0 {
		return m
	}
	middle := ticks[len(ticks)/2]
	var alike [][]float32
	var sizes, floors []float32
	for _, at := range ticks {
		sizes, floors = append(sizes, mainBulge(l.smooth[at-waveBefore:])), append(floors, l.floor[at/2/cellFrames])
		if shift, r := fitMain(l.smooth[middle-waveBefore:], l.smooth[at-waveBefore:]); r > 0.7 {
			alike = append(alike, l.smooth[at+shift-waveBefore:][:waveTicks])
		}
	}
	m.top, m.size = l.envelope[middle/2], filter.Median(sizes)
	m.contrast = level{m.top, filter.Median(floors)}.contrast()
	if 2*len(alike) <= len(ticks) {
		return m
	}
	m.clarity = m.contrast
	for _, x := range alike {
		filter.AddScaled(m.values[:], 1/mainBulge(x)/float32(len(alike)), x)
	}
	at, mean := tBulge(m.values[:])
	var squares float32
	for _, x := range alike {
		off := bulge(x, at)/mainBulge(x) - mean
		squares += off * off
	}
	m.doubt = filter.Sqrt(squares / float32(len(alike)*(len(alike)-1))) // NaN for one wave
	return m
}

// ventricular tells small QRS complexes from P waves: a T wave follows them, or
// they are the usual beat in small, with its P and T waves.
func (m *meanWave) ventricular(usual *meanWave) bool {
	const leastT = 0.1
	_, t := tBulge(m.values[:])
	main, next := bendPower(m.values[waveBefore-mainTicks/2:][:mainTicks]), bendPower(m.values[waveBefore+mainTicks/2:waveBefore+50])
	// What is as sharp as the wave itself is the next wave of a fast atrial rhythm.
	followed := filter.Abs(t) > leastT && filter.Abs(t) > 4*m.doubt && next < main/2
	return followed || miniature(usual.values[:], m.values[:])
}

// miniature reports whether the wave b is the beat a at another gain. A P wave
// can have the shape of a QRS complex, so the waves around it must agree too.
func miniature(a, b []float32) bool {
	const sameMain, sameAround, apart = 0.85, 0.6, 15
	shift, r := fitMain(a, b)
	var aa, ab, bb float32
	for i := 10 + waveSlack; i < waveTicks-10-waveSlack; i++ {
		if i < waveBefore-apart || i > waveBefore+apart {
			x, y := bulge(a, i), bulge(b, i+shift)
			aa, ab, bb = aa+x*x, ab+x*y, bb+y*y
		}
	}
	scale := ab / aa * mainBulge(a) / mainBulge(b) // of the waves around, against that of the main one
	return r > sameMain && ab > sameAround*filter.Sqrt(aa*bb) && scale > 1.0/3 && scale < 3
}

// bulge is how far x stands at a tick over the line between its values 80 ms to each side.
func bulge(x []float32, at int) float32 { return x[at] - (x[at-10]+x[at+10])/2 }

func largestBulge(x []float32, from, to int) (at int, size float32) {
	at = from
	for i := from; i <= to; i++ {
		if b := bulge(x, i); filter.Abs(b) > filter.Abs(size) {
			at, size = i, b
		}
	}
	return at, size
}

func mainBulge(x []float32) float32 {
	_, size := largestBulge(x, waveBefore-6, waveBefore+6)
	return filter.Abs(size)
}

// tBulge looks from 190 to 360 ms after the main deflection.
func tBulge(x []float32) (at int, size float32) { return largestBulge(x, waveBefore+24, waveBefore+45) }

// bendPower is the sum of the squares of the second differences.
func bendPower(x []float32) (sum float32) {
	for i := 2; i < len(x); i++ {
		bend := x[i] - 2*x[i-1] + x[i-2]
		sum += bend * bend
	}
	return sum
}

func mainSlopes(x []float32) (slopes [mainTicks + 2*waveSlack]float32) {
	x = x[waveBefore-len(slopes)/2:]
	for i := range slopes {
		slopes[i] = x[i+1] - x[i]
	}
	return slopes
}

// fitMain slides the main deflection of b to where its slopes correlate best with those of a.
func fitMain(a, b []float32) (shift int, correlation float32) {
	x, y := mainSlopes(a), mainSlopes(b)
	body := x[waveSlack:][:mainTicks]
	var products [2*waveSlack + 1]float32
	filter.Slide(products[:], body, y[:])
	best := max(slices.Index(products[:], slices.Max(products[:])), 0)
	product := products[best]
	if best > 0 && best < 2*waveSlack {
		product += (products[best+1] - products[best-1]) * filter.Vertex(products[best-1], product, products[best+1]) / 4
	}
	return best - waveSlack, product / filter.Sqrt(filter.Dot(body, body)*filter.Dot(y[best:][:mainTicks], y[best:]))
}
