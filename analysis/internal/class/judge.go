package class

import (
	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// verdict is a beat's class. It is doubtful if V and another class were both
// likely, and such beats get templates of their own for the reviewer to settle.
type verdict struct {
	class    ecg.BeatClass
	doubtful bool
}

// judge gives a verdict for each of a page's members.
func (m *Model) judge(p *page) []verdict {
	verdicts, all := make([]verdict, len(p.members)), make([]odds, len(p.members))
	var r row
	for k := range p.members {
		if all[k], verdicts[k].class = plainOdds, p.evident(k); verdicts[k].class == 0 {
			p.describe(&r, k)
			all[k] = m.odds(r.values, &p.members[k])
		}
	}
	p.poolShapes(all)
	p.poolRuns(all)
	for k := range verdicts {
		if verdicts[k].class == 0 {
			verdicts[k] = p.verdict(k, all[k])
		}
	}
	p.markFusions(verdicts, all)
	p.doubtRuns(verdicts)
	return verdicts
}

// evident is the class of a member about which the trees need not be asked, or else 0.
func (p *page) evident(k int) ecg.BeatClass {
	switch m, given := &p.members[k], p.all[p.first+k].Class; {
	case given != 0:
		return given
	case p.paced(k):
		return ecg.ClassP
	case p.overrun && m.group.interval < 0.55 && m.group.sharpness < 1.15*p.conducted[0].sharpness:
		return ecg.ClassV
	case m.group != m.group.reference && m.group.tachycardia() && m.group.contrast.likeness < 0.8 && !m.stray():
		return ecg.ClassV // deep in a tachycardia no beat is early, which the trees would hold against it
	case !m.form.whole() && m.usual.likeness < 0.7:
		return ecg.ClassQ
	case !m.form.whole() || p.plain(k):
		return ecg.ClassN
	}
	return 0
}

// plain reports whether a member has the conducted shape and is on time.
func (p *page) plain(k int) bool {
	m, i := &p.members[k], p.first+k
	interval := p.all.interval(i)
	return m.group == m.group.reference && m.usual.likeness >= min(0.95, max(1-3*m.group.habit.unlike, sameShape)) &&
		interval >= 0.93*p.all.interval(i-1) && interval >= 0.88*p.interval && interval >= 0.85*p.all.interval(i+1)
}

func (p *page) paced(k int) bool {
	m := &p.members[k]
	if m.group.isPaced() {
		return !m.stray() || p.all[p.first+k].Kind == ecg.Paced
	}
	// A spike is not seen in every beat, but a pacemaker keeps time.
	usual := m.group.reference
	return usual.isPaced() && m.group.spread > 0.8*usual.spread && filter.Abs(p.all.interval(p.first+k)/p.interval-1) < 0.08
}

// poolShapes draws a beat's odds of V towards those of the beats of its shape.
func (p *page) poolShapes(all []odds) {
	const pull, interpolatedOdds = 0.4, 3
	means := map[*group]float32{}
	for k := range p.members {
		if m := &p.members[k]; !m.stray() && m.group != m.group.reference {
			means[m.group] += all[k].ventricular / float32(m.group.count)
		}
	}
	for k := range p.members {
		m := &p.members[k]
		if m.stray() || m.group == m.group.reference {
			continue
		}
		all[k].ventricular += pull * (means[m.group] - all[k].ventricular)
		// A beat from the atria resets the rhythm, so one that fits between two others is from the ventricles.
		if m.odd() && all[k].supraventricular > 0 && m.group.count >= 2 && p.all.interpolated(p.first+k) {
			all[k].ventricular += interpolatedOdds
		}
	}
}

func (p *page) verdict(k int, o odds) verdict {
	v := verdict{ecg.ClassN, o.ventricular > -2 && o.ventricular < 1.5}
	switch {
	case o.ventricular > 0:
		v.class = ecg.ClassV
	case o.artefact > 0:
		v.class = ecg.ClassQ
	case o.supraventricular <= -0.3:
	// After an interpolated beat the next one is on time, for all its short interval.
	case k == 0 || !p.members[k-1].odd() || !p.all.interpolated(p.first+k-1):
		v.class = ecg.ClassS
	}
	return v
}

// markFusions finds the beats that come on time after a P wave, with a shape
// between the conducted one and the page's commonest ventricular one.
func (p *page) markFusions(verdicts []verdict, all []odds) {
	var ventricular *group
	for k := range p.members {
		if g := p.members[k].group; all[k].ventricular > 2 && g.contrast.likeness < 0.7 && g.count >= 3 && (ventricular == nil || g.count > ventricular.count) {
			ventricular = g
		}
	}
	for k := 0; k < len(p.members) && ventricular != nil; k++ {
		m, i, class := &p.members[k], p.first+k, verdicts[k].class
		open := (class == ecg.ClassN || class == ecg.ClassV) && p.all[i].Class == 0 && m.group != ventricular && all[k].ventricular > 0.5-sure
		nearer := ventricular.contrast.likeness + 0.1
		if open && min(m.pWave, m.group.reference.habit.pWave) >= 0.6 && p.all.interval(i) >= 0.85*p.interval &&
			m.usual.likeness > nearer && m.usual.likeness < 0.95 && match(ventricular.form, m.form).likeness > nearer {
			verdicts[k].class = ecg.ClassF
		}
	}
}
