package wave

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	mostGroups = 12
	noGroup    = -1
	// sameShape is the correlation at which beats of one kind share their marks.
	sameShape = 0.8
	// A shape is the rise over 20 ms, which hides mains hum, at every 12 ms of
	// the 180 ms around the peak, lead after lead.
	shapeSteps, shapeStride, shapeRise = 16, 3, 5
)

// group is some beats of one kind and shape.
type group struct {
	marks
	steadied marks // by the like groups around it
	kind     ecg.BeatKind
	count    int
	shape    []float32 // the sum of its beats' shapes, each of length 1
	size     float32   // the length of shape
}

func (g *group) correlation(shape []float32, size float32) float32 {
	return filter.Dot(g.shape, shape) / (g.size * size)
}

// largestLike is the scene's largest group of the same kind and shape as g, or nil.
func (s *scene) largestLike(g *group) *group {
	var best *group
	for i := range s.groups {
		other := &s.groups[i]
		if (best == nil || other.count > best.count) && (other == g || other.kind == g.kind && other.correlation(g.shape, g.size) >= sameShape) {
			best = other
		}
	}
	return best
}

// scene groups and marks the beats of a span.
func (m *marker) scene(span ecg.Span) scene {
	first, _ := slices.BinarySearchFunc(m.beats, span.Start, func(b ecg.Beat, t time.Duration) int { return cmp.Compare(b.Peak, t) })
	beats := ecg.BeatsIn(m.beats[first:], span)
	s := scene{first: first, groupOf: make([]int8, len(beats))}
	for g := range m.members {
		m.members[g] = m.members[g][:0]
	}
	for k, b := range beats {
		s.groupOf[k] = noGroup
		if b.Kind != ecg.Noisy {
			s.groupOf[k] = s.join(b.Kind, m.readShape(b.Peak))
		}
	}
	// A beat that noise has deformed takes the marks of the usual one.
	usual := s.usual()
	for k, b := range beats {
		switch g := s.groupOf[k]; {
		case b.Kind == ecg.Noisy && usual == noGroup:
			s.groupOf[k] = s.join(b.Kind, m.readShape(b.Peak))
		case b.Kind == ecg.Noisy, b.Kind == ecg.Normal && (g == noGroup || s.groups[g].count < 3):
			s.groupOf[k] = usual
			if g != usual || g == noGroup {
				continue
			}
		}
		if g := s.groupOf[k]; g != noGroup {
			m.members[g] = append(m.members[g], first+k)
		}
	}
	for g := range s.groups {
		if s.groups[g].count = len(m.members[g]); s.groups[g].count > 0 {
			m.stack(m.members[g])
			s.groups[g].marks = m.average.delineate(s.groups[g].kind == ecg.Paced)
		}
	}
	return s
}

// usual is the largest group of normal beats.
func (s *scene) usual() int8 {
	usual := int8(noGroup)
	for i, g := range s.groups {
		if g.kind == ecg.Normal && (usual == noGroup || g.count > s.groups[usual].count) {
			usual = int8(i)
		}
	}
	return usual
}

// readShape returns a beat's shape, scaled to length 1, in a buffer that it reuses.
func (m *marker) readShape(peak time.Duration) []float32 {
	m.shape = filter.Resize(m.shape, len(m.leads)*shapeSteps)
	from := m.tickAt(peak) - (shapeSteps*shapeStride+shapeRise)/2
	for i, lead := range m.leads {
		shape, x := (*[shapeSteps]float32)(m.shape[i*shapeSteps:]), (*[shapeSteps*shapeStride + shapeRise]float32)(lead[from:])
		var sum float32
		for k := range shape {
			shape[k] = x[k*shapeStride+shapeRise] - x[k*shapeStride]
			sum += shape[k]
		}
		if !filter.Finite(sum) {
			clear(shape[:])
		}
	}
	size := filter.Sqrt(filter.Dot(m.shape, m.shape))
	if size == 0 {
		return nil
	}
	unit, scale := m.shape, 1/size
	for k := range unit {
		unit[k] *= scale
	}
	return unit
}

// join adds a beat to the group that it is most like, or to a new one.
func (s *scene) join(kind ecg.BeatKind, shape []float32) int8 {
	if shape == nil {
		return noGroup
	}
	best, bestCorrelation := noGroup, float32(sameShape)
	for i := range s.groups {
		if g := &s.groups[i]; g.kind == kind {
			if r := g.correlation(shape, 1); r > bestCorrelation {
				best, bestCorrelation = i, r
			}
		}
	}
	if best == noGroup {
		if len(s.groups) == mostGroups {
			return noGroup
		}
		best = len(s.groups)
		s.groups = append(s.groups, group{kind: kind, shape: make([]float32, len(shape))})
	}
	g := &s.groups[best]
	filter.AddScaled(g.shape, 1, shape)
	g.count, g.size = g.count+1, filter.Sqrt(filter.Dot(g.shape, g.shape))
	return int8(best)
}
