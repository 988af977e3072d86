package beat

import (
	"cmp"
	"context"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

// A detector scales itself to what it sees, so when the ventricles stop it soon
// takes P waves or noise for beats. A lull is such a time. In it the scale is
// held at that of the beats before or after, however far away they are.
type lull struct {
	from, to int // periods
	leads    []hold
}

// hold is what is held for one lead, in µV.
type hold struct {
	// height is the envelope of the usual beat, and least that which a beat must exceed.
	height, least float32
	// floor is the envelope between those beats.
	floor float32
	// hiss is the lead's hum and muscle noise while there were beats, and burst the loudest of it in a period.
	hiss, burst float32
}

const (
	// stanzaPeriods are judged together. They hold five beats even at 15 bpm.
	stanzaPeriods = 10
	// faintShare of the usual beat is more than P waves reach.
	faintShare = 0.35
	// tallestP is more than a P wave measures, in µV.
	tallestP = 350
	// plainContrast is that of beats which can set a scale.
	plainContrast = 8
)

// stanza is the scale that some periods set.
type stanza struct {
	from, to int
	// beats has for each lead the top that three periods in ten reach, and the median floor.
	beats []level
	best  int // the lead of most contrast
}

func (l level) contrast() float32 {
	return l.top / max(l.floor, cleanNoise*cleanNoise*l.top, faintestUV)
}

func (s *survey) stanzas() []stanza {
	stanzas := make([]stanza, (s.periods()+stanzaPeriods-1)/stanzaPeriods)
	levels := make([]level, len(stanzas)*s.leads)
	for k := range stanzas {
		z := stanza{from: k * stanzaPeriods, to: min((k+1)*stanzaPeriods, s.periods()), beats: levels[k*s.leads:][:s.leads]}
		for i := range z.beats {
			var tops, floors ranking
			for p := z.from; p < z.to; p++ {
				if l := s.at(p)[i]; l.floor > 0 && s.flutter[p*periodBeams] == unlike {
					tops.add(l.top)
					floors.add(l.floor)
				}
			}
			if tops.count > 1 {
				z.beats[i] = level{tops.at(7 * tops.count / 10), floors.median()}
			}
			if z.beats[i].contrast() > z.beats[z.best].contrast() {
				z.best = i
			}
		}
		stanzas[k] = z
	}
	return stanzas
}

// dwarfs reports whether the stanza's beats tower over some levels, in every
// lead that shows them plainly and is not damaged there.
func (z *stanza) dwarfs(levels []level) (faint bool) {
	for i, usual := range z.beats {
		if levels[i].floor > 0 && usual.contrast() >= max(plainContrast, z.beats[z.best].contrast()/4) {
			if faint = levels[i].top < faintShare*usual.top; !faint {
				break
			}
		}
	}
	return faint
}

// yardstick is the middle one in size of the last three stanzas that had plain
// beats, so that neither an artefact nor one wrong verdict moves it.
type yardstick []*stanza

func (y *yardstick) add(z *stanza) {
	if z.beats[z.best].contrast() >= plainContrast {
		*y = append((*y)[max(len(*y)-2, 0):], z)
	}
}

func (y yardstick) usual() *stanza {
	if len(y) == 0 {
		return nil
	}
	lead := y[len(y)-1].best
	var sorted [3]*stanza
	copy(sorted[:], y)
	slices.SortStableFunc(sorted[:len(y)], func(a, b *stanza) int { return cmp.Compare(a.beats[lead].top, b.beats[lead].top) })
	return sorted[(len(y)-1)/2]
}

// lullSearch goes through a survey, and reads again the few stanzas that are faint.
type lullSearch struct {
	*survey
	flutter []ecg.Span
	view    *view
	reader  block.Reader
	// known is the stanza whose mean beats and hiss were measured last.
	known *stanza
	beats []meanWave
	noise []hold
}

// lulls searches forwards and then backwards, as a recording may start in a lull.
func (s *survey) lulls(ctx context.Context, src ecg.Source, flutter []ecg.Span, v *view) ([]lull, error) {
	search := lullSearch{survey: s, flutter: flutter, view: v, reader: block.Reader{Source: src}}
	stanzas := s.stanzas()
	found := make([]lull, len(stanzas))
	for _, backward := range []bool{false, true} {
		var y yardstick
		for k := range stanzas {
			if backward {
				k = len(stanzas) - 1 - k
			}
			z := &stanzas[k]
			usual := y.usual()
			fallen := usual != nil && usual.dwarfs(z.beats)
			if !fallen {
				y.add(z)
			}
			if usual = y.usual(); usual != nil && found[k].leads == nil {
				var err error
				if found[k], err = search.examine(z, usual); cmp.Or(err, ctx.Err()) != nil {
					return nil, cmp.Or(err, ctx.Err())
				}
			}
			if fallen && found[k].leads == nil {
				y.add(z)
			}
		}
	}
	return slices.DeleteFunc(found, func(l lull) bool { return l.leads == nil }), nil
}

// faint lists the periods that a stanza dwarfs.
func (s *lullSearch) faint(usual *stanza, from, to int) (periods []int) {
	for p := max(from, 0); p < min(to, int(s.view.layout.Duration()/period)); p++ {
		if usual.dwarfs(s.at(p)) && !ecg.Covers(s.flutter, periodSpan(p, p+1).Start+period/2) {
			periods = append(periods, p)
		}
	}
	return periods
}

// examine returns the lull of a stanza, which has no leads if there is none.
func (s *lullSearch) examine(z, usual *stanza) (lull, error) {
	own := s.faint(usual, z.from, z.to)
	if len(own) == 0 {
		return lull{}, nil
	}
	if err := s.measure(usual); err != nil {
		return lull{}, err
	}
	periods := s.faint(usual, z.from-stanzaPeriods/2, z.to+stanzaPeriods/2)
	if err := s.load(periods[0], periods[len(periods)-1]+1); err != nil {
		return lull{}, err
	}
	waves, clearest := make([]meanWave, s.leads), float32(0)
	for i := range waves {
		waves[i] = s.view.meanWave(i, periods, true)
		clearest = max(clearest, waves[i].clarity)
	}
	for i := range waves {
		if m := &waves[i]; m.size > tallestP && (i == usual.best || m.clarity > 0 || m.contrast > plainContrast) || m.clarity >= max(noiseContrast, clearest/3) && m.ventricular(&s.beats[i]) {
			return lull{}, nil
		}
	}
	// The lull also takes in the periods whose heights it has pulled down.
	l := lull{from: max(own[0]-heightReach, 0), to: min(own[len(own)-1]+heightReach+1, s.periods())}
	for i, beat := range usual.beats {
		least := min(max(min(overP*waves[i].top, lowVoltageUV), 0.12*beat.top), 0.55*beat.top)
		l.leads = append(l.leads, hold{height: beat.top, least: least, floor: beat.floor, hiss: s.noise[i].hiss, burst: s.noise[i].burst})
	}
	return l, nil
}

// measure notes the mean beats and the hiss of a stanza.
func (s *lullSearch) measure(z *stanza) error {
	if s.known == z {
		return nil
	}
	if err := s.load(z.from, z.to); err != nil {
		return err
	}
	var periods []int
	for p := z.from; p < z.to; p++ {
		if !z.dwarfs(s.at(p)) {
			periods = append(periods, p)
		}
	}
	s.known, s.beats, s.noise = z, s.beats[:0], s.noise[:0]
	for i := range s.leads {
		var hiss, bursts []float32
		for _, p := range periods {
			hiss, bursts = append(hiss, s.view.hiss(i, periodSpan(p, p+1))), append(bursts, s.view.burst(i, periodSpan(p, p+1)))
		}
		s.beats = append(s.beats, s.view.meanWave(i, periods, false))
		s.noise = append(s.noise, hold{hiss: filter.Median(hiss), burst: filter.Median(bursts)})
	}
	return nil
}

func (s *lullSearch) load(from, to int) (err error) {
	b := block.Block{Span: periodSpan(from, to)}
	if b.Samples, b.First, err = s.reader.Read(periodSpan(from-2, to+1)); err == nil {
		s.view.load(b)
	}
	return err
}

// holdScales lays the lulls, which are in order, over the heights of a view.
func (v *view) holdScales(lulls []lull) {
	first := int(v.start / period)
	for _, lull := range lulls {
		for p := max(lull.from-first, 0); p < min(lull.to-first, len(v.holds)); p++ {
			v.holds[p] = lull.leads
			for i, h := range lull.leads {
				v.leads[i].height[p] = max(v.leads[i].height[p], h.height)
			}
		}
	}
	for i := 0; i < len(v.leads) && len(lulls) > 0; i++ {
		v.leads[i].setWeights()
	}
}

// least is the height on the summed envelopes that a beat must exceed in a cell, or 0 outside a lull.
func (v *view) least(c int) float32 {
	var sum, total float32
	for i, h := range v.holds[c/periodCells] {
		height := v.leads[i].height[c/periodCells]
		gain := v.leads[i].weight(c) * height
		sum, total = sum+gain*h.least, total+gain*height
	}
	if !(total > 0) {
		return 0
	}
	return sum / total
}
