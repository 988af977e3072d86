package wave

import "holterm/analysis/internal/filter"

// The QRS complex is sought from 200 ms before the peak to 220 ms after.
const qrsFrom, qrsTo = peakAt - 50, peakAt + 55

var (
	onShare  = tune("on", 0.08)
	offShare = tune("off", 0.1)
	noiseOn  = tune("non", 1.5)
	noiseOff = tune("noff", 1.5)
	bendOn   = tune("bon", 1)
	bendOff  = tune("boff", 1)
	slopeOff = tune("soff", 1)
	equal    = tune("eq", 0.5)
	onBias   = tune("onb", -1)
	offBias  = tune("offb", 1)
	upOn     = tune("upon", 1)
	upOff    = tune("upoff", 1)
	stSub    = tune("stsub", 0)
)

// qrsBounds finds where the leads together start and stop moving fast.
func (a *average) qrsBounds(paced bool) (onset, offset float32, found bool) {
	var slopes, bends, late [qrsTo]float32
	var noise, tallest float32
	var steepest [32]float32
	for i := range a.leads {
		x := &a.leads[i].level
		for k := peakAt - ms(80); k < peakAt+ms(80); k++ {
			steepest[i] = max(steepest[i], filter.Abs(x[k+2]-x[k-2])/4)
		}
		tallest = max(tallest, steepest[i])
	}
	for i := range a.leads {
		t := &a.leads[i]
		x := &t.level
		scale := steepest[i] + equal*(tallest-steepest[i])
		weight := 1 / (scale*scale + 100*t.noise*t.noise)
		noise += weight * t.noise * t.noise
		for k := qrsFrom; k < qrsTo; k++ {
			slope, bend := (x[k+1]-x[k-1])/2, (2*x[k]-x[k-2]-x[k+2])/4
			slopes[k] += weight * slope * slope
			bends[k] += weight * bend * bend
			slope = (x[k+2]-x[k-2]+x[k+1]-x[k-1])/6 - stSub*(x[k+12]-x[k+2])/10
			late[k] += weight * slope * slope
		}
	}
	var top float32
	for k := peakAt - ms(80); k < peakAt+ms(80); k++ {
		top = max(top, slopes[k])
	}
	if !(top > 0) {
		return 0, 0, false
	}
	var early [qrsTo]float32
	for k := range early {
		early[k] = slopes[k] + bendOn*bends[k]
		late[k] = slopeOff*late[k] + bendOff*bends[k]
	}
	onset = edge(early[:], peakAt, -1, max(qrsFrom, peakAt-a.before/2), onShare*onShare*top+noiseOn*noiseOn*noise, upOn) + onBias
	start := peakAt
	if paced {
		start = min(max(start, int(onset)+ms(pacedSkip)), a.end-2)
		top = 0
		for _, p := range slopes[min(int(onset)+ms(50), peakAt+ms(60)):] {
			top = max(top, p)
		}
	}
	offset = edge(late[:], start, 1, min(qrsTo, a.end)-1, offShare*offShare*top+noiseOff*noiseOff*noise, upOff) + offBias
	return min(onset, peakAt-2), max(offset, peakAt+2), true
}

// edge walks out from the peak to where most of what lies behind is over a
// threshold and most of what lies ahead is under it. A lull inside a notched
// complex does not stop it, nor does a blip of noise outside draw it on.
func edge(power []float32, from, direction, limit int, threshold, up float32) float32 {
	vote := func(k int) float32 { return min((power[k]-threshold)/(power[k]+threshold), up) }
	best, sum, bestSum := peakAt, float32(0), float32(0)
	start := from
	for k := from; k != limit && k != from+direction*ms(60); k += direction {
		if power[k] > power[start] {
			start = k
		}
	}
	best = start
	for k := start + direction; k != limit && sum > bestSum-lull; k += direction {
		if sum += vote(k); sum > bestSum {
			best, bestSum = k, sum
		}
	}
	inside, outside := vote(best), vote(best+direction)
	if inside <= 0 || outside >= 0 {
		return float32(best)
	}
	return float32(best) + float32(direction)*inside/(inside-outside)
}

var pacedSkip = tune("pskip", 80)
var lull = tune("lull", 4)

// isoelectric is the flattest 20 ms of the PR segment, the nearer to the QRS onset the better.
func (a *average) isoelectric(onset int) float32 {
	best, least := onset-ms(12), float32(0)
	for k := onset - ms(12); k >= max(onset-ms(40), 2); k-- {
		var motion float32
		for i := range a.leads {
			x := &a.leads[i].level
			motion += filter.Abs(x[k+2]-x[k]) + filter.Abs(x[k]-x[k-2]) + 2*a.leads[i].noise
		}
		if motion *= 1 + float32(onset-k)/4; k == best || motion < least {
			best, least = k, motion
		}
	}
	return float32(best)
}
