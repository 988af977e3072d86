package infarct

import "math"

// Positions of the leads in a strip.
const (
	leadI = iota
	leadII
	leadIII
	leadAVR
	leadAVL
	leadAVF
	leadV1
	leadV2
	leadV3
	leadV4
	leadV5
	leadV6
)

// qrs describes one lead's complex. Heights are in µV over the isoelectric level. Where one wave
// gives way to the next it does so by degrees, so that a few µV never change a measure by much.
type qrs struct {
	highest, lowest float64
	// q is the depth, below 0, before any R wave, and qMS how long it lasts.
	q, qMS float64
	// firstR is the height before any Q or S wave.
	firstR float64
	// path is the length of the trace's ups and downs.
	path float64
	// upMS and downMS are when the energy above and below the baseline falls, from the onset.
	upMS, downMS float64
	// net is the area in µV·ms, and whole that with every wave counted positive.
	net, whole float64
}

func ramp(x float64) float64 { return min(max(x, 0), 1) }

func (t *typical) qrsMS() float64 { return (t.Offset - t.Onset) * sampleMS }

func (t *typical) qrs(lead int) (c qrs) {
	const steps = 40
	stepMS, last := t.qrsMS()/steps, valueAt(t.leads[lead], t.Onset)
	up, down := 1e3, 1e3 // a wave of next to nothing falls at 0
	for k := range steps + 1 {
		v, ms := valueAt(t.leads[lead], t.Onset+(t.Offset-t.Onset)*float64(k)/steps), float64(k)*stepMS
		above, below := max(v, 0), min(v, 0)
		c.highest, c.lowest = max(c.highest, v), min(c.lowest, v)
		beforeR, beforeS := ramp((60-c.highest)/40), ramp((80+c.lowest)/40)
		c.q, c.qMS, c.firstR = min(c.q, below*beforeR), c.qMS+beforeR*ramp(-v/40)*stepMS, max(c.firstR, above*beforeS)
		c.path, last = c.path+math.Abs(v-last), v
		up, c.upMS = up+above*above, c.upMS+above*above*ms
		down, c.downMS = down+below*below, c.downMS+below*below*ms
		c.net, c.whole = c.net+v*stepMS, c.whole+math.Abs(v)*stepMS
	}
	c.upMS, c.downMS = c.upMS/up, c.downMS/down
	return c
}

// tEnd is where the T wave ends, or usually would.
func (t *typical) tEnd() float64 {
	if t.TEnd == 0 {
		return t.Onset + 400/sampleMS
	}
	return t.TEnd
}

// repolarisation is a lead's mean level between two shares of the way from the J point to the T wave's end.
func (t *typical) repolarisation(lead int, from, to float64) float64 {
	length := t.tEnd() - t.Offset
	return mean(t.leads[lead], t.Offset+from*length, t.Offset+to*length)
}

const profileFeatures = leadCount*31 + 3

// profile is what the network is shown. asinh is linear near 0 and logarithmic beyond its
// unit, so that a wave's presence and sign count for more than its size, which varies with build.
func (t *typical) profile(intervalMS float64) []float64 {
	features := make([]float64, 0, profileFeatures)
	add := func(x, unit float64) { features = append(features, math.Asinh(x/unit)) }
	for lead, x := range t.leads {
		c := t.qrs(lead)
		height := c.highest - c.lowest + 50
		for k := range 9 {
			v := valueAt(x, t.Onset+float64(12+10*k)/sampleMS)
			if add(v, height/10); k < 6 {
				add(v, 50)
			}
		}
		add(c.highest, 100)
		add(c.lowest, 100)
		add(c.q, 50)
		add(c.q, height/10)
		add(c.qMS, 20)
		add(c.firstR, 50)
		add(c.firstR, height/10)
		features = append(features, c.highest/height, c.path/height, c.upMS, c.downMS)
		from := 0.0
		for _, to := range [...]float64{0.15, 0.4, 0.6, 0.8, 1} {
			add(t.repolarisation(lead, from, to), 50)
			from = to
		}
	}
	return append(features, t.qrsMS(), (t.tEnd()-t.Onset)*sampleMS, intervalMS)
}
