package evaluate

import (
	"errors"
	"math"
	"math/cmplx"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// noise is the model of Park et al., wander and mains in proportion to a lead's
// standard deviation s: s·a·(sin(b·t) + ½·cos(2π·60·t)).
type noise struct {
	gain             float64 // a
	radiansPerSecond float64 // b
}

const mainsHz = 60

// open opens a case with the noise added.
func (n noise) open(c analysis.Case) (analysis.SourceCloser, error) {
	src, err := c.Open()
	if err != nil {
		return nil, err
	}
	deviations, err := standardDeviations(src)
	if err != nil {
		return nil, errors.Join(err, src.Close())
	}
	return noisy{src, n, deviations}, nil
}

type noisy struct {
	analysis.SourceCloser
	noise
	deviations []float64 // of each channel, in µV
}

func (n noisy) Read(dst [][]float32, from int64) error {
	if err := n.SourceCloser.Read(dst, from); err != nil {
		return err
	}
	// Turning a phasor costs far less than a sine for each sample.
	rate := n.Layout().RateHz
	phasor := func(radiansPerSecond float64) (start, turn complex128) {
		return cmplx.Rect(1, radiansPerSecond*float64(from)/rate), cmplx.Rect(1, radiansPerSecond/rate)
	}
	for channel, samples := range dst {
		wander, wanderTurn := phasor(n.radiansPerSecond)
		mains, mainsTurn := phasor(2 * math.Pi * mainsHz)
		for i := range samples {
			samples[i] += float32(n.deviations[channel] * n.gain * (imag(wander) + real(mains)/2))
			wander, mains = wander*wanderTurn, mains*mainsTurn
		}
	}
	return nil
}

// standardDeviations are those of each channel's valid samples.
func standardDeviations(src ecg.Source) ([]float64, error) {
	const length = 1 << 15
	layout := src.Layout()
	samples := make([][]float32, len(layout.Channels))
	for i := range samples {
		samples[i] = make([]float32, length)
	}
	moments := make([]struct{ count, sum, squares float64 }, len(samples))
	for from := int64(0); from < layout.Samples; from += length {
		if err := src.Read(samples, from); err != nil {
			return nil, err
		}
		for i := range samples {
			m := &moments[i]
			for _, sample := range samples[i] {
				if v := float64(sample); !math.IsNaN(v) {
					m.count, m.sum, m.squares = m.count+1, m.sum+v, m.squares+v*v
				}
			}
		}
	}
	deviations := make([]float64, len(samples))
	for i, m := range moments {
		mean := m.sum / max(m.count, 1)
		deviations[i] = math.Sqrt(max(m.squares/max(m.count, 1)-mean*mean, 0))
	}
	return deviations, nil
}
