package class

import "holterm/analysis/internal/filter"

// row gathers a beat's features, and notes what each is if notes is set.
type row struct {
	values []float32
	notes  *[]note
}

// note says which way a feature may move the odds of V and of S, or that a question must do without it.
type note struct {
	name string
	v, s trend
}

type trend int8

const (
	falls trend = iota - 1
	free
	rises
	unused
)

func (r *row) add(name string, value float32, v, s trend) {
	r.values = append(r.values, value)
	if r.notes != nil {
		*r.notes = append(*r.notes, note{name, v, s})
	}
}

// describe fills a row with the features of a member.
func (p *page) describe(r *row, k int) {
	r.values = r.values[:0]
	p.describeShape(r, k)
	p.describeGroup(r, &p.members[k])
	p.describeTiming(r, p.first+k)
	p.describeNeighbours(r, k)
}

func (p *page) describeShape(r *row, k int) {
	m := &p.members[k]
	reference, b := m.group.reference, m.form.build()
	c, habit := contrastOf(reference, m.form, b, m.usual), reference.habit
	r.add("likeness", c.likeness, falls, rises)
	r.add("correlation", c.correlation, falls, free)
	r.add("best lead", c.bestLead, falls, rises)
	r.add("worst lead", c.worstLead, falls, unused)
	r.add("least off", c.leastOff, rises, unused)
	r.add("most off", c.mostOff, rises, unused)
	r.add("unlike for the patient", (1-c.likeness)/(habit.unlike+0.003), rises, free)
	r.add("size", c.size, free, free)
	r.add("spread", c.spread, rises, unused)
	r.add("width", c.width, rises, unused)
	r.add("sharpness", c.sharpness, falls, free)
	r.add("own spread", b.spread, rises, unused)
	r.add("own sharpness", b.sharpness, falls, unused)
	r.add("level likeness", c.levelLikeness, falls, unused)
	r.add("level size", c.levelSize, free, unused)
	r.add("start off", c.startOff, rises, free)
	r.add("end off", c.endOff, rises, unused)
	r.add("T off", c.tOff, rises, unused)
	r.add("T correlation", c.tCorrelation, falls, unused)
	r.add("discordance", c.discordance, rises, unused)
	r.add("P likeness", c.pLikeness, falls, falls)
	r.add("P gain", c.pGain, free, free)
	r.add("P lost", habit.pWave-m.pWave, rises, rises)
	r.add("P off", over(reference.form, m.form, reference.pFrom(), pTicks, m.usual.shift).distance()/(habit.pOff+tiny), free, rises)
	bare := p.barePWave(k)
	r.add("bare P likeness", bare.likeness(), free, falls)
	r.add("bare P size", bare.bb/(bare.aa+tiny), free, free)
	r.add("bare P off", bare.distance()/(habit.pOff+tiny), free, rises)
	r.add("size of the usual P", bare.aa/(habit.pOff+tiny), unused, free)
	r.add("usual spread", reference.spread, free, unused)
	r.add("usual P", habit.pWave, unused, free)
	noise := m.form.noisiness(reference.form)
	r.add("noise", noise.overall, falls, falls)
	r.add("noise of the best lead", noise.bestLead, unused, unused)
	r.add("noise for the patient", noise.overall/(habit.noise+tiny), unused, free)
	r.add("usual unlikeness", habit.unlike, falls, unused)
}

// barePWave holds what comes before a beat, less the last beat's usual T wave, against the conducted P wave.
func (p *page) barePWave(k int) (sum products) {
	m, last := &p.members[k], &p.members[max(k-1, 0)]
	reference := m.group.reference
	from := reference.pFrom() + m.usual.shift
	inLast := from + int(p.all.interval(p.first+k)/float32(tick.Seconds())+0.5) - last.fit.shift
	for i := range m.form {
		bare := [pTicks]float32(m.form[i].window(from, pTicks))
		if ticks := min(firstTick+formTicks-inLast, pTicks); ticks > 0 {
			filter.AddScaled(bare[:ticks], -1, last.group.form[i].window(inLast, ticks))
		}
		sum.add(min(m.form[i].weight, reference.form[i].weight), productsOf(reference.form[i].window(reference.pFrom(), pTicks), bare[:]))
	}
	return sum
}

func (p *page) describeGroup(r *row, m *member) {
	g := m.group
	count, c := float32(g.count), g.contrast
	if m.stray() {
		g, count = &group{before: 1, after: 1}, 0
	}
	r.add("group's beats", count, free, unused)
	r.add("group's likeness", c.likeness, falls, free)
	r.add("group's spread", c.spread, rises, unused)
	r.add("group's sharpness", c.sharpness, falls, unused)
	r.add("group's level size", c.levelSize, free, unused)
	r.add("group's start off", c.startOff, rises, unused)
	r.add("group's T off", c.tOff, rises, unused)
	r.add("group's discordance", c.discordance, rises, unused)
	r.add("group's P likeness", c.pLikeness, falls, unused)
	r.add("group's interval before", g.before, falls, free)
	r.add("group's interval after", g.after, rises, unused)
	r.add("group's pair", g.before+g.after, free, unused)
	r.add("group's best lead", c.bestLead, falls, unused)
	r.add("groups", float32(len(p.groups)), unused, unused)
}

