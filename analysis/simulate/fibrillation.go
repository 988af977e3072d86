package simulate

import (
	"math"

	"holterm/analysis/ecg"
)

// drawSpell draws what a rhythm shows between its beats, or in their place.
func (r *Record) drawSpell(lead ecg.Lead, c canvas, s ecg.RhythmEvent) {
	const atrialHz, fade = 6.2, 0.15
	samples, first := c.between(s.Start.Seconds(), s.End.Seconds())
	if s.Kind == ecg.PossiblePause {
		clear(samples)
		return
	}
	// The waves waver in rate and in size. Ventricular ones also turn, so each lead has a phase of its own.
	hz, uv, phase := float64(s.Rate)/60, 0.45*r.leads[lead].heightUV[waveVentricular], float64(lead)
	if s.Kind == ecg.AtrialFibrillation {
		hz, uv, phase = atrialHz, 0.4*r.leads[lead].heightUV[waveP], 0
	}
	waver := newDrift(r.options.Seed, wavesStream, 0)
	for i := range samples {
		t := float64(first+int64(i)) / c.rateHz
		angle := 2*math.Pi*(hz*t+0.35*waver.at(t/0.7)) + phase
		size := (1 + 0.4*waver.at(1e7+t/0.9+phase)) * ease((t-s.Start.Seconds())/fade) * ease((s.End.Seconds()-t)/fade)
		samples[i] += float32(uv * size * (math.Sin(angle) + 0.2*math.Sin(2*angle+1)))
	}
}
