package class

import (
	"context"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

// pTicks is the length of the window, before the QRS complex, that holds the P wave.
const pTicks = 24

// habit is how the beats of a reference usually differ from it, as medians.
type habit struct {
	unlike float32 // 1 − likeness
	pWave  float32 // correlation
	pOff   float32 // distance
	noise  float32
}

// pFrom is where the P wave's window starts.
func (g *group) pFrom() int { return max(g.onset, -15) - 2 - pTicks }

// claim is highest for the conducted beat: the one most often on time, and the narrower of two.
func (g *group) claim() float32 {
	return (float32(g.onTime) + float32(g.count)/10) / (g.spread * g.spread)
}

func (p *page) leader() *group {
	best := p.groups[0]
	for _, g := range p.groups {
		if g.claim() > best.claim() {
			best = g
		}
	}
	return best
}

// survey finds the patient's usual beat in samples from all over the recording,
// for the pages that a ventricular rhythm fills. It is nil if there are no beats.
func survey(ctx context.Context, in Input, plan block.Plan) (*group, error) {
	const samples, reach = 15, 10 * time.Second
	leaders := make([]*group, min(samples, (len(in.Beats)+19)/20))
	plan.Progress = nil
	err := plan.Parallel(ctx, len(leaders), func() func(int) error {
		p := newPage(in)
		return func(i int) error {
			middle := in.Beats[(2*i+1)*len(in.Beats)/(2*len(leaders))].Peak
			if err := p.load(ecg.Span{Start: middle - reach, End: middle + reach}); err != nil {
				return err
			}
			leaders[i] = p.leader()
			leaders[i].habit = p.habitOf(leaders[i])
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	var usual *group
	most := float32(-1)
	for _, g := range leaders {
		var support float32
		for _, other := range leaders {
			// Samples are drawn by beats, so a fast rhythm must not count by them again.
			if likeness := match(g.form, other.form).likeness; likeness > 0.7 {
				support += likeness * other.claim() * other.interval * min(other.interval, 0.6) * (0.5 + max(other.habit.pWave, 0))
			}
		}
		if g.tachycardia() {
			support /= 1000
		}
		if support > most {
			usual, most = g, support
		}
	}
	return usual, nil
}

func (p *page) habitOf(g *group) habit {
	const sampled = 15
	var unlike, pWave, pOff, noise []float32
	seen := 0
	for i := range p.members {
		m := &p.members[i]
		if m.group != g || m.stray() {
			continue
		}
		if seen++; seen%(1+g.count/sampled) == 0 {
			wave := over(g.form, m.form, g.pFrom(), pTicks, m.fit.shift)
			unlike, noise = append(unlike, 1-m.fit.likeness), append(noise, m.form.noisiness(g.form).overall)
			pWave, pOff = append(pWave, wave.correlation()), append(pOff, wave.distance())
		}
	}
	return habit{filter.Median(unlike), filter.Median(pWave), filter.Median(pOff), filter.Median(noise)}
}

// refer chooses the page's conducted groups, and holds each other group against the nearest of them.
func (p *page) refer(usual *group) {
	const kin = 0.8
	main := usual
	for _, g := range p.groups {
		if g.count >= min(4, usual.count) && (main == usual || g.claim() > main.claim()) && g.isPaced() == usual.isPaced() &&
			g.spread < 1.25*usual.spread && match(usual.form, g.form).likeness >= kin {
			main = g
		}
	}
	if p.overrun = usual.tachycardia(); main != usual {
		main.habit = p.habitOf(main)
	}
	p.conducted = append(p.conducted, main)
	for _, g := range p.groups {
		if g != main && p.conducts(g, main) {
			g.habit, p.conducted = p.habitOf(g), append(p.conducted, g)
		}
	}
	for _, g := range p.groups {
		best := fit{likeness: -2}
		for _, c := range p.conducted {
			if f := match(c.form, g.form); f.likeness > best.likeness && (c == main || !c.isPaced()) || c == g {
				best, g.reference = f, c
			}
		}
		g.contrast = contrastOf(g.reference, g.form, g.build, best)
	}
	for i := range p.members {
		m := &p.members[i]
		reference := m.group.reference
		if m.usual = m.fit; m.group != reference {
			m.usual = match(reference.form, m.form)
		}
		m.pWave = over(reference.form, m.form, reference.pFrom(), pTicks, m.usual.shift).correlation()
	}
}

// conducts reports whether a group is another shape of the basic rhythm: a change
// of posture, a bundle branch block or pre-excitation.
func (p *page) conducts(g, main *group) bool {
	if g.count < 5 || g.before < 0.93 {
		return false
	}
	steady := 2*g.following >= g.count
	fast := g.interval < 0.8*main.interval && g.interval < 0.6
	narrow := g.sharpness >= main.sharpness || g.sharpness >= 0.85*main.sharpness && g.spread <= 1.15*main.spread
	switch {
	case g.isPaced():
		return steady
	case narrow && g == p.leader() && !slices.Contains(p.groups, main):
		return true
	case narrow && g.before >= 1.2 && 2*p.afterOddBeats(g, main) > g.count:
		return true // the later of two other shapes in bigeminy
	case !steady:
		return false
	case samePWave(main, g) >= 0.7 && main.habit.pWave > 0.5:
		return true
	case narrow:
		return !fast && g.count >= 10
	}
	// With no P wave to go by, a block is known by leaving the rhythm as it was:
	// as irregular as fibrillation, or as fast as the sinus tachycardia around it.
	irregular := 5*g.onTime < 4*g.count && g.interval > 0.4
	sameRate := slices.Contains(p.groups, main) && g.interval < 0.65 && filter.Abs(g.interval/main.interval-1) < 0.06
	return g.count >= 30 && 5*g.following >= 4*g.count && g.sharpness > bluntest && (irregular || sameRate)
}

// bluntest is the least sharpness of a complex with bundle branch block.
const bluntest = 0.33

// tachycardia reports whether a group is ventricular with nothing to hold it against: wide, fast and regular.
func (g *group) tachycardia() bool {
	return g.interval < 0.5 && g.sharpness < 0.45 && g.spread > 3.8 && g.count >= 6 && 10*g.onTime >= 9*g.count && 2*g.following > g.count && !g.isPaced()
}

// afterOddBeats counts the beats of a group that follow an early one of a third shape.
func (p *page) afterOddBeats(g, main *group) (count int) {
	for k := 1; k < len(p.members); k++ {
		if last := p.members[k-1].group; p.members[k].group == g && last != g && last != main && last.before < 0.9 {
			count++
		}
	}
	return count
}

// samePWave is the likeness of two groups' P waves, at any distance from the QRS complex.
func samePWave(a, b *group) float32 {
	best := float32(-1)
	for from := max(b.pFrom()-12, firstTick); from <= b.pFrom()+7; from++ {
		// What lies in b's complex is left out.
		ticks := min(pTicks, b.pFrom()+pTicks+1-from)
		best = max(best, over(a.form, b.form, a.pFrom(), ticks, from-a.pFrom()).likeness())
	}
	return best
}
