package beat

import (
	"iter"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// hiss is about the RMS of hum and muscle noise, which the low-pass has taken
// out. It is the median over parts of a span, so that a wave does not count.
func (v *view) hiss(channel int, span ecg.Span) float32 {
	const parts = 7
	var powers ranking
	for power := range v.bendPowers(channel, span, parts) {
		powers.add(power)
	}
	return filter.Sqrt(powers.median()) / 2
}

// burst is the loudest hiss in a span that lasts longer than a QRS complex or a pacing spike can.
func (v *view) burst(channel int, span ecg.Span) float32 {
	const part = 64 * time.Millisecond
	var last [5]float32
	loudest, count := float32(0), 0
	for power := range v.bendPowers(channel, span, int(span.Length()/part)) {
		last[count%len(last)] = power
		loudest, count = max(loudest, slices.Min(last[:])), count+1
	}
	return filter.Sqrt(loudest) / 2
}

// bendPowers cuts a span into parts, and gives the power around 55 Hz of each that is valid.
func (v *view) bendPowers(channel int, span ecg.Span, parts int) iter.Seq[float32] {
	const halfCycleS = 0.009
	return func(yield func(float32) bool) {
		raw, lag := v.block.Samples[channel], max(int(halfCycleS*v.layout.RateHz+0.5), 1)
		from, to := max(int(v.layout.Sample(span.Start)-v.block.First), 0), min(int(v.layout.Sample(span.End)-v.block.First), len(raw)-2*lag)
		size := (to - from) / max(parts, 1)
		for k := 0; k < parts && size > 0; k++ {
			x := raw[from+k*size:]
			v.bends = append(v.bends[:0], x[lag:][:size]...)
			filter.AddScaled(v.bends, -0.5, x)
			filter.AddScaled(v.bends, -0.5, x[2*lag:])
			if power := filter.Dot(v.bends, v.bends); filter.Finite(power) && !yield(power/float32(size)) {
				return
			}
		}
	}
}

// stirs reports whether a part of a long gap has a burst that the beats had not, or that
// comes and goes: of muscle noise, or of the rough waves of a moving electrode.
func (v *view) stirs(channel int, g gap, part ecg.Span, usual hold) bool {
	const (
		pastT, brief                       = 900 * time.Millisecond, 8 * time.Second
		rise, peakOverHiss                 = 2, 1.5
		faintUV, plainUV, roughUV, swellUV = 6, 10, 15, 30
	)
	if part.Start = max(part.Start, g.Start+pastT); g.Length() < shortestPause {
		return false
	}
	l, from, to := &v.leads[channel], v.frameAt(part.Start), v.frameAt(part.End)
	if g.Length() < brief {
		// Noise that the beat at either end has too did not come with the loss of a lead.
		for _, beside := range []ecg.Span{{Start: g.Start - period/2, End: g.Start}, {Start: g.End, End: g.End + period/2}} {
			usual.burst = max(usual.burst, v.burst(channel, beside))
			usual.floor = max(usual.floor, l.floor[v.frameAt(beside.Start+period/4)/cellFrames])
		}
	}
	if from < to && l.floor[(from+to)/2/cellFrames] > max(rise*usual.floor, roughUV) && l.swell(from, to) > swellUV {
		return true
	}
	burst := v.burst(channel, part)
	if g.Length() < brief {
		// A twitch must not hide a short pause, which has too few P waves to vouch for it.
		return burst > max(rise*usual.burst, plainUV)
	}
	quiet := max(usual.burst, plainUV) // a faint and even hiss may be that of asystole
	for start := part.Start - period; start < part.End+period && burst > faintUV; start += period / 2 {
		if hiss := v.hiss(channel, ecg.Span{Start: start, End: start + period/2}); hiss > 0 {
			quiet = min(quiet, peakOverHiss*hiss)
		}
	}
	return burst > max(rise*quiet, faintUV)
}

// amidBursts finds the time without beats that has bursts in some lead, and the
// rests between them. A lead that has come off looks so. It is a pause only if P waves go on in it.
func (s *survey) amidBursts(beats []ecg.Beat, bursts [][]ecg.Span, hidden []ecg.Span, length time.Duration) (loose []ecg.Span) {
	// A long rest may be asystole. So may the first, as convulsions follow an arrest after some seconds.
	const firstRest, longRest = 7 * time.Second, 20 * time.Second
	inAny, last := ecg.Union(slices.Concat(bursts...)), -1
	for _, burst := range inAny {
		next := beatAt(beats, burst.Start)
		if next == last {
			continue
		}
		last = next
		interval := between(beats, next, qrsReach, length)
		for _, part := range ecg.Without([]ecg.Span{interval}, hidden) {
			if s.steadyWaves(part, bursts) {
				continue
			}
			rests := slices.DeleteFunc(ecg.Without([]ecg.Span{part}, inAny), func(rest ecg.Span) bool {
				return rest.Length() < longRest && (rest.Start > interval.Start || rest.Length() < firstRest)
			})
			loose = append(loose, ecg.Without([]ecg.Span{part}, rests)...)
		}
	}
	return loose
}

// steadyWaves reports whether some lead has a wave of one size, clear of the
// noise, in most periods of a span that are free of its own bursts.
func (s *survey) steadyWaves(span ecg.Span, bursts [][]ecg.Span) bool {
	const waveContrast, sameSize = 6, 1.35
	for i := range s.leads {
		steady, pairs := 0, 0
		for _, rest := range ecg.Without([]ecg.Span{span}, bursts[i]) {
			for p := periodsTo(rest.Start) + 1; p < int(rest.End/period); p++ {
				a, b := s.at(p - 1)[i], s.at(p)[i]
				if pairs++; min(a.contrast(), b.contrast()) > waveContrast && max(a.top, b.top) < sameSize*min(a.top, b.top) {
					steady++
				}
			}
		}
		if 2*steady > pairs {
			return true
		}
	}
	return false
}
