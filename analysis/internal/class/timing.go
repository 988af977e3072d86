package class

import (
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// timeline is all the beats of a recording.
type timeline []ecg.Beat

// interval is the seconds before beat i. Past an end it is the nearest that there is.
func (t timeline) interval(i int) float32 {
	if len(t) < 2 {
		return 1
	}
	i = min(max(i, 1), len(t)-1)
	return float32(min(max(t[i].Peak-t[i-1].Peak, 100*time.Millisecond), 4*time.Second)) / float32(time.Second)
}

// mean is the mean interval from one beat to another.
func (t timeline) mean(from, to int) float32 {
	if from, to = max(from, 0), min(to, len(t)-1); from >= to {
		return t.interval(from)
	}
	return min(max(float32(t[to].Peak-t[from].Peak)/float32(time.Second)/float32(to-from), 0.1), 3)
}

// pace is the basic rhythm to one side of a beat.
type pace struct {
	// median is that of all intervals, and basic that of those which no early beat bounds.
	median, basic float32
	// unrest is the median change from one interval to the next, and calm a low one, over the median.
	unrest, calm float32
}

// paceOf looks back from beat i if step is −1, and ahead if it is 1.
func (t timeline) paceOf(i, step int) pace {
	const reach = 9
	var all, changes, room [reach]float32
	basic := room[:0]
	for k := range all {
		at := i + step*(k+1) + max(step, 0)
		earlier, before, own, after := t.interval(at-2), t.interval(at-1), t.interval(at), t.interval(at+1)
		all[k], changes[k] = own, filter.Abs(own-t.interval(at+step))
		if early, late := own < 0.88*before && own < 0.88*after, before < 0.88*earlier && before < 0.88*own; !early && !late {
			basic = append(basic, own)
		}
	}
	p := pace{median: filter.Median(all[:])}
	p.unrest = filter.Median(changes[:]) / p.median
	p.calm, p.basic = changes[1]/p.median, filter.Median(basic)
	if len(basic) < 2 {
		p.basic = all[reach*3/4]
	}
	return p
}

// interpolated reports whether a beat lies between two that keep the basic rhythm.
func (t timeline) interpolated(i int) bool {
	basic := t.paceOf(i, -1).basic
	return t.interval(i)+t.interval(i+1) < 1.25*basic && filter.Abs(t.interval(i+2)/basic-1) < 0.15
}

// disorder is how far the intervals around a beat lie from their nearest match
// among the four before. It is low in bigeminy and trigeminy, and high in fibrillation.
func (t timeline) disorder(i int) float32 {
	const reach, back = 12, 4
	var intervals [2*reach + back]float32
	for k := range intervals {
		intervals[k] = t.interval(i - reach - back/2 + k)
	}
	var sum float32
	for k := back; k < len(intervals); k++ {
		least := 0.1 * intervals[k]
		for _, other := range intervals[k-back : k] {
			least = min(least, filter.Abs(other-intervals[k]))
		}
		sum += least / intervals[k]
	}
	return sum / (2 * reach)
}

// brink is the nearest place, to one side of a beat, where the rhythm is clearly slower.
type brink struct {
	// beats lie between, and step is the slower interval over the one beside it.
	beats, step float32
	// beyond is the beat's interval over those past the brink.
	beyond float32
}

// brinkOf finds where the run that beat i may be part of starts or ends.
func (t timeline) brinkOf(i, step int) brink {
	const reach = 40
	own := t.interval(i)
	for k := 1; k <= reach; k++ {
		if at := i + step*k; t.interval(at) > 1.2*own {
			return brink{float32(k), t.interval(at) / t.interval(at-step), own / min(t.interval(at), max(t.interval(at+step), t.interval(at+2*step)))}
		}
	}
	return brink{reach + 1, 1, 1}
}
