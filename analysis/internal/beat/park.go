package beat

import (
	"context"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/wavelet"
)

// park is algorithm 1 of Park, Pedrycz and Jeon (2012): the peaks of the needle,
// |flattened signal × one wavelet band|, with onset and offset at the second turn.
//
// It departs from the paper in these ways:
//   - The scale is scored on up to eight minutes spread over the recording, in
//     the first lead that has a signal there.
//   - Levels whose band lies under 13 Hz are scored but not chosen. The paper's
//     rule picks them where T waves are large, and then finds T waves.
//   - The paper has no threshold for the needle. A peak must be the highest within
//     200 ms and reach a twelfth of the median of the 2 s maxima around it.
//   - The peak moves to the signal's own extreme within 20 ms.
//   - The search for the offset starts afresh; the pseudocode does not reset j.
//   - So that noise does not stop the search, turns count only once the signal is
//     half-way down from the peak. So that it does not run up the P or T wave, it
//     also ends where the signal levels off, and after 120 ms.
type park struct {
	mother          wavelet.Wavelet
	baseline, level int
}

func newPark(ctx context.Context, src ecg.Source, o Options) (detector, error) {
	p := park{mother: o.Wavelet, baseline: o.BaselineLevel, level: o.QRSLevel}
	if p.baseline == 0 {
		p.baseline = wavelet.BaselineLevel(src.Layout().RateHz)
	}
	var tuned tuning
	if p.level <= 0 || o.scored {
		var err error
		if tuned.scores, err = p.scoreScales(ctx, src); err != nil {
			return nil, err
		}
	}
	if p.level <= 0 {
		p.level = steepestDrop(tuned.scores, usualLevel(src.Layout().RateHz))
	}
	tuned.level = p.level
	return oneLead{p, tuned}, nil
}

// scoreScales gives score_j = |Σ fecg·|pulse_j|| / Σ|pulse_j| for j from 1 to k − 1.
func (p park) scoreScales(ctx context.Context, src ecg.Source) ([]float64, error) {
	layout, reader, transform := src.Layout(), block.Reader{Source: src}, wavelet.Transform{Wavelet: p.mother}
	levels := wavelet.BaselineLevel(layout.RateHz) - 1
	products, sizes := make([]float64, levels), make([]float64, levels)
	minutes := int((layout.Duration() + time.Minute - 1) / time.Minute)
	pieces := min(minutes, 8)
	for piece := range pieces {
		start := time.Duration(piece*minutes/pieces) * time.Minute
		leads, first, err := reader.Read(ecg.Span{Start: start, End: min(start+time.Minute, layout.Duration())})
		if err != nil {
			return nil, err
		}
		lead := slices.IndexFunc(leads, func(x []float32) bool {
			new(lead).blankDamage(x, first, layout)
			return slices.ContainsFunc(x, filter.Finite)
		})
		if lead < 0 {
			continue
		}
		flat, pulse := strip{leads[lead], first, layout}.flattened(&transform, p.baseline)
		for j := range levels {
			transform.Detail(pulse, flat, first, j+1)
			for i, v := range pulse {
				products[j] += float64(flat[i] * filter.Abs(v))
				sizes[j] += float64(filter.Abs(v))
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	for j, size := range sizes {
		if size > 0 {
			products[j] = math.Abs(products[j]) / size
		}
	}
	return products, nil
}

// steepestDrop is the level j from 2 to coarsest with the largest score_j − score_j+1.
// scores starts at level 1.
func steepestDrop(scores []float64, coarsest int) int {
	best := 2
	for j := 3; j < len(scores) && j <= coarsest; j++ {
		if scores[j-1]-scores[j] > scores[best-1]-scores[best] {
			best = j
		}
	}
	return best
}

func (p park) find(s strip, steps *recorder) []ecg.Beat {
	transform := wavelet.Transform{Wavelet: p.mother}
	flat, baseline := s.flattened(&transform, p.baseline)
	pulse, needle := make([]float32, len(flat)), make([]float32, len(flat))
	transform.Detail(pulse, flat, s.first, p.level)
	for i := range needle {
		needle[i] = filter.Abs(flat[i] * pulse[i])
	}
	threshold := needleThreshold(needle, s.count(2*time.Second))
	steps.note("raw", "µV", s.trace(s.samples), "baseline", s.trace(baseline))
	steps.note("flattened", "µV", s.trace(flat), "", trace{})
	steps.note("pulse", "µV", s.trace(pulse), "", trace{})
	steps.note("needle", "µV²", s.trace(needle), "threshold", s.trace(threshold))

	var beats []ecg.Beat
	reach := s.count(120 * time.Millisecond)
	for _, at := range summits(needle, threshold, s.count(shortestInterval)) {
		at = farthest(flat, at, s.count(20*time.Millisecond))
		b := ecg.Beat{Peak: s.time(at)}
		if at >= reach && at+reach < len(flat) {
			b.Onset, b.Offset = s.time(secondTurn(flat, at, -1, reach)), s.time(secondTurn(flat, at, 1, reach))
		}
		beats = append(beats, b)
	}
	return beats
}

func needleThreshold(needle []float32, period int) []float32 {
	const reach = 3
	var tops []float32
	for part := range slices.Chunk(needle, period) {
		tops = append(tops, slices.Max(part))
	}
	threshold := make([]float32, len(needle))
	for p := range tops {
		usual := filter.Median(slices.Clone(tops[max(p-reach, 0):min(p+reach+1, len(tops))]))
		filter.Fill(threshold[p*period:min((p+1)*period, len(needle))], usual/12)
	}
	return threshold
}

// secondTurn walks from a peak down to the Q or S wave and up again, and returns
// the first sample past the second turn, as the paper's loops do.
func secondTurn(x []float32, peak, direction, reach int) int {
	sign := float32(math.Copysign(1, float64(x[peak])))
	level := func(j int) float32 { return sign * x[peak+direction*j] }
	j, steepest := 1, float32(0)
	for ; j < reach && (level(j) <= level(j-1) || level(j) > level(0)/2); j++ {
		steepest = max(steepest, level(j-1)-level(j))
	}
	for j < reach && level(j)-level(j-1) > steepest/25 {
		j++
	}
	return peak + direction*j
}
