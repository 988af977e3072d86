package beat

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/shape"
)

const (
	// shortestPause is the interval from which the signal must show that no beat hides in it.
	shortestPause = 1900 * time.Millisecond
	// qrsReach is how far a QRS complex may lie from its peak.
	qrsReach = 160 * time.Millisecond
	// lowVoltageUV is the envelope of a small QRS complex.
	lowVoltageUV = 250
	// sight is how far from a moment the beats lie that it is judged against.
	sight = 3 * period
)

// gap is an interval that is long, or much longer than those beside it.
type gap struct {
	// Span runs between the beats' peaks, or from or to an end of the view.
	ecg.Span
	next int // the index of the beat after it
	// stray are the times of those at its ends that look like no beat near them, if it is as long as a pause.
	stray []time.Duration
}

func (v *view) gaps(beats []ecg.Beat) (gaps []gap) {
	whole := ecg.Span{Start: max(v.start, 0), End: min(v.start+time.Duration(len(v.powers))*frame, v.layout.Duration())}
	for i := range len(beats) + 1 {
		g := gap{Span: whole, next: i}
		if i > 0 {
			g.Start = beats[i-1].Peak
		}
		if i < len(beats) {
			g.End = beats[i].Peak
		}
		odd := i > 1 && i+1 < len(beats) && 5*g.Length() > 4*(beats[i+1].Peak-beats[i-2].Peak-g.Length())
		if odd || g.Length() >= shortestPause || len(beats) == 0 {
			for _, b := range beats[max(i-1, 0):min(i+1, len(beats))] {
				if g.Length() >= shortestPause && !v.resembles(b.Peak, g.within(beats, 4, b.Peak)) {
					g.stray = append(g.stray, b.Peak)
				}
			}
			gaps = append(gaps, g)
		}
	}
	return gaps
}

// within returns the beats, up to so many on each side of a gap, that are in sight of a time.
func (g gap) within(beats []ecg.Beat, count int, t time.Duration) []ecg.Beat {
	return ecg.BeatsIn(beats[max(g.next-count, 0):min(g.next+count, len(beats))], ecg.Span{Start: t - sight, End: t + sight})
}

// drownedGaps finds the parts of gaps that are no sure pauses: hum or noise has
// set in, or there are waves as tall as beats, or beats could hide in the floor.
// It also notes the lead's bursts.
func (v *view) drownedGaps(channel int, beats []ecg.Beat, gaps []gap) (spans []ecg.Span) {
	const tReach, plainHissUV = 600 * time.Millisecond, 30
	l := &v.leads[channel]
	l.bursts = l.bursts[:0]
	for _, g := range gaps {
		inner := ecg.Span{Start: g.Start + qrsReach, End: g.End - qrsReach}
		for start := inner.Start.Truncate(period); start < inner.End; start += period {
			part := ecg.Span{Start: max(start, inner.Start), End: min(start+period, inner.End)}
			// A sliver at either end is judged with what lies next to it.
			judged := ecg.Span{Start: max(min(part.Start, part.End-period/2), inner.Start), End: min(max(part.End, part.Start+period/2), inner.End)}
			hiss := v.hiss(channel, judged)
			if g.Length() < shortestPause && hiss < l.height[v.frameAt(part.Start)/periodFrames]/12 {
				continue
			}
			usual := v.usual(channel, g.within(beats, 2, start+period/2), part.Start, g.Length() >= shortestPause)
			if slices.ContainsFunc(g.stray, func(t time.Duration) bool { return (t - start - period/2).Abs() < sight }) {
				usual.height = min(usual.height, lowVoltageUV) // it may be an artefact, and the true beats small
			}
			if v.stirs(channel, g, judged, usual) {
				l.bursts = append(l.bursts, part)
			}
			drowned := hiss > max(2.5*usual.hiss, min(0.12*usual.height, plainHissUV))
			from, to := v.frameAt(max(judged.Start, g.Start+tReach)), v.frameAt(judged.End)
			if drowned || g.Length() >= shortestPause && (!l.still(from, to, usual.height) || v.rivals(l, from, to, g, beats)) {
				spans = append(spans, part)
			}
		}
	}
	return spans
}

// blockedGaps finds the slow intervals through which a lead shows nothing, not even the beats at
// their ends. Its amplifier is blocked, and beats that are small in the other leads may be lost.
func (v *view) blockedGaps(beats []ecg.Beat) (spans []ecg.Span) {
	const slow, blockedShare = 1400 * time.Millisecond, 0.08
	for i := 1; i < len(beats); i++ {
		interval := between(beats, i, qrsReach, 0)
		if rr := beats[i].Peak - beats[i-1].Peak; rr < slow || rr >= shortestPause {
			continue
		}
		from, to := v.frameAt(interval.Start-2*qrsReach), v.frameAt(interval.End+2*qrsReach)
		for k := range v.leads {
			l := &v.leads[k]
			if top := filter.Highest(l.envelope[from:to]); top > 0 && top < blockedShare*l.height[from/periodFrames] {
				spans = append(spans, interval)
			}
		}
	}
	return spans
}

