package feature

import (
	"math"
	"time"
)

// combined is what the default classifier judges: how far each part of the beat
// has moved from its quiet self.
var combined = recipe{
	name: "combined",
	columns: []Column{
		{"ST trend deviation", "µV"}, {"ST level change", "µV"}, {"early ST change", "µV"},
		{"T wave change", "µV"}, {"heart rate change", "bpm"},
	},
	shapes:    combinedShapes,
	relative:  combinedFeatures,
	published: combinedFeatures,
}

func combinedFeatures(shape, quiet []float64) []float64 {
	d := difference(shape, quiet)
	return []float64{math.Abs(shape[0]), math.Abs(d[1]), math.Abs(d[2]), math.Abs(d[3]), d[4]}
}

func combinedShapes(s strip, g Group) [][]float64 {
	m := g.marks()
	deviation := float64(g.deviation)
	if math.IsNaN(deviation) {
		deviation = 0
	}
	shapes := make([][]float64, groupSize)
	for i, b := range g.beats {
		zero := s.level(b.Peak + m.iso)
		shapes[i] = []float64{
			deviation,
			s.level(b.Peak+m.j+g.stDelay()) - zero,
			s.level(b.Peak+m.j+20*time.Millisecond) - zero,
			s.mean(b.Peak+g.scaled(220*time.Millisecond), b.Peak+g.scaled(320*time.Millisecond)) - zero,
			float64(g.rate()),
		}
	}
	return shapes
}
