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
// bridges the shortest gaps, and appends the spans that are left invalid.
func blankDamage(spans []ecg.Span, x []float32, first int64, layout ecg.Layout) []ecg.Span {
	from, to := int(max(-first, 0)), int(min(layout.Samples-first, int64(len(x))))
	inside := x[from:to]
	blankStuck(inside, layout)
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
			origin := first + int64(from)
			spans = append(spans, ecg.Span{Start: layout.Time(origin + int64(start)), End: layout.Time(origin + int64(end))})
		}
		start = end
	}
	filter.Fill(x[:from], filter.NaN())
	filter.Fill(x[to:], filter.NaN())
	return spans
}

// blankStuck sets runs of one value to NaN, if they are long or lie at a rail.
func blankStuck(x []float32, layout ecg.Layout) {
	rail, flat := max(int(layout.Sample(shortestRail)), 4), int(layout.Sample(shortestFlat))
	stride := rail / 2 // so that any run long enough holds two probes
	var stuck [][2]int
	for i := 0; i+stride < len(x); i += stride {
		if x[i] != x[i+stride] {
			continue
		}
		start, end := i, i
		for start > 0 && x[start-1] == x[i] {
			start--
		}
		for end < len(x) && x[end] == x[i] {
			end++
		}
		if n := end - start; n >= min(flat, len(x)) || n >= rail && atRail(x[max(start-flat, 0):min(end+flat, len(x))], x[i]) {
			stuck = append(stuck, [2]int{start, end})
		}
		i = max(i, end-stride)
	}
	for _, run := range stuck {
		filter.Fill(x[run[0]:run[1]], filter.NaN())
	}
}

// atRail reports whether a value is an extreme of x that lies far from its
// mean, unlike a quiet baseline.
func atRail(x []float32, value float32) bool {
	low, high, sum, count := value, value, 0.0, 0.0
	for _, v := range x {
		if filter.Finite(v) {
			low, high, sum, count = min(low, v), max(high, v), sum+float64(v), count+1
		}
	}
	return (value == low || value == high) && filter.Abs(value-float32(sum/count)) > (high-low)/4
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
			l.damaged = append(l.damaged, span)
		}
	}
}
