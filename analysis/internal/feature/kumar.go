package feature

import "time"

// kumar is four heights over the isoelectric point, after the low-pass half of
// Kumar et al.'s band-pass. The paper names no features, and its high-pass half
// would remove the ST segment with all else below 5 Hz.
var kumar = recipe{
	name:      "kumar",
	columns:   []Column{{"early ST", "µV"}, {"ST level", "µV"}, {"late ST", "µV"}, {"T wave", "µV"}},
	shapes:    kumarShapes,
	relative:  difference,
	published: difference,
}

func kumarShapes(s strip, g Group) [][]float64 {
	m := g.marks()
	st := m.j + g.stDelay()
	shapes := make([][]float64, groupSize)
	for i, b := range g.beats {
		zero := s.lowPassed(b.Peak + m.iso)
		for _, at := range []time.Duration{(m.j + st) / 2, st, st + g.stDelay()/2, g.scaled(280 * time.Millisecond)} {
			shapes[i] = append(shapes[i], s.lowPassed(b.Peak+at)-zero)
		}
	}
	return shapes
}

// lowPassed is the output at t of (1−z⁻⁶)²/(1−z⁻¹)², a triangle of 11 samples,
// with a gain of 1 and no delay.
func (s strip) lowPassed(t time.Duration) float64 {
	var sum float64
	for k := -5; k <= 5; k++ {
		sum += float64(6-max(k, -k)) * float64(s.samples[s.index(t+time.Duration(k)*step)])
	}
	return sum / 36
}
