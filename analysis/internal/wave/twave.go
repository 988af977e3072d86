package wave

import "holterm/analysis/internal/filter"

var (
	qtMax  = tune("qt", 560)
	qtPow  = tune("qtrr", 0.72)
	tLag   = tune("tlag", 80)
	tArea  = tune("tarea", 128)
	tBias  = tune("tb", 0)
	tStart = tune("ts", 60)
	tBase  = tune("tbase", 0.5)
	tLate  = tune("tlate", 0.5)
	tFar   = tune("tfar", 160)
	tEq    = tune("teq", 0)
)

func (a *average) tWave(iso, onset, offset int) (peak, end float32, found bool) {
	rr := min(float32(a.before)/workHz, 2)
	last := min(offset+ms((qtMax-90)*filter.Sqrt(max(rr, 0.4))), onset+int(qtPow*float32(a.after))+ms(40), a.end-1)
	first := offset + ms(tStart)
	if last-first < ms(40) {
		return 0, 0, false
	}
	smooth := make([][length]float32, len(a.leads))
	var power [length]float32
	lag := ms(tLag)
	bulge := func(i, k int) float32 {
		x := &smooth[i]
		return (1-tBase)*(x[k]-(x[max(k-lag, offset+ms(20))]+x[min(k+lag, last)])/2) + tBase*(x[k]-x[last])/2
	}
	for i := range a.leads {
		filter.Mean(smooth[i][offset:a.end], a.leads[i].level[offset:a.end], 7)
		for k := first; k < last; k++ {
			b := bulge(i, k)
			power[k] += b * b
		}
	}
	top := first
	for k := first; k < last-ms(30); k++ {
		if power[k] > power[top] {
			top = k
		}
	}
	if !(power[top] > 0) {
		return 0, 0, false
	}
	var y [length]float32
	for i := range a.leads {
		w := bulge(i, top)
		for k := offset; k <= last; k++ {
			y[k] += w * smooth[i][k]
		}
	}
	best, bestArea := top+1, float32(0)
	for k := top + 1; k <= min(last, top+ms(tFar)); k++ {
		var area float32
		for j := max(k-ms(tArea), offset); j < k; j++ {
			area += y[j] - y[k]
		}
		if area > bestArea || k == top+1 {
			best, bestArea = k, area
		}
	}
	return float32(top), float32(best) + tBias, true
}
