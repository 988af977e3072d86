package class

import (
	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// settleParoxysms sets right the stretches of fast conducted beats, which are too long
// for a beat's features to span. An ectopic rhythm starts from one beat to the
// next, and the sinus node never does. The beats that were given a class keep it.
func settleParoxysms(beats, given timeline) {
	set := func(from, to int, was, now ecg.BeatClass) {
		for k := from; k < to; k++ {
			if b := &beats[k]; b.Class == was && given[k].Class == 0 {
				b.Class, b.Kind = now, KindOf(now)
			}
		}
	}
	for from, to := range stretches(len(beats), 1, func(i int) bool { return beats[i].Class == ecg.ClassS }) {
		if !beats.abrupt(from, to) {
			set(from, to, ecg.ClassS, ecg.ClassN)
		}
	}
	for from := 2; from < len(beats); from++ {
		if to := beats.paroxysm(from); to > from {
			set(from, to, ecg.ClassN, ecg.ClassS)
			from = to
		}
	}
}

// abrupt reports whether a stretch of beats starts or ends with a step in the interval.
func (t timeline) abrupt(from, to int) bool {
	step := float32(0.92)
	if to-from >= 3 {
		step = 0.87
	}
	return t.interval(from) < step*max(t.interval(from-1), t.interval(from-2)) || step*t.interval(to) > t.interval(to-1)
}

// paroxysm returns the end of a regular tachycardia that leaps up at a beat, or else that beat.
// Its first beats may be wide, since a bundle branch takes a while to keep up.
func (t timeline) paroxysm(from int) (to int) {
	const slowestS, leap, settle, mostUnrest = 0.55, 0.75, 4, 0.08
	if own := t.interval(from); own > 1.1*slowestS || own > 0.85*t.interval(from-1) || t.mean(from, from+settle) > slowestS {
		return from
	}
	basic, usual := t.paceOf(from, -1).basic, t.mean(from, from+settle)
	if usual > leap*basic {
		return from
	}
	var unrest float32
	conducted := 0
	for to = from + 1; to < len(t); to++ {
		interval := t.interval(to)
		ended := interval > 1.25*usual && (interval > 0.9*basic || t.interval(to+1) > 1.25*usual)
		if ended || usual > min(1.1*slowestS, 0.85*basic) {
			break
		}
		unrest, usual = unrest+filter.Abs(interval-t.interval(to-1))/usual, usual+(interval-usual)/8
		if c := t[to].Class; c == ecg.ClassN || c == ecg.ClassS {
			conducted++
		}
	}
	if count := to - from; count <= settle+1 || unrest >= mostUnrest*float32(count) || 4*conducted < 3*count {
		return from
	}
	return to
}
