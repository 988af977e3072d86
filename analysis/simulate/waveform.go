package simulate

import (
	"cmp"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// reach is further than any wave lies from its beat's peak.
const reach = time.Second

// Read implements [ecg.Source].
func (r *Record) Read(dst [][]float32, from int64) error {
	for i, out := range dst {
		first := min(max(-from, 0), int64(len(out)))
		end := max(min(r.layout.Samples-from, int64(len(out))), first)
		fill(out[:first], float32(math.NaN()))
		fill(out[end:], float32(math.NaN()))
		if first < end {
			r.render(ecg.Lead(i), canvas{samples: out[first:end], from: from + first, rateHz: r.layout.RateHz})
		}
	}
	return nil
}

func fill(samples []float32, value float32) {
	for i := range samples {
		samples[i] = value
	}
}

func (r *Record) render(lead ecg.Lead, c canvas) {
	span := ecg.Span{Start: r.layout.Time(c.from) - reach, End: r.layout.Time(c.from+int64(len(c.samples))) + reach}
	near := r.near(span)
	r.drawNoise(lead, c)
	first, _ := slices.BinarySearchFunc(r.beats, span.Start, func(b beat, t time.Duration) int { return cmp.Compare(b.peak, t) })
	for _, b := range r.beats[first:] {
		if b.peak > span.End {
			break
		}
		drawBeat(c, b, r.leads[lead].heightUV, near.change(lead, b.peak))
	}
	first, _ = slices.BinarySearchFunc(r.waves, span.Start, func(s ecg.RhythmEvent, t time.Duration) int { return cmp.Compare(s.End, t) })
	for _, s := range r.waves[first:] {
		if s.Start > span.End {
			break
		}
		r.drawSpell(lead, c, s)
	}
	for _, dropout := range near.dropouts {
		if dropout.Lead == lead {
			flat, _ := c.between(dropout.Start.Seconds(), dropout.End.Seconds())
			clear(flat)
		}
	}
}

func drawBeat(c canvas, b beat, height [waveCount]float64, change stChange) {
	t, peak := b.timing(), b.peak.Seconds()
	// wave rises from start to top, holds, and falls from fall to end.
	wave := func(uv, start, top, fall, end float64) {
		c.slope(peak+start, peak+top, 0, uv)
		c.slope(peak+top, peak+fall, uv, uv)
		c.slope(peak+fall, peak+end, uv, 0)
	}
	bump := func(uv, start, top, end float64) { wave(uv, start, top, top, end) }

	// Breathing and posture turn the heart's axis, which scales the QRS complex.
	gain := (1 + 0.04*math.Sin(2*math.Pi*breathingHz*peak+1)) * max(1+change.shifted/450, 0.3)
	// wide is a QRS complex that spreads through muscle, with its T wave the other way.
	wide := func(uv float64) {
		bump(uv, t.onset, 0, 0.055)
		bump(0.25*uv, 0, 0.040, t.offset)
		bump(-0.36*uv, 0.040, t.tPeak-0.020, t.tEnd)
	}
	switch b.origin {
	case ventricular:
		wide(gain * height[waveVentricular])
		return
	case paced:
		c.spike(peak+t.onset, -0.9*height[wavePaced])
		wide(gain * height[wavePaced])
		return
	case fusion:
		wide(0.5 * gain * height[waveVentricular])
		gain, height[waveT] = gain/2, height[waveT]/2
	case atrial:
		height[waveP] *= -0.7
	case fibrillating:
		height[waveP] = 0
	}
	bump(height[waveP], t.pStart, (t.pStart+t.pEnd)/2, t.pEnd)
	if b.bundleBlock {
		wide(gain * height[waveBlock])
		bump(0.45*gain*height[waveBlock], 0.012, 0.042, 0.070) // the notch
	}
	if b.bundleBlock || b.origin == blocked {
		return
	}
	bump(gain*height[waveQ], t.onset, -0.027, -0.012)
	bump(gain*height[waveR], -0.030, 0, 0.024)
	bump(gain*height[waveS], 0.004, 0.024, t.offset)
	// The ST segment is level up to its measuring point, so the deviation there is the planned one.
	wave(height[waveST]+change.ischemic+change.rateRelated+change.shifted, 0.010, t.offset, t.st, t.tEnd)
	// A fast rate pulls down the J point most, so that segment slopes upward.
	bump(0.45*change.rateRelated, 0.010, t.offset, t.st)
	// A healthy segment starts low and climbs into the T wave; an ischemic one drags the T wave with it.
	bump(-0.07*height[waveT], 0.010, t.offset, t.st)
	bump(height[waveT]+0.45*change.ischemic, t.st-0.008, t.tPeak, t.tEnd)
}

// canvas is a range of one lead's samples, to be drawn on. What a sample gets
// depends on its place in the recording and never on the range.
type canvas struct {
	samples []float32
	from    int64
	rateHz  float64
}

// between returns the samples from start up to end, in seconds, and the number
// in the recording of the first.
func (c canvas) between(start, end float64) ([]float32, int64) {
	index := func(s float64) int64 {
		return min(max(int64(math.Ceil(s*c.rateHz))-c.from, 0), int64(len(c.samples)))
	}
	first := index(start)
	return c.samples[first:max(index(end), first)], c.from + first
}

// slope adds a smooth passage from one level to another.
func (c canvas) slope(start, end, fromUV, toUV float64) {
	if fromUV == 0 && toUV == 0 {
		return
	}
	samples, first := c.between(start, end)
	origin, step := start*c.rateHz, 1/((end-start)*c.rateHz)
	for i := range samples {
		u := (float64(first+int64(i)) - origin) * step
		samples[i] += float32(fromUV + (toUV-fromUV)*u*u*(3-2*u))
	}
}

// spike adds a pacemaker's pulse, which takes one sample at any rate, and its recoil.
func (c canvas) spike(at, uv float64) {
	n := int64(at*c.rateHz) - c.from
	for i, share := range []float64{1, -0.25} {
		if k := n + int64(i); k >= 0 && k < int64(len(c.samples)) {
			c.samples[k] += float32(share * uv)
		}
	}
}

// ease rises smoothly from 0 to 1 as u does, and is level outside.
func ease(u float64) float64 {
	u = min(max(u, 0), 1)
	return u * u * (3 - 2*u)
}
