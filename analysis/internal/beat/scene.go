package beat

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/shape"
)

const (
	// sceneLength divides a minute, so scenes do not depend on the blocks.
	sceneLength = 20 * time.Second
	// sameShape is the likeness at which a beat joins a group.
	sameShape = 0.88
	// clearContrast is the contrast of a beat that noise does not deform.
	clearContrast = 7
)

// scenes cuts up the beats that lie in the block's own span.
func (v *view) scenes(beats []ecg.Beat) []shape.Scene {
	var scenes []shape.Scene
	for start := v.block.Span.Start; start < v.block.Span.End; start += sceneLength {
		span := ecg.Span{Start: start, End: min(start+sceneLength, v.block.Span.End)}
		if own := ecg.BeatsIn(beats, span); len(own) > 0 {
			scenes = append(scenes, v.sortShapes(own))
		}
	}
	return scenes
}

func (v *view) sortShapes(beats []ecg.Beat) shape.Scene {
	s := shape.Scene{Beats: beats, Members: make([]shape.Member, len(beats))}
	for i, b := range beats {
		s.Members[i].Noisy = true
		for k := 0; k < len(v.leads) && s.Members[i].Noisy; k++ {
			s.Members[i].Noisy = v.leads[k].contrast(v.frameAt(b.Peak)) < clearContrast
		}
	}
	// Clean beats go first, so that they are the ones to found the groups.
	for _, noisy := range []bool{false, true} {
		for i := range beats {
			if s.Members[i].Noisy == noisy {
				v.place(&s, i)
			}
		}
	}
	return s
}

// place puts a beat into the group that it is most like, or into a new one.
func (v *view) place(s *shape.Scene, i int) {
	const spikeTrials = 5
	m, peak := &s.Members[i], s.Beats[i].Peak
	at := v.tickAt(peak)
	v.read(&v.shape, at, 0)
	m.Group = shape.NoGroup
	best := shape.Fit{Likeness: sameShape}
	for k := 0; k < len(s.Groups) && best.Likeness < (1+sameShape)/2; k++ {
		if f := shape.Match(s.Groups[k].Shape, v.shape); f.Likeness > best.Likeness {
			best, m.Group = f, int8(k)
		}
	}
	if m.Group == shape.NoGroup {
		if len(s.Groups) == shape.MostGroups {
			return
		}
		m.Group = int8(len(s.Groups))
		s.Groups = append(s.Groups, shape.Group{Shape: make(shape.Outline, len(v.leads))})
	}
	g := &s.Groups[m.Group]
	whole := math.Floor(float64(best.Shift))
	v.read(&v.shape, at+int(whole), best.Shift-float32(whole))
	g.Add(v.shape)
	m.Shift = v.start + time.Duration(at)*tick + shape.Ticks(best.Shift) - peak
	if g.Tried < spikeTrials {
		g.Tried++
		if v.spiked(peak) {
			g.Spiked++
		}
	}
}

// read takes the outline around a tick of a view, or a fraction of a tick later.
func (v *view) read(o *shape.Outline, at int, fraction float32) {
	*o = filter.Resize(*o, len(v.leads))
	for i := range v.leads {
		l, out := &v.leads[i], &(*o)[i]
		if at > shape.Reach && at+shape.Reach+2 < len(l.smooth) {
			*out = shape.Lead{Weight: l.weight(at / 2 / cellFrames)}
			x := l.smooth[at-shape.Reach-1:]
			filter.AddDifference(out.Slopes[:], 1-fraction, x[2:], x)
			filter.AddDifference(out.Slopes[:], fraction, x[3:], x[1:])
			if filter.Finite(filter.Dot(out.Slopes[:], out.Slopes[:])) {
				continue
			}
		}
		*out = shape.Lead{}
	}
}
