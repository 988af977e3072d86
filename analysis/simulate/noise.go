package simulate

import (
	"math"

	"holterm/analysis/ecg"
)

// knotSeconds is the step at which wander and the noise's strength are worked
// out; they are straight in between.
const knotSeconds = 0.125

// drawNoise overwrites the canvas with wander, muscle noise and hum.
func (r *Record) drawNoise(lead ecg.Lead, c canvas) {
	o := r.options
	clear(c.samples)
	if o.Noise != 0 || o.Wander != 0 {
		r.drawWanderAndMuscle(lead, c)
	}
	if o.Mains != 0 {
		for i := range c.samples {
			cycles := o.MainsHz * float64(c.from+int64(i)) / c.rateHz
			c.samples[i] += float32(float64(o.Mains) * math.Sin(2*math.Pi*(cycles-math.Floor(cycles))+float64(lead)+1))
		}
	}
}

func (r *Record) drawWanderAndMuscle(lead ecg.Lead, c canvas) {
	o := r.options
	wander, muscle := newDrift(o.Seed, wanderStream, lead), newDrift(o.Seed, muscleStream, lead)
	bursts := newDrift(o.Seed, burstStream, 0) // the whole body moves, so all leads share them
	atKnot := func(knot int64) (level, rms float64) {
		s := float64(knot) * knotSeconds
		burst := ease((bursts.at(s/11) - 0.85) / 0.12)
		level = 0.8*wander.at(s/6) + 0.3*math.Sin(2*math.Pi*breathingHz*s+float64(lead)) + burst*wander.at(1e7+s/0.9)
		return float64(o.Wander) * level, float64(o.Noise) * (1 + 3*burst)
	}
	perKnot := knotSeconds * c.rateHz
	knot := int64(float64(c.from)/perKnot) - 1
	level, rms := atKnot(knot)
	for end := c.from + int64(len(c.samples)); float64(knot)*perKnot < float64(end); knot++ {
		nextLevel, nextRMS := atKnot(knot + 1)
		samples, first := c.between(float64(knot)*knotSeconds, float64(knot+1)*knotSeconds)
		origin, slope := float64(knot)*perKnot, (nextLevel-level)/perKnot
		for i := range samples {
			n := first + int64(i)
			samples[i] = float32(level + slope*(float64(n)-origin) + rms*muscle.normal(n))
		}
		level, rms = nextLevel, nextRMS
	}
}

// drift is a random signal that can be read at any place without the ones before it.
type drift uint64

func newDrift(seed uint64, s stream, lead ecg.Lead) drift {
	return drift(drift(drift(seed).bits(int64(s))).bits(int64(lead)))
}

// bits is the nth output of the SplitMix64 generator.
func (d drift) bits(n int64) uint64 {
	z := uint64(d) + uint64(n)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// normal is close to Gaussian with variance 1: the sum of four uniform values.
func (d drift) normal(n int64) float64 {
	const mean, deviation = 2 * 0xffff, 0x10000 / 1.7320508075688772
	z := d.bits(n)
	return float64(int64(z&0xffff+z>>16&0xffff+z>>32&0xffff+z>>48)-mean) * (1 / deviation)
}

// at passes smoothly through a value from -1 to 1 at each whole x.
func (d drift) at(x float64) float64 {
	uniform := func(n int64) float64 { return float64(d.bits(n)>>11)/(1<<52) - 1 }
	n := math.Floor(x)
	a, b := uniform(int64(n)), uniform(int64(n)+1)
	return a + (b-a)*ease(x-n)
}
