package wave

import "holterm/analysis/internal/filter"

// The QRS complex is sought from 200 ms before the peak to 220 ms after.
const qrsFrom, qrsTo = peakAt - 50, peakAt + 55

// limits are the shares of the steepest slope at which a QRS complex ends. P and
// T waves and a sloping ST segment stay under core; fringe is where a wave fades.
type limits struct {
	core, fringe float32
	// lead is how many ticks a cardiologist's mark lies outside the fringe.
	lead float32
}

var (
	onsetLimits  = limits{core: 0.2, fringe: 0.06, lead: 1}
	offsetLimits = limits{core: 0.16, fringe: 0.08, lead: 0.75}
)

// motion is how fast the leads of an average beat move together. All are squares.
type motion struct {
	// early serves the onset. late serves the offset, and discounts the slope of
	// the ST segment so that the J point stays put when that changes.
	early, late [qrsTo]float32
	slopes      [qrsTo]float32
	noise       float32
}

// qrsBounds finds where the leads together start and stop moving fast.
func (a *average) qrsBounds(paced bool) (onset, offset float32, found bool) {
	m := a.motion()
	steepest := filter.Highest(m.slopes[peakAt-ms(80) : peakAt+ms(80)])
	if !(steepest > 0) {
		return 0, 0, false
	}
	onset = m.edge(m.early[:], peakAt, -1, max(qrsFrom, min(peakAt-a.before/2, peakAt-ms(60))), onsetLimits, steepest)
	start := peakAt
	if paced {
		// The spike says nothing of the slow complex that follows it.
		start = max(start, int(onset)+ms(80))
		steepest = filter.Highest(m.slopes[int(onset)+ms(50):])
	}
	offset = m.edge(m.late[:], start, 1, min(qrsTo, a.end)-1, offsetLimits, steepest)
	return min(onset, peakAt-2), max(offset, peakAt+2), true
}

func (a *average) motion() (m motion) {
	var steepest float32
	for i := range a.leads {
		steepest = max(steepest, a.leads[i].steepest)
	}
	for i := range a.leads {
		t := &a.leads[i]
		// A small lead is enlarged up to twofold, unless it is noisy.
		scale := (t.steepest + steepest) / 2
		weight := 1 / (scale*scale + 100*t.noise*t.noise)
		m.noise += weight * t.noise * t.noise
		for k := qrsFrom; k < qrsTo; k++ {
			x := (*[15]float32)(t.level[k-2:])
			slope, bend := (x[3]-x[1])/2, (2*x[2]-x[0]-x[4])/4
			beyondST := (x[4]-x[0]+x[3]-x[1])/6 - (x[14]-x[4])/20
			m.slopes[k] += weight * slope * slope
			m.early[k] += weight * (slope*slope + 2*bend*bend)
			m.late[k] += weight * (beyondST*beyondST + 2*bend*bend)
		}
		// The flat or clipped top of the main wave is no end of the complex.
		from, to := t.plateau()
		for k := from; k <= to; k++ {
			m.early[k] += weight * t.steepest * t.steepest / 4
			m.late[k] += weight * t.steepest * t.steepest / 4
		}
	}
	return m
}

// plateau is the run around the peak in which a lead keeps its level, if that
// level lies far out from the one before the beat.
func (t *trace) plateau() (from, to int) {
	top := filter.Abs(t.level[peakAt])
	level := func(k int) bool { return filter.Abs(t.level[k]-t.level[peakAt]) < top/20 }
	from, to = peakAt, peakAt
	for from > peakAt-ms(120) && level(from-1) {
		from--
	}
	for to < peakAt+ms(120) && level(to+1) {
		to++
	}
	if top < 3*t.steepest || from == peakAt-ms(120) || to == peakAt+ms(120) {
		return peakAt, peakAt
	}
	return from, to
}

// edge finds one end of the QRS complex in two steps. The first crosses the
// lulls of a notched complex, and the second follows its last wave down.
func (m *motion) edge(power []float32, from, direction, limit int, l limits, steepest float32) float32 {
	const coreNoise, fringeNoise = 4 * 4, 2 * 2
	at := from
	for k := from; (limit-k)*direction > 0 && k != from+direction*ms(60); k += direction {
		if power[k] > power[at] {
			at = k
		}
	}
	at = walk(power, at, direction, limit, l.core*l.core*steepest+coreNoise*m.noise, 4)
	if farthest := at + direction*ms(32); (limit-farthest)*direction > 0 {
		limit = farthest
	}
	fringe := l.fringe*l.fringe*steepest + fringeNoise*m.noise
	at = walk(power, at, direction, limit, fringe, 1.5)
	beyond := l.lead
	if inside, outside := vote(power[at], fringe), vote(power[at+direction], fringe); inside > 0 && outside < 0 {
		beyond += inside / (inside - outside)
	}
	return float32(at) + float32(direction)*beyond
}

// walk goes on to where the votes add up to most, and gives up when they have fallen by patience.
func walk(power []float32, from, direction, limit int, threshold, patience float32) int {
	best, sum := from, float32(0)
	for k := from + direction; (limit-k)*direction > 0 && sum > -patience; k += direction {
		if sum += vote(power[k], threshold); sum > 0 {
			best, sum = k, 0
		}
	}
	return best
}

// vote runs from −1 far under a threshold to 1 far over it.
func vote(power, threshold float32) float32 { return (power - threshold) / (power + threshold) }
