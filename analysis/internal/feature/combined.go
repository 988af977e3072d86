package feature

import (
	"math"
	"time"
)

// combined is what the default classifier judges: the ST trend, which is steady
// but slow; the start of the beats' own ST segments, which ischemia moves and an
// early T wave does not; and the demand on the heart.
var combined = recipe{
	name:      "combined",
	columns:   []Column{{"ST trend deviation", "µV"}, {"early ST change", "µV"}, {"heart rate change", "bpm"}},
	shapes:    combinedShapes,
	relative:  combinedFeatures,
	published: combinedFeatures,
}

func combinedFeatures(shape, quiet []float64) []float64 {
	// The trend has its own reference level.
	return []float64{math.Abs(shape[0]), math.Abs(shape[1] - quiet[1]), shape[2] - quiet[2]}
}

func combinedShapes(s strip, g Group) [][]float64 {
	const early = 20 * time.Millisecond
	m := g.marks()
	shapes := make([][]float64, groupSize)
	for i, b := range g.beats {
		shapes[i] = []float64{float64(g.deviation), s.level(b.Peak+m.j+early) - s.level(b.Peak+m.iso), float64(g.rate())}
	}
	return shapes
}
