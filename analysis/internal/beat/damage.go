package beat

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	// longestBridge is the longest run of invalid samples that is drawn across.
	longestBridge = 40 * time.Millisecond
	// shortestRail is longer than the clipped top of any QRS complex.
	shortestRail = 250 * time.Millisecond
	// shortestFlat is longer than the rest between beats at 30 bpm.
	shortestFlat = 2 * time.Second
)

// blankDamage sets to NaN the samples of a flat line or a saturated amplifier,
// bridges the shortest gaps, and notes the spans that are left invalid.
func (l *lead) blankDamage(x []float32, first int64, layout ecg.Layout) {
	from, to := int(max(-first, 0)), int(min(layout.Samples-first, int64(len(x))))
	inside := x[from:to]
	span := func(start, end int) ecg.Span {
		return ecg.Span{Start: layout.Time(first + int64(from+start)), End: layout.Time(first + int64(from+end))}
	}
	l.damaged, l.dead, l.rails = l.damaged[:0], l.dead[:0], l.rails[:0]
	for _, run := range stuckRuns(inside, layout) {
		filter.Fill(inside[run.start:run.end], filter.NaN())
		if l.dead = append(l.dead, span(run.start, run.end)); run.rail {
			l.rails = append(l.rails, span(run.start, run.end))
		}
	}
	bridge := int(layout.Sample(longestBridge))
	for start := filter.NextInvalid(inside, 0); start < len(inside); start = filter.NextInvalid(inside, start) {
		end := start
		for ; end < len(inside) && !filter.Finite(inside[end]); end++ {
			inside[end] = filter.NaN()
		}
		if start > 0 && end < len(inside) && end-start <= bridge {
			for i := start; i < end; i++ {
				inside[i] = inside[start-1] + (inside[end]-inside[start-1])*float32(i-start+1)/float32(end-start+1)
			}
		} else {
			l.damaged = append(l.damaged, span(start, end))
		}
		start = end
	}
	filter.Fill(x[:from], filter.NaN())
	filter.Fill(x[to:], filter.NaN())
}

// stuck is a run of samples with one value.
type stuck struct {
	start, end int
	rail       bool
}

// stuckRuns finds the runs of one value that are long or lie at a rail.
func stuckRuns(x []float32, layout ecg.Layout) (runs []stuck) {
	const nearestRailUV = 1000
	rail, flat := max(int(layout.Sample(shortestRail)), 4), int(layout.Sample(shortestFlat))
	stride := rail / 2 // so that any run long enough holds two probes
	for i := 0; i+stride < len(x); i += stride {
		if x[i] != x[i+stride] || !filter.Finite(x[i]) {
			continue
		}
		start, end := i, i
		for start > 0 && x[start-1] == x[i] {
			start--
		}
		for end < len(x) && x[end] == x[i] {
			end++
		}
		if n := end - start; n >= min(rail, len(x)) {
			before, after := x[max(start-flat, 0):start], x[end:min(end+flat, len(x))]
			around := slices.DeleteFunc(slices.Concat(before, after, x[i:i+1]), func(v float32) bool { return !filter.Finite(v) })
			far := beyond(around, x[i])
			resting := n < 2*flat && fades(before, x[i], stride/2)
			if n >= min(flat, len(x)) && !resting || far > swing(around)/4 {
				runs = append(runs, stuck{start, end, x[i] != 0 && far > nearestRailUV})
			}
		}
		i = max(i, end-stride)
	}
	return runs
}

// fades reports whether the last samples of x sink smoothly to a value, as a
// T wave does to the baseline in a signal that has no noise at all.
func fades(x []float32, value float32, count int) bool {
	const finestStepUV = 12
	if len(x) < count {
		return false
	}
	last := float32(0)
	for i, v := range slices.Backward(x[len(x)-count:]) {
		distance := filter.Abs(v - value)
		if !(distance >= last) || i == count-1 && distance > finestStepUV {
			return false
		}
		last = distance
	}
	return true
}

// beyond is how far a value lies from the mean of x, or 0 if some of x lie on each side of it.
func beyond(x []float32, value float32) float32 {
	var sum float64
	for _, v := range x {
		sum += float64(v)
	}
	if slices.Min(x) < value && value < slices.Max(x) {
		return 0
	}
	return filter.Abs(value - float32(sum/float64(len(x))))
}

// blankFlicker takes a lead out of use where it only flickers over a few steps of
// its converter, as a disconnected one does. A true ECG at a tiny gain has many steps.
func (v *view) blankFlicker(l *lead, raw []float32) {
	const (
		faintUV    = 30 // no need to look at a lead with taller complexes
		fewestStep = 6
	)
	for p, height := range l.height {
		if l.tops[p] == 0 || height > faintUV {
			continue
		}
		span := ecg.Span{Start: v.start + time.Duration(p)*period, End: v.start + time.Duration(p+1)*period}
		index := func(t time.Duration) int64 { return min(max(v.layout.Sample(t)-v.block.First, 0), int64(len(raw))) }
		from := max(min(span.Start, v.layout.Duration()-period), 0) // a whole period, at the ends too
		values := make([]float32, 0, fewestStep)
		for _, x := range raw[index(from):index(from+period)] {
			if filter.Finite(x) && !slices.Contains(values, x) {
				if values = append(values, x); len(values) == fewestStep {
					break
				}
			}
		}
		if len(values) < fewestStep {
			clear(l.floor[p*periodCells:][:periodCells])
			l.damaged, l.dead = append(l.damaged, span), append(l.dead, span)
		}
	}
}
