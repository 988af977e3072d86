package wave

import (
	"math"
	"slices"

	"holterm/analysis/internal/filter"
)

// The usual QT interval is 425 ms · (RR in seconds)^0.4. Its logarithm strays
// less to the short side than to the long.
const (
	usualQTms               = 425
	shortSpread, longSpread = 0.12, 0.18
)

// repolarisation is the part of an average beat in which the T wave is sought.
type repolarisation struct {
	// leads are smoothed, and 0 at the isoelectric level, from offset to last.
	leads               [][length]float32
	onset, offset, last int
	// expected is the usual QT interval, in ticks, at this rate and QRS width.
	expected float32
}

// tWave takes each bulge after the QRS complex for a possible T wave, and
// chooses by its size and by how near it ends to the usual QT interval. That
// keeps out a sagging ST segment before it and a U wave after.
func (a *average) tWave(iso, onset, offset int) (peak, end float32, found bool) {
	seconds := min(max(float64(a.before)/workHz, 0.27), 2)
	r := repolarisation{onset: onset, offset: offset}
	r.expected = float32(ms(usualQTms))*float32(math.Pow(seconds, 0.4)) + 0.6*float32(max(offset-onset-ms(110), 0))
	r.last = min(onset+int(1.5*r.expected), onset+a.after*4/5+ms(40), a.end-1)
	first, final := offset+ms(40), r.last-ms(20)
	if first >= final {
		return 0, 0, false
	}
	a.smooth = filter.Resize(a.smooth, len(a.leads))
	r.leads = a.smooth
	var power [length]float32
	for i := range a.leads {
		x := &a.leads[i].level
		filter.Mean(r.leads[i][offset:r.last+1], x[offset:r.last+1], 7)
		base := (x[iso-1] + x[iso] + x[iso+1]) / 3
		for k := offset; k <= r.last; k++ {
			r.leads[i][k] -= base
		}
		for k := first - 1; k <= final; k++ {
			b := r.bulge(i, k)
			power[k] += b * b
		}
	}
	least, best := filter.Highest(power[first:final])/50, float32(math.Inf(-1))
	for top := first; top < final; top++ {
		if power[top] <= least || power[top] < power[top-1] && top > first || power[top] <= power[top+1] {
			continue
		}
		if l := r.lobe(top, filter.Sqrt(power[top])); l.score > best {
			best, peak, end, found = l.score, float32(l.peak), l.end, true
		}
	}
	return peak, end, found
}

// bulge is how far a lead stands over its levels 64 ms before and after a tick.
func (r *repolarisation) bulge(lead, at int) float32 {
	x := &r.leads[lead]
	return x[at] - (x[max(at-ms(64), r.offset+ms(12))]+x[min(at+ms(64), r.last)])/2
}

// lobe is a possible T wave.
type lobe struct {
	peak       int
	end, score float32
}

// lobe measures the bulge at top, seen from the direction in which it is largest.
func (r *repolarisation) lobe(top int, size float32) lobe {
	var y [length]float32
	for i := range r.leads {
		weight := r.bulge(i, top) / size
		for k := r.offset; k <= r.last; k++ {
			y[k] += weight * r.leads[i][k]
		}
	}
	end := r.descend(&y, top)
	height := max(y[top], 0) + size/2
	stray := filter.Log(float32(end-r.onset)/r.expected) / longSpread
	if stray < 0 {
		stray *= longSpread / shortSpread
	}
	l := lobe{peak: top, score: filter.Log(height) + filter.Log(max(y[top]-y[end], size/2))/2 - stray*stray/2}
	for l.peak < min(end-2, top+ms(40)) && y[l.peak+1] > y[l.peak] {
		l.peak++
	}
	for l.peak > max(r.offset+ms(40), top-ms(40)) && y[l.peak-1] > y[l.peak] {
		l.peak--
	}
	// A wave is not over while it stays up, unless a U wave rises from it.
	if y[top] > 0 && slices.Max(y[end:min(end+ms(100), r.last)+1]) < 1.15*y[top] {
		for limit := min(r.onset+int(1.2*r.expected), r.last); end < limit && y[end] > 0.7*y[top]; {
			end++
		}
	}
	// One that swings through the baseline is biphasic, and has yet to come back.
	overshoot := -slices.Min(y[end:min(end+ms(24), r.last)+1]) / height
	l.end = min(float32(end+1)+min(max(overshoot-0.1, 0)*3, 1)*float32(ms(50)), float32(r.last))
	return l
}

// descend follows a wave down from its top until its slope has faded to 30 %. The
// descent of a T wave takes about a quarter of the QT interval at most.
func (r *repolarisation) descend(y *[length]float32, top int) int {
	limit := min(top+max(ms(100), (top-r.onset)/3), r.last-2)
	steepest := float32(0)
	for k := top + 1; k < limit; k++ {
		fall := y[k-2] - y[k+2]
		if steepest = max(steepest, fall); k > top+ms(32) && fall <= 0.3*steepest {
			return k
		}
	}
	return limit
}
