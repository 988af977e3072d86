package class

import "holterm/analysis/internal/filter"

// contrast is how a form differs from the conducted one. Ratios are to that one.
type contrast struct {
	likeness, correlation float32
	// Of single leads: the best likeness, and the worst among those that count.
	bestLead, worstLead float32
	// The least and the most that a lead differs, over its noise.
	leastOff, mostOff float32

	size, spread, width, sharpness float32
	// Of the levels over the QRS complex, where a slow wave counts for more than in slopes.
	levelLikeness, levelSize float32
	// Of the slopes in the first and the last part of the complex.
	startOff, endOff float32
	// Of the ST segment and T wave: the difference, and how far that opposes the difference of the complexes.
	tOff, tCorrelation, discordance float32
	pLikeness, pGain                float32
}

// narrowBeat is a usual conducted complex.
var narrowBeat = build{onset: -6, offset: 6, spread: 3, sharpness: 0.6}

func contrastOf(reference *group, f form, b build, at fit) contrast {
	const tFrom, tTicks = 16, 24
	c := contrast{likeness: at.likeness, bestLead: -1, worstLead: 1, leastOff: 1e9,
		spread: b.spread / reference.spread, width: b.width() / reference.width(), sharpness: b.sharpness / reference.sharpness}
	if reference.isPaced() { // which is ventricular itself, and no measure of a narrow beat
		c.spread, c.width, c.sharpness = b.spread/narrowBeat.spread, b.width()/narrowBeat.width(), b.sharpness/narrowBeat.sharpness
	}
	whole := over(reference.form, f, qrsFrom, qrsTicks, at.shift)
	var levels, tWaves, opposed products
	for i := range f {
		x, y := &reference.form[i], &f[i]
		weight := min(x.weight, y.weight)
		if weight == 0 {
			continue
		}
		lead := productsOf(x.qrs(0), y.qrs(at.shift))
		if 5*float32(len(f))*weight*(lead.aa+lead.bb) >= whole.aa+whole.bb {
			c.bestLead, c.worstLead = max(c.bestLead, lead.likeness()), min(c.worstLead, lead.likeness())
			c.leastOff = min(c.leastOff, weight*lead.distance())
		}
		c.mostOff = max(c.mostOff, weight*lead.distance())

		const from, ticks = -16, 56
		var u, v [ticks]float32
		integrate(u[:], x.window(from, ticks))
		integrate(v[:], y.window(from+at.shift, ticks))
		levels.add(weight, productsOf(centred(u[:tFrom-from]), centred(v[:tFrom-from])))
		tWaves.add(weight, productsOf(x.window(tFrom, tTicks), y.window(tFrom+at.shift, tTicks)))
		qrs, t := v[-from]+v[3-from]+v[-3-from]-u[-from]-u[3-from]-u[-3-from], 3*(v[30-from]-u[30-from])
		opposed.add(weight, products{-qrs * t, qrs * qrs, t * t})
	}
	c.correlation, c.size = whole.correlation(), whole.bb/(whole.aa+tiny)
	c.levelLikeness, c.levelSize = levels.likeness(), levels.bb/(levels.aa+tiny)
	c.startOff = over(reference.form, f, max(reference.onset, -15)-4, 8, at.shift).distance() / (whole.aa + tiny)
	c.endOff = over(reference.form, f, reference.offset-2, 8, at.shift).distance() / (whole.aa + tiny)
	c.tOff, c.tCorrelation, c.discordance = tWaves.distance()/(whole.aa+tiny), tWaves.correlation(), opposed.ab/(levels.aa+tiny)
	wave := over(reference.form, f, reference.pFrom(), pTicks, at.shift)
	c.pLikeness, c.pGain = wave.likeness(), wave.ab/(wave.aa+tiny)
	return c
}

func integrate(levels, slopes []float32) {
	var level float32
	for k, v := range slopes {
		level += v
		levels[k] = level
	}
}

// centred takes the mean from x, in place.
func centred(x []float32) []float32 {
	var sum float32
	for _, v := range x {
		sum += v
	}
	for k := range x {
		x[k] -= sum / float32(len(x))
	}
	return x
}

// noisiness is a beat's noise, as a share of the power of the conducted complex.
type noisiness struct{ overall, bestLead float32 }

func (f form) noisiness(reference form) noisiness {
	n := noisiness{bestLead: 1e9}
	var power float32
	for i := range f {
		if weight := min(f[i].weight, reference[i].weight); weight > 0 {
			own := filter.Dot(reference[i].qrs(0), reference[i].qrs(0))/qrsTicks + tiny
			n.overall, power, n.bestLead = n.overall+weight*f[i].noise, power+weight*own, min(n.bestLead, f[i].noise/own)
		}
	}
	n.overall /= power + tiny
	return n
}