// rivals reports whether a short pause has, between two frames, a wave too tall for a P wave beside
// the smallest beat near it. Where beats change in size so much, a few may have been missed.
func (v *view) rivals(l *lead, from, to int, g gap, beats []ecg.Beat) bool {
	const short, pEnvelopeUV = 3500 * time.Millisecond, 40
	if from >= to || g.Length() >= short {
		return false
	}
	top := filter.Highest(l.envelope[from:to])
	return top > max(pEnvelopeUV, noiseContrast*l.floor[(from+to)/2/cellFrames]) && slices.ContainsFunc(g.within(beats, 2, g.Start+g.Length()/2), func(b ecg.Beat) bool {
		return top > faintShare*l.peakNear(v.frameAt(b.Peak))
	})
}

// still reports whether no beat of some height, narrow or wide, can lie between two frames.
func (l *lead) still(from, to int, height float32) bool {
	const quietUV, quietSwellUV = 8, 60
	if from >= to {
		return true
	}
	floor := l.floor[(from+to)/2/cellFrames]
	return filter.Highest(l.envelope[from:to]) <= 0.6*height && l.swell(from, to) <= min(max(0.2*height, quietSwellUV), 0.6*height) &&
		floor < min(max(height/14, quietUV), height/noiseContrast)
}

// swell is the mean size of the bulges between two frames.
func (l *lead) swell(from, to int) float32 {
	var sum, count float32
	for at := max(2*from, 10); at < min(2*to, len(l.smooth)-10); at += 2 {
		if b := bulge(l.smooth, at); filter.Finite(b) {
			sum, count = sum+filter.Abs(b), count+1
		}
	}
	return sum / max(count, 1)
}

// usual is the height and hiss of a lead with beats: as held at a time, or else as at some beats.
// Its bursts matter only in a long gap.
func (v *view) usual(channel int, beats []ecg.Beat, t time.Duration, long bool) (usual hold) {
	p := v.frameAt(t) / periodFrames
	if held := v.holds[p]; held != nil {
		// The scale may come from an artefact, beside which any noise would seem quiet.
		const tallestUV, loudestHissUV = 1200, 120
		return hold{height: min(held[channel].height, tallestUV), hiss: min(held[channel].hiss, loudestHissUV), burst: min(held[channel].burst, loudestHissUV), floor: held[channel].floor}
	}
	var heights, hisses, bursts, floors ranking
	for _, b := range beats {
		heights.add(v.leads[channel].peakNear(v.frameAt(b.Peak)))
		floors.add(v.leads[channel].floor[v.frameAt(b.Peak)/cellFrames])
		around := ecg.Span{Start: b.Peak - 2*cell, End: b.Peak + 2*cell}
		hisses.add(v.hiss(channel, around))
		if long {
			bursts.add(v.burst(channel, around))
		}
	}
	lower := max(hisses.count-1, 0) / 2
	return hold{height: heights.median(), hiss: hisses.at(lower), burst: bursts.at(lower), floor: floors.at(lower)}
}

// resembles reports whether the complex at a time has the shape of one of some other beats.
func (v *view) resembles(at time.Duration, beats []ecg.Beat) bool {
	const sameShape = 0.9
	v.read(&v.shape, v.tickAt(at), 0)
	return slices.ContainsFunc(beats, func(b ecg.Beat) bool {
		v.read(&v.search.other, v.tickAt(b.Peak), 0)
		return b.Peak != at && shape.Match(v.shape, v.search.other).Correlation > sameShape
	})
}

// isMiniature reports whether the wave at a time is one of some beats at another
// gain, in the lead where it stands out most.
func (v *view) isMiniature(t time.Duration, beats []ecg.Beat) bool {
	l := &v.leads[0]
	for i := range v.leads {
		if v.leads[i].contrast(v.frameAt(t)) > l.contrast(v.frameAt(t)) {
			l = &v.leads[i]
		}
	}
	return slices.ContainsFunc(beats, func(b ecg.Beat) bool {
		small, usual := v.tickAt(t)-waveBefore, v.tickAt(b.Peak)-waveBefore
		return min(small, usual) >= 0 && max(small, usual)+waveTicks <= len(l.smooth) && miniature(l.smooth[usual:], l.smooth[small:])
	})
}

