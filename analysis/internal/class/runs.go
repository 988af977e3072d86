package class

import (
	"iter"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// stretches yields the bounds of each stretch of at least so many numbers under count that belong.
func stretches(count, least int, belongs func(int) bool) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < count; from++ {
			to := from
			for to < count && belongs(to) {
				to++
			}
			if to-from >= least && !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// poolRuns judges odd beats in a row together. One by one they look like noise,
// since a fast run leaves no quiet moment and often changes its shape.
func (p *page) poolRuns(all []odds) {
	const fastOdds = 1
	fast := func(k int) bool { return p.all.interval(p.first+k) < 0.8*p.interval }
	for from, to := range stretches(len(all), 3, func(k int) bool { return p.members[k].usual.likeness < 0.88 && all[k].ventricular > 1-sure }) {
		var ventricular, artefact, fastShare float32
		for k, share := from, 1/float32(to-from); k < to; k++ {
			ventricular, artefact = ventricular+share*all[k].ventricular, artefact+share*all[k].artefact
			if fast(k) {
				fastShare += share
			}
		}
		if fastShare > 0.74 && artefact < 0 {
			ventricular += fastOdds
		}
		for k := from; k < to; k++ {
			if fast(k) || k > from && k < to-1 {
				all[k].ventricular = max(all[k].ventricular, ventricular+0.3*all[k].ventricular)
			}
		}
	}
}

// doubtRuns takes back the couplets and runs that noise explains better.
func (p *page) doubtRuns(verdicts []verdict) {
	found := func(k int) bool {
		return (verdicts[k].class == ecg.ClassV || verdicts[k].class == ecg.ClassF) && p.all[p.first+k].Class == 0
	}
	for from, to := range stretches(len(verdicts), 2, found) {
		if p.overrun || !p.looksLikeNoise(from, to) {
			continue
		}
		for k := from; k < to; k++ {
			verdicts[k].class = ecg.ClassQ
		}
	}
}

func (p *page) looksLikeNoise(from, to int) bool {
	// How much each beat is like the one before, at most and on average.
	var most, mean, sway float32
	for k, share := from+1, 1/float32(to-from-1); k < to; k++ {
		alike := match(p.members[k-1].form, p.members[k].form).likeness
		most, mean, sway = max(most, alike), mean+share*alike, sway+share*p.sway(k, 2)
	}
	first, end, sharpness := p.first+from, p.first+to, p.members[from].group.sharpness
	interval := p.all.mean(first-1, end-1)
	same := func(other float32) bool { return filter.Abs(other/interval-1) < 0.12 }
	marchesOn := same(p.all.mean(first-4, first-1)) && same(p.all.interval(end)) && same(p.all.mean(end, end+3))
	switch {
	case marchesOn && mean < 0.9 && sharpness > bluntest:
		return true
	case to-from < 3:
		return false
	case len(p.groups) == mostGroups && interval > 0.75*p.interval && mean < 0.95 && sharpness > 0.5:
		return true // neither fast nor blunt, in a page full of shapes
	}
	return most < 0.9 && sway > 0.4 // no two alike, on a baseline that heaves
}
