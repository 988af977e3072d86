package infarct

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

const (
	gohelLowestHz = 2
	bandCount     = 12
	// Limb leads are compared with each other, and so are chest leads.
	groupSize = 6
	// Both half waves of five leads in each group are set against the group's first lead.
	bandFeatures = bandCount * 2 * 2 * (groupSize - 1)
	// Each pair in a group has a relative amplitude, and each lead a direction.
	amplitudeFeatures = groupSize*(groupSize-1) + leadCount
)

// relative is equations 5 and 10, in which the body's impedance cancels.
func relative(a, b float64) float64 {
	if a+b == 0 {
		return 0
	}
	return (a - b) / (a + b)
}

// faded tapers a tenth of each lead at each end, where the filter rings in a way
// that depends on the sampling rate.
func faded(leads [leadCount][]float64) [leadCount][]float64 {
	taper := window.NewValues(window.Tukey{Alpha: 0.2}.Transform, len(leads[0]))
	for _, x := range leads {
		taper.Transform(x)
	}
	return leads
}

// bandCoefficients are the relative frequency band coefficients of leads that
// have been high-pass filtered at 2 Hz.
func bandCoefficients(leads [leadCount][]float64) []float64 {
	fft := fourier.NewFFT(len(leads[0]))
	features := make([]float64, 0, bandFeatures)
	for _, sign := range []float64{1, -1} {
		var first [bandCount]float64
		for lead, x := range leads {
			bands := halfWaveBands(fft, x, sign)
			if lead%groupSize == 0 {
				first = bands
				continue
			}
			for band := range bands {
				features = append(features, relative(first[band], bands[band]))
			}
		}
	}
	return features
}

// halfWaveBands is equations 7 to 9: the spectrum's magnitudes, summed in equal
// bands from 2 to 40 Hz, of what lies on one side of the baseline.
func halfWaveBands(fft *fourier.FFT, x []float64, sign float64) (bands [bandCount]float64) {
	half := make([]float64, len(x))
	for i, v := range x {
		half[i] = max(sign*v, 0)
	}
	for k, c := range fft.Coefficients(nil, half) {
		if hz := float64(k*commonRateHz) / float64(len(x)); gohelLowestHz <= hz && hz < highestHz {
			bands[int((hz-gohelLowestHz)*bandCount/(highestHz-gohelLowestHz))] += cmplx.Abs(c)
		}
	}
	return bands
}

// relativeAmplitudes are equations 5 and 6, over the larger of each lead's R and S waves.
func relativeAmplitudes(beat [leadCount][]float64) []float64 {
	var sizes, directions [leadCount]float64
	for lead, x := range beat {
		r, s := floats.Max(x[:qrsLength]), -floats.Min(x[:qrsLength])
		sizes[lead], directions[lead] = max(r, s), math.Copysign(1, r-s)
	}
	features := make([]float64, 0, amplitudeFeatures)
	for i := range sizes {
		for j := i + 1; j%groupSize != 0; j++ {
			features = append(features, relative(sizes[i], sizes[j]))
		}
	}
	return append(features, directions[:]...)
}