// searchBack adds the beats that a sudden fall of gain has hidden in the gaps.
// However small, they have all the waves of their neighbours.
func (v *view) searchBack(beats []ecg.Beat, eager bool) []ecg.Beat {
	const after, before = 320 * time.Millisecond, 280 * time.Millisecond
	s := &v.search
	var found []ecg.Beat
	for _, g := range v.gaps(beats) {
		for at := v.frameAt(g.Start + after); at < v.frameAt(g.End-before) && (eager || g.Length() >= shortestPause); at++ {
			height := s.sum[at]
			if height <= s.sum[at+1] || height < s.sum[at-1] {
				continue
			}
			if near := s.sum[at-refractory : min(at+refractory, len(s.sum))]; height < filter.Highest(near) || height < noiseContrast*slices.Min(near) {
				continue
			}
			if peak := v.peakAt(at); v.isMiniature(peak, g.within(beats, 3, peak)) {
				found = append(found, ecg.Beat{Peak: peak})
				at += refractory
			}
		}
	}
	if len(found) > 0 {
		beats = append(beats, found...)
		slices.SortFunc(beats, func(a, b ecg.Beat) int { return cmp.Compare(a.Peak, b.Peak) })
	}
	return beats
}

// dropSteps takes out the beats at the ends of long gaps that are only a jump
// of the baseline, as when an electrode comes off or goes back on.
func (v *view) dropSteps(beats []ecg.Beat) []ecg.Beat {
	var steps []time.Duration
	for _, g := range v.gaps(beats) {
		steps = append(steps, slices.DeleteFunc(g.stray, func(t time.Duration) bool { return !v.jumps(t) })...)
	}
	return slices.DeleteFunc(beats, func(b ecg.Beat) bool { return slices.Contains(steps, b.Peak) })
}

// jumps reports whether, in the lead that moves most at a time, the level does
// not come back, or hum or noise starts or ends.
func (v *view) jumps(t time.Duration) bool {
	const reach, pastT = 14, 60
	at, most := v.tickAt(t), 0
	for i := range v.leads {
		if v.leads[i].peakNear(at/2) > v.leads[most].peakNear(at/2) {
			most = i
		}
	}
	l := &v.leads[most]
	if at < reach || at+pastT >= len(l.smooth) {
		return false
	}
	x := l.smooth[at-reach : at+reach+1]
	before, after := v.hiss(most, ecg.Span{Start: t - 2*cell, End: t}), v.hiss(most, ecg.Span{Start: t, End: t + 2*cell})
	returns := filter.Abs(x[2*reach]-x[0]) < 0.7*swing(x) || filter.Abs(l.smooth[at+pastT]-x[0]) < 0.4*swing(x)
	return !returns || max(before, after) > max(5*min(before, after), l.peakNear(at/2)/4)
}

// flat finds where every lead is a flat line: dead, or readable but without
// beats or P waves, for longer than a pause between two beats is likely to be.
func (s *survey) flat(beats []ecg.Beat, dead, hidden []ecg.Span, length time.Duration) []ecg.Span {
	const longestArrest, besideNoise, edge = 10 * time.Second, 3 * time.Second, 300 * time.Millisecond
	flat := slices.DeleteFunc(dead, func(s ecg.Span) bool { return s.Length() < min(shortestPause, length) })
	for i := range len(beats) + 1 {
		interval := between(beats, i, edge, length)
		if interval.Length() < besideNoise {
			continue
		}
		for _, part := range ecg.Without([]ecg.Span{interval}, hidden) {
			// Beside noise, only P waves show that the leads are on.
			cut := part != interval
			if part.Length() >= besideNoise && (cut || part.Length() > longestArrest) && s.featureless(part) ||
				cut && part.Length() >= 2*besideNoise && !s.steadyWaves(part, make([][]ecg.Span, s.leads)) {
				flat = append(flat, part)
			}
		}
	}
	return ecg.Union(flat)
}

// between is the time before the beat at an index, back to the last beat or the start, less an edge at each beat.
func between(beats []ecg.Beat, next int, edge, length time.Duration) ecg.Span {
	interval := ecg.Span{End: length}
	if next > 0 {
		interval.Start = beats[next-1].Peak + edge
	}
	if next < len(beats) {
		interval.End = beats[next].Peak - edge
	}
	return interval
}

// featureless reports whether in no lead most periods have a wave that stands out of the noise.
func (s *survey) featureless(span ecg.Span) bool {
	const waveContrast, smallestUV, restlessUV = 6, 6, 12
	from, to := periodsTo(span.Start), int(span.End/period)
	for i := range s.leads {
		count := 0
		for p := from; p < to; p++ {
			if l := s.at(p)[i]; l.top > max(waveContrast*l.floor, smallestUV) || l.floor > restlessUV {
				count++
			}
		}
		if 2*count > max(to-from, 0) {
			return false
		}
	}
	return true
}
