package beat

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	// sceneLength divides a minute, so scenes do not depend on the blocks.
	sceneLength = 20 * time.Second
	// mostGroups bounds the work that noise can cause.
	mostGroups = 10
	noGroup    = -1
	// sameShape is the likeness at which a beat joins a group.
	sameShape = 0.88
	// clearContrast is the contrast of a beat that noise does not deform.
	clearContrast = 7
)

// scene is the beats of 20 s, sorted into groups of like shape.
type scene struct {
	beats   []ecg.Beat
	members []member // one for each beat
	groups  []group
}

// member says how a beat belongs to its group.
type member struct {
	shift time.Duration // from the beat's first Peak to the middle of the group's outline
	group int8
	noisy bool // in every lead
}

// group is the mean outline of some beats.
type group struct {
	shape outline
	count int
	// tried beats were searched for a pacing spike, and spiked ones have it.
	tried, spiked int
}

func (g *group) paced() bool { return 2*g.spiked > g.tried }

// scenes cuts up the beats that lie in the block's own span.
func (v *view) scenes(beats []ecg.Beat) []scene {
	var scenes []scene
	for start := v.block.Span.Start; start < v.block.Span.End; start += sceneLength {
		span := ecg.Span{Start: start, End: min(start+sceneLength, v.block.Span.End)}
		if own := ecg.BeatsIn(beats, span); len(own) > 0 {
			scenes = append(scenes, v.sortShapes(own))
		}
	}
	return scenes
}

func (v *view) sortShapes(beats []ecg.Beat) scene {
	s := scene{beats: beats, members: make([]member, len(beats))}
	for i, b := range beats {
		s.members[i].noisy = true
		for k := 0; k < len(v.leads) && s.members[i].noisy; k++ {
			s.members[i].noisy = v.leads[k].contrast(v.frameAt(b.Peak)) < clearContrast
		}
	}
	// Clean beats go first, so that they are the ones to found the groups.
	for _, noisy := range []bool{false, true} {
		for i := range beats {
			if s.members[i].noisy == noisy {
				s.place(v, i)
			}
		}
	}
	return s
}

// place puts a beat into the group that it is most like, or into a new one.
func (s *scene) place(v *view, i int) {
	const spikeTrials = 5
	m, peak := &s.members[i], s.beats[i].Peak
	at := v.tickAt(peak)
	v.shape.read(v, at, 0)
	m.group = noGroup
	best := fit{likeness: sameShape}
	for k := 0; k < len(s.groups) && best.likeness < (1+sameShape)/2; k++ {
		if f := match(s.groups[k].shape, v.shape); f.likeness > best.likeness {
			best, m.group = f, int8(k)
		}
	}
	if m.group == noGroup {
		if len(s.groups) == mostGroups {
			return
		}
		m.group = int8(len(s.groups))
		s.groups = append(s.groups, group{shape: make(outline, len(v.leads))})
	}
	g := &s.groups[m.group]
	whole := math.Floor(float64(best.shift))
	v.shape.read(v, at+int(whole), best.shift-float32(whole))
	g.add(v.shape)
	m.shift = v.start + time.Duration(at)*tick + ticks(best.shift) - peak
	if g.tried < spikeTrials {
		g.tried++
		if v.spiked(peak) {
			g.spiked++
		}
	}
}

func ticks(count float32) time.Duration { return time.Duration(count * float32(tick)) }

// add updates the mean. In each lead a beat counts by how clean it is there.
func (g *group) add(o outline) {
	g.count++
	for i := range o {
		mean, one := &g.shape[i], &o[i]
		total := mean.weight*float32(g.count-1) + one.weight
		mean.weight = total / float32(g.count)
		if one.weight > 0 {
			share := one.weight / total
			for k, slope := range &one.slopes {
				mean.slopes[k] += share * (slope - mean.slopes[k])
			}
		}
	}
}

// width is the spread in ticks of the steep parts of a complex.
func (o outline) width() float32 {
	var sum, first, second float32
	for i := range o {
		for k, slope := range &o[i].slopes {
			power, t := o[i].weight*slope*slope, float32(k-outlineReach)
			sum, first, second = sum+power, first+power*t, second+power*t*t
		}
	}
	if sum == 0 {
		return outlineReach
	}
	return filter.Sqrt(max(second/sum-first*first/(sum*sum), 1))
}
