package wave

import (
	"math"

	"holterm/analysis/internal/filter"
)

var (
	qtMax  = tune("qt", 1.5)
	qtPow  = tune("qtrr", 0.8)
	qt0    = tune("qt0", 430)
	tLag   = tune("tlag", 64)
	tArea  = tune("tarea", 128)
	tBias  = tune("tb", 1)
	tStart = tune("ts", 40)
	tFar   = tune("tfar", 200)
	wAmp   = tune("wamp", 1)
	wProm  = tune("wprom", 0.5)
	wArea  = tune("warea", 0.3)
	sShort = tune("sshort", 0.12)
	sLong  = tune("slong", 0.18)
	tEq    = tune("teq", 0)
)

func ln(x float32) float32 { return float32(math.Log(float64(x))) }

func (a *average) tWave(iso, onset, offset int) (peak, end float32, found bool) {
	rr := min(max(float64(a.before)/workHz, 0.27), 2)
	expected := float32(ms(qt0))*float32(math.Pow(rr, 0.4)) + 0.6*float32(max(offset-onset-ms(110), 0))
	last := min(onset+int(qtMax*expected), onset+int(qtPow*float32(a.after))+ms(40), a.end-1)
	first := offset + ms(tStart)
	if last-first < ms(30) {
		return 0, 0, false
	}
	a.smooth = filter.Resize(a.smooth, len(a.leads))
	var power [length]float32
	lag := ms(tLag)
	bulge := func(i, k int) float32 {
		x := &a.smooth[i]
		return x[k] - (x[max(k-lag, offset+ms(12))]+x[min(k+lag, last)])/2
	}
	for i := range a.leads {
		x := &a.leads[i].level
		filter.Mean(a.smooth[i][offset:last+1], x[offset:last+1], 7)
		base := (x[iso-1] + x[iso] + x[iso+1]) / 3
		for k := offset; k <= last; k++ {
			a.smooth[i][k] -= base
		}
		for k := first - 1; k <= last; k++ {
			b := bulge(i, k)
			power[k] += b * b
		}
	}
	var most float32
	for k := first; k < last-ms(20); k++ {
		most = max(most, power[k])
	}
	best := float32(math.Inf(-1))
	for top := first; top < last-ms(20); top++ {
		if power[top] < most/50 || power[top] < power[top-1] && top > first || power[top] <= power[top+1] {
			continue
		}
		var y [length]float32
		size := filter.Sqrt(power[top])
		for i := range a.leads {
			w := bulge(i, top) / size
			for k := offset; k <= last; k++ {
				y[k] += w * a.smooth[i][k]
			}
		}
		stop, bestArea := top+1, float32(0)
		var sum float32
		from := max(top+1-ms(tArea), offset)
		for _, v := range y[from : top+1] {
			sum += v
		}
		for k := top + 1; k <= min(last, top+ms(tFar)); k++ {
			if area := sum - float32(k-from)*y[k]; area > bestArea {
				stop, bestArea = k, area
			}
			if sum += y[k]; k+1-from > ms(tArea) {
				sum -= y[from]
				from++
			}
		}
		if bestArea <= 0 {
			stop, bestArea = min(top+ms(60), last), size
		}
		stray := ln(float32(stop-onset)/expected) / sLong
		if stray < 0 {
			stray *= sLong / sShort
		}
		score := wAmp*ln(max(y[top], 0)+size/2) + wProm*ln(size) + wArea*ln(bestArea) - stray*stray/2
		if top == first {
			score--
		}
		if score > best {
			at := top
			for at < min(stop-2, top+ms(40)) && y[at+1] > y[at] {
				at++
			}
			for at > max(first, top-ms(40)) && y[at-1] > y[at] {
				at--
			}
			best, peak, end, found = score, float32(at), float32(stop)+tBias, true
		}
	}
	return peak, end, found
}