// describeTiming gives the interval before a beat, mostly over some other one.
func (p *page) describeTiming(r *row, i int) {
	t := p.all
	before, own, after := t.interval(i-1), t.interval(i), t.interval(i+1)
	past, coming := t.paceOf(i, -1), t.paceOf(i, 1)
	r.add("interval", own, free, falls)
	r.add("over the last", own/before, falls, falls)
	r.add("over the next", own/after, falls, falls)
	r.add("over the second last", own/t.interval(i-2), unused, falls)
	r.add("over the second next", own/t.interval(i+2), unused, falls)
	r.add("over the past", own/past.basic, falls, falls)
	r.add("over the past's median", own/past.median, unused, falls)
	r.add("over the coming", own/coming.basic, unused, falls)
	r.add("over the faster side", own/min(past.basic, coming.basic), falls, falls)
	r.add("over the mean", own/t.mean(i-8, i+8), falls, falls)
	r.add("over the page", own/p.interval, falls, falls)
	r.add("next over the past", after/past.basic, free, free)
	r.add("last over the past", before/past.basic, unused, free)
	r.add("pair over the past", (own+after)/past.basic, free, free)
	r.add("pair before over the past", (own+before)/past.basic, free, free)
	r.add("unrest", (past.unrest+coming.unrest)/2, free, free)
	r.add("least unrest", min(past.unrest, coming.unrest), unused, falls)
	r.add("calm", (past.calm+coming.calm)/2, free, falls)
	r.add("early for the unrest", (1-own/past.basic)/((past.calm+coming.calm)/2+0.01), rises, rises)
	r.add("disorder", t.disorder(i), free, falls)
	start, end := t.brinkOf(i, -1), t.brinkOf(i, 1)
	r.add("beats since a slower one", start.beats, unused, free)
	r.add("step from it", start.step, unused, rises)
	r.add("over those before it", start.beyond, unused, falls)
	r.add("beats until a slower one", end.beats, unused, free)
	r.add("step to it", end.step, unused, rises)
	r.add("over those after it", end.beyond, unused, falls)
}

func (p *page) describeNeighbours(r *row, k int) {
	const reach = 8
	last, next := &p.members[max(k-1, 0)], &p.members[min(k+1, len(p.members)-1)]
	r.add("last's likeness", last.usual.likeness, free, rises)
	r.add("next's likeness", next.usual.likeness, free, free)
	r.add("last's P", last.pWave, unused, free)
	r.add("next's P", next.pWave, unused, free)
	var pWave, count, lone float32
	around := p.members[max(k-reach, 0):min(k+reach+1, len(p.members))]
	for i := range around {
		m := &around[i]
		if m.group == m.group.reference && p.all.interval(p.first+max(k-reach, 0)+i) > 0.9*p.interval {
			pWave, count = pWave+m.pWave, count+1
		}
		if m.stray() || m.group.count < 3 {
			lone++
		}
	}
	pWave = (pWave + p.members[k].group.reference.habit.pWave) / (count + 1)
	r.add("P around", pWave, unused, rises)
	r.add("P lost against those around", pWave-p.members[k].pWave, rises, rises)
	r.add("lone shapes around", lone/float32(len(around)), falls, falls)
	r.add("sway", p.sway(k, 1), falls, unused)
	r.add("sway around", p.sway(k, 3), falls, falls)
	twin := float32(0)
	for _, other := range []*member{last, next} {
		if other != &p.members[k] && other.odd() {
			twin = max(twin, match(other.form, p.members[k].form).likeness)
		}
	}
	r.add("like an odd neighbour", twin, free, unused)
}

// sway is how far the baseline moves from beat to beat around a member, in the
// steadiest lead, as a share of the conducted complex.
func (p *page) sway(k, reach int) float32 {
	around, least := p.members[max(k-reach, 0):min(k+reach+1, len(p.members))], float32(100)
	for lead := range p.members[k].form {
		var sum float32
		for i := 1; i < len(around); i++ {
			sum += filter.Abs(around[i].form[lead].base - around[i-1].form[lead].base)
		}
		qrs := p.conducted[0].form[lead].qrs(0)
		if sway := sum / float32(len(around)) / filter.Sqrt(filter.Dot(qrs, qrs)); p.members[k].form[lead].weight > 0 && sway < least {
			least = sway
		}
	}
	return least
}

// featureNotes describes the features, from a page of one blank beat.
func featureNotes() []note {
	g := &group{form: make(form, 1)}
	g.reference = g
	p := page{all: make(timeline, 1), members: []member{{form: g.form, group: g}}, conducted: []*group{g}}
	var notes []note
	p.describe(&row{notes: &notes}, 0)
	return notes
}

func featureNames() []string {
	var names []string
	for _, n := range featureNotes() {
		names = append(names, n.name)
	}
	return names
}
