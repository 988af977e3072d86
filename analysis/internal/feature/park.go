package feature

import "math"

// park is the three features of Park, Pedrycz and Jeon (2012), with sums over
// samples turned into areas so that they do not depend on the sampling rate.
var park = recipe{
	name: "park",
	columns: []Column{
		{"ST-T area", "µV·s"},
		{"ST area over R", "ms"},
		{"QRS onset-offset slope", "µV/ms"},
	},
	shapes: parkShapes,
	// Elevation and depression count alike: which one a lead shows depends on where it looks from.
	relative: func(shape, quiet []float64) []float64 {
		d := difference(shape, quiet)
		return []float64{math.Abs(d[parkSignedArea]), math.Abs(d[parkAreaToF]), math.Abs(d[parkSignedSlope])}
	},
	published: func(shape, _ []float64) []float64 {
		return []float64{shape[parkArea], shape[parkAreaToF], shape[parkSlope]}
	},
}

// The parts of a shape.
const (
	parkArea       = iota // feature 1 of the formula
	parkSignedArea        // feature 1 of the pseudocode
	parkAreaToF           // feature 2
	parkSlope             // feature 3
	parkSignedSlope
	parkParts
)

// leastPeak, in µV, keeps feature 2 finite in a lead that hardly shows the QRS.
const leastPeak = 100

func parkShapes(s strip, g Group) [][]float64 {
	m := g.marks()
	var zero float64
	for _, b := range g.beats {
		zero += s.level(b.Peak+m.iso) / groupSize
	}
	shapes := make([][]float64, groupSize)
	for i, b := range g.beats {
		shape := make([]float64, parkParts)
		for _, v := range s.between(b.Peak+m.j, b.Peak+m.tPeak) {
			shape[parkArea] += math.Abs(float64(v)-zero) * step.Seconds()
			shape[parkSignedArea] += (float64(v) - zero) * step.Seconds()
		}

		// F is where the trace first returns to zero, or else the end of the T wave.
		var area float64
		for t := b.Peak + m.j; t <= b.Peak+m.tEnd; t += step {
			height := s.level(t) - zero
			if height*area < 0 {
				break
			}
			area += height * step.Seconds()
		}
		peak := float64(leastPeak)
		for t := b.Peak + m.onset; t <= b.Peak+m.j; t += step {
			peak = max(peak, math.Abs(s.level(t)-zero))
		}
		shape[parkAreaToF] = 1000 * area / peak

		// Each end is read just outside the QRS, so that none of it enters the mean.
		rise := s.level(b.Peak+m.j+2*step) - s.level(b.Peak+m.onset-2*step)
		shape[parkSignedSlope] = rise / (1000 * max(m.j-m.onset, step).Seconds())
		shape[parkSlope] = math.Abs(shape[parkSignedSlope])
		shapes[i] = shape
	}
	return shapes
}
