package st

import (
	"math"
	"regexp"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

const (
	// A pattern is the median of patternBeats, at each tick from patternStart to patternEnd around the peak.
	patternBeats             = 15
	tick                     = 4 * time.Millisecond
	patternStart, patternEnd = -300 * time.Millisecond, 240 * time.Millisecond
	// Under minPatternHz a QRS width means too little to give up a recording for.
	minPatternHz = 90

	// Strauss et al. 2011 ask 140 ms of a left bundle branch block in men. It takes more with no septal lead.
	blockWidth, plainBlockWidth = 140 * time.Millisecond, 150 * time.Millisecond
	// A delta wave takes minSlur to climb, and moreSlur longer than the patient's other beats do.
	minSlur, moreSlur = 28 * time.Millisecond, 12 * time.Millisecond
)

var (
	septalLead  = regexp.MustCompile(`(?i)^(ECG[ _-]?)?(M?V[12]|MCL1)$`)
	lateralLead = regexp.MustCompile(`(?i)^(ECG[ _-]?)?((ML)?I|aVL|(M?V|C[MCS]|MCL)[56])$`)
)

// pattern is the typical beat of one conduction.
type pattern struct {
	leads         [][]float32 // over the isoelectric level; nil for a channel that cannot be read
	onset, offset time.Duration
}

// index is that of a time from the peak.
func index(t time.Duration) int {
	return int((min(max(t, patternStart), patternEnd) - patternStart) / tick)
}

// findObstacles says of each conduction whether it is left bundle branch block or pre-excited.
func (r *Readings) findObstacles(beats []ecg.Beat, of []Conduction, count int) ([]ecg.Obstacle, error) {
	obstacles := make([]ecg.Obstacle, count)
	if r.layout.RateHz < minPatternHz {
		return obstacles, nil
	}
	members := make([][]int32, count)
	members[0] = make([]int32, 0, len(beats)/count)
	for i := range beats {
		if measurable(beats, i) && beats[i].Iso != ecg.Unplaced && width(&beats[i]) > 0 {
			members[of[i]] = append(members[of[i]], int32(i))
		}
	}
	patterns, slurs, leastSlur := make([]pattern, count), make([]time.Duration, count), time.Hour
	for c := range patterns {
		if len(members[c]) < minBeats {
			continue
		}
		var err error
		if patterns[c], err = r.patternOf(beats, members[c]); err != nil {
			return nil, err
		}
		slurs[c] = patterns[c].slur()
		leastSlur = min(leastSlur, slurs[c])
	}
	for c, p := range patterns {
		switch {
		case p.leftBlock(r.layout):
			obstacles[c] = ecg.LeftBundleBlock
		case slurs[c] >= minSlur && (slurs[c] >= leastSlur+moreSlur && p.offset-p.onset < blockWidth || p.shortPR()):
			obstacles[c] = ecg.PreExcitation
		}
	}
	return obstacles, nil
}

func (r *Readings) patternOf(beats []ecg.Beat, members []int32) (pattern, error) {
	var onsets, offsets []time.Duration
	copies := make([][][]float32, len(r.leads)) // by channel, then beat
	reader := block.Reader{Source: r.source}
	for part := range slices.Chunk(members, (len(members)+patternBeats-1)/patternBeats) {
		i := part[len(part)/2]
		beat, around := beats[i], 2*levelWindow
		samples, first, err := reader.Read(ecg.Span{Start: beat.Peak + patternStart - around, End: beat.Peak + patternEnd + around})
		if err != nil {
			return pattern{}, err
		}
		onsets, offsets = append(onsets, beat.Onset-beat.Peak), append(offsets, beat.Offset-beat.Peak)
		for channel, lead := range samples {
			tr, wave := newTrace(lead, first, r.layout.RateHz), make([]float32, index(patternEnd)+1)
			iso := tr.mean(beat.Iso)
			for k := range wave {
				wave[k] = tr.at(beat.Peak+patternStart+time.Duration(k)*tick) - iso
			}
			if !filter.Invalid(r.leads[channel][i].iso) && !slices.ContainsFunc(wave, filter.Invalid) {
				copies[channel] = append(copies[channel], wave)
			}
		}
	}
	p := pattern{onset: filter.Median(onsets), offset: filter.Median(offsets), leads: make([][]float32, len(copies))}
	for channel, waves := range copies {
		column := make([]float32, len(waves))
		for k := 0; len(waves) >= minBeats && k < len(waves[0]); k++ {
			for i, wave := range waves {
				column[i] = wave[k]
			}
			p.leads[channel] = append(p.leads[channel], filter.Middle(column))
		}
	}
	return p, nil
}

// leftBlock looks for a wide complex that is one broad wave: down in the septal leads
// and up in the lateral ones, to its end. A right block ends the other way in both.
func (p pattern) leftBlock(layout ecg.Layout) bool {
	const oneWave, lateWave = 0.6, 0.1
	width := p.offset - p.onset
	if width < blockWidth {
		return false
	}
	var septal, lateral []bool
	plain := width >= plainBlockWidth && slices.ContainsFunc(p.leads, func(lead []float32) bool { return lead != nil })
	for channel, lead := range p.leads {
		if lead == nil {
			continue
		}
		net, late := balance(lead[index(p.onset) : index(p.offset)+1])
		switch name := layout.Channels[channel].Name; {
		case septalLead.MatchString(name):
			septal = append(septal, net < -oneWave && late < lateWave)
		case lateralLead.MatchString(name):
			lateral = append(lateral, net > oneWave && late > -lateWave)
		}
		// The ST segment of a block points away from its complex.
		plain = plain && math.Abs(net) > oneWave && late*net > -lateWave && net*float64(lead[index(p.offset+slowDelay)]) < 0
	}
	switch {
	case len(septal) > 0:
		return !slices.Contains(septal, false) && (len(lateral) == 0 || slices.Contains(lateral, true))
	case len(lateral) > 0:
		return slices.Contains(lateral, true) && plain
	}
	return plain && len(p.leads) > 1
}

// balance gives the net area of a complex and that of its last two fifths, as shares of its whole area.
func balance(qrs []float32) (net, late float64) {
	var whole float64
	for k, v := range qrs {
		net, whole = net+float64(v), whole+math.Abs(float64(v))
		if 5*k >= 3*len(qrs) {
			late += float64(v)
		}
	}
	return net / whole, late / whole
}

// slur is how long the tallest lead's complex takes to climb from a twentieth to a third of its first main wave.
func (p pattern) slur() time.Duration {
	var tallest []float32
	var top int
	from, to := index(p.onset-40*time.Millisecond), index(p.offset)
	for _, lead := range p.leads {
		for k := from; lead != nil && k <= to; k++ {
			if tallest == nil || filter.Abs(lead[k]) > filter.Abs(tallest[top]) {
				tallest, top = lead, k
			}
		}
	}
	if tallest == nil {
		return 0
	}
	// The foot is where the wave, followed backward, stops falling.
	share := func(k int) float32 { return tallest[k] / tallest[top] }
	foot := top
	for foot > from && (share(foot) > 0.5 || share(foot-1) < share(foot)) {
		foot--
	}
	var slur time.Duration
	for k := foot; k < top; k++ {
		if climbed := (share(k) - share(foot)) / (1 - share(foot)); climbed > 0.05 && climbed < 1.0/3 {
			slur += tick
		}
	}
	return slur
}

// shortPR reports whether a wide complex starts right after the top of a P wave.
func (p pattern) shortPR() bool {
	const rise, longest, soonest, leastWidth = 48 * time.Millisecond, 200 * time.Millisecond, 60 * time.Millisecond, 110 * time.Millisecond
	const leastUV = 50
	var top time.Duration
	var highest float32
	for t := p.onset - longest; t < p.onset-2*tick; t += tick {
		for _, lead := range p.leads {
			if lead != nil && lead[index(t)]-lead[index(t-rise)] > highest {
				top, highest = t, lead[index(t)]-lead[index(t-rise)]
			}
		}
	}
	return p.offset-p.onset >= leastWidth && highest >= leastUV && p.onset-top <= soonest
}
