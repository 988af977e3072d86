package class

import (
	"cmp"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	// pageLength is long enough for an ectopic shape to recur, and short enough to follow posture.
	pageLength = 3 * time.Minute
	// neighbours is how many beats a page reads beyond each end.
	neighbours = 3
	// sameShape is the likeness at which a beat joins a group.
	sameShape = 0.91
	// mostGroups bounds the work that noise can cause.
	mostGroups = 24
)

// pagesOf cuts a recording into equal spans, the same for any blocks and cores.
func pagesOf(length time.Duration) []ecg.Span {
	count := max((length+pageLength/2)/pageLength, 1)
	var spans []ecg.Span
	for i := range count {
		spans = append(spans, ecg.Span{Start: length / count * i, End: length / count * (i + 1)})
	}
	spans[0].Start, spans[count-1].End = math.MinInt64, math.MaxInt64
	return spans
}

// page is the beats of some minutes, in groups of like shape. Its buffers serve page after page.
type page struct {
	*cutter
	all timeline
	// members[i] is beat first+i of the recording. Those from own[0] up to own[1] lie in the page.
	first   int
	own     [2]int
	members []member
	groups  []*group
	// conducted are the groups that the others are held against.
	conducted []*group
	// overrun says that the whole recording is a ventricular tachycardia, which is conducted[0].
	overrun  bool
	interval float32 // the median, in seconds
}

// member is a beat of a page.
type member struct {
	form  form
	group *group
	fit   fit // to its group, before it joined
	// usual is how it fits its group's reference, and pWave how its P wave correlates with that one's.
	usual fit
	pWave float32
}

// group is some beats of one shape.
type group struct {
	form form
	build
	count, blended int
	early          bool // all the beats in its form were
	// Of its beats, so many were on time, followed one of their own, and were paced.
	onTime, following, paced int
	// Means over its beats: the interval before in seconds, and those before and after against their surroundings.
	interval, before, after float32

	reference *group // itself, if it is conducted
	contrast  contrast
	habit     habit // of a reference
}

func (g *group) isPaced() bool { return 3*g.paced > g.count && g.before >= 0.85 }

func newPage(in Input) *page { return &page{cutter: newCutter(in), all: in.Beats} }

// load reads and groups the beats of a span.
func (p *page) load(span ecg.Span) error {
	from, _ := slices.BinarySearchFunc(p.all, span.Start, func(b ecg.Beat, t time.Duration) int { return cmp.Compare(b.Peak, t) })
	to := from + len(ecg.BeatsIn(p.all[from:], span))
	p.members, p.groups, p.conducted, p.own = p.members[:0], p.groups[:0], p.conducted[:0], [2]int{}
	if from == to {
		return nil
	}
	p.first = max(from-neighbours, 0)
	p.own = [2]int{from - p.first, to - p.first}
	forms, err := p.cut(p.all[p.first:min(to+neighbours, len(p.all))])
	if err != nil {
		return err
	}
	for _, f := range forms {
		p.members = append(p.members, member{form: f})
	}
	// Clean beats go first, so that they are the ones to found the groups.
	for _, noisy := range []bool{false, true} {
		for i := range p.members {
			if p.all[p.first+i].Kind == ecg.Noisy == noisy {
				p.place(&p.members[i], p.all.interval(p.first+i) < 0.9*p.all.mean(p.first+i-5, p.first+i+6))
			}
		}
	}
	p.tally()
	return nil
}

// place puts a beat into the group that it is most like, or into a new one.
func (p *page) place(m *member, early bool) {
	m.fit.likeness = -2
	best := 0
	for k := 0; k < len(p.groups) && m.fit.likeness < (1+sameShape)/2; k++ {
		if f := match(p.groups[k].form, m.form); f.likeness > m.fit.likeness {
			m.fit, best = f, k
		}
	}
	if m.fit.likeness < sameShape && len(p.groups) < mostGroups {
		m.group, m.fit = &group{form: slices.Clone(m.form), count: 1, blended: 1, early: early}, fit{likeness: 1}
		p.groups = append(p.groups, m.group)
		return
	}
	g := p.groups[best]
	if m.group = g; m.fit.likeness < sameShape {
		return
	}
	// The form is that of the beats on time, if there are any, so that its P wave is the sinus node's.
	if g.early && !early && g.count < 3 {
		g.blended, g.early = 0, false
	}
	// A mean of many gains little from each further beat.
	if g.count++; (g.early || !early || g.blended < 3) && (g.blended < 12 || g.count%5 == 0) {
		g.form.blend(g.blended, m.form, 1, m.fit.shift)
		g.blended++
	}
	if best > 0 && g.count > p.groups[best-1].count {
		p.groups[best-1], p.groups[best] = g, p.groups[best-1]
	}
}

// stray reports whether a beat is like no group, and came too late to found one.
func (m *member) stray() bool { return m.fit.likeness < sameShape }

// odd reports whether a beat lacks the conducted shape.
func (m *member) odd() bool { return m.usual.likeness < sameShape }

// tally notes what the rhythm says about each group.
func (p *page) tally() {
	p.sizes = p.sizes[:0]
	for k := range p.members {
		m, i := &p.members[k], p.first+k
		interval, mean := p.all.interval(i), p.all.mean(i-5, i+6)
		if k%(1+len(p.members)/40*2) == 0 {
			p.sizes = append(p.sizes, interval)
		}
		if m.stray() {
			continue
		}
		g, share := m.group, 1/float32(m.group.count)
		g.interval += share * min(interval, 2*mean)
		g.before += share * min(interval/mean, 2)
		g.after += share * min(p.all.interval(i+1)/mean, 2)
		if interval >= 0.9*mean {
			g.onTime++
		}
		if k > 0 && p.members[k-1].group == g {
			g.following++
		}
		if p.all[i].Kind == ecg.Paced {
			g.paced++
		}
	}
	p.interval = filter.Median(p.sizes)
	p.interval = min(max(p.interval, p.all.mean(p.first, p.first+len(p.members)-1)), 1.3*p.interval)
	for _, g := range p.groups {
		g.build = g.form.build()
	}
	slices.SortStableFunc(p.groups, func(a, b *group) int { return cmp.Compare(b.count, a.count) })
}
