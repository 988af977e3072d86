package store

import (
	"fmt"
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

// excerpts are a few evenly spread stretches of a signal, in its own unit. Those with an invalid sample are nil.
func (r *Recording) excerpts(signal int) (excerpts [][]float64) {
	const most = 9
	s := r.Signals[signal]
	length := max(int64(lead.ExcerptSeconds*s.RateHz), 1)
	count := min(s.Samples/length, most)
	for i := range count {
		excerpt := make([]float64, length)
		// What cannot be read is reported when it is needed.
		if r.ReadSignal(excerpt, ecg.Lead(signal), (s.Samples-length)*(2*i+1)/(2*count)) != nil || slices.ContainsFunc(excerpt, math.IsNaN) {
			excerpt = nil
		}
		excerpts = append(excerpts, excerpt)
	}
	return excerpts
}

func valid(excerpts [][]float64) [][]float64 {
	return slices.DeleteFunc(excerpts, func(excerpt []float64) bool { return excerpt == nil })
}

// looksLikeECG holds a signal to the shape that its name asks for. One that is too short to tell passes,
// and so does a voltage that is named as ECG and flat: its electrode is off, and that must be reported.
func (r *Recording) looksLikeECG(signal int) bool {
	s := r.file.Signals[signal]
	proof := min(lead.Proof(s.Name), lead.Proof(s.Sensor))
	if proof == lead.Steps {
		return true
	}
	excerpts := valid(r.excerpts(signal))
	isFlat := func(excerpt []float64) bool {
		scale := lead.Microvolts(s.Unit)
		return scale != 0 && (slices.Max(excerpt)-slices.Min(excerpt))*scale < lowestQRSUV
	}
	return len(excerpts) == 0 || lead.ShapeOf(excerpts, s.RateHz) >= proof || proof == lead.Waves && isFlat(excerpts[len(excerpts)/2])
}

// A QRS complex lies between these, in the lead where it is tallest. Few pass 10 mV, but pacing spikes may.
const lowestQRSUV, highestQRSUV = 50, 30_000

// checkLeads looks at excerpts of the leads for what a header gets wrong: the unit, and the sign of aVR.
func (r *Recording) checkLeads(picks []record.Lead, channels []ecg.Channel) {
	var tallestUV, scale float64
	for _, pick := range picks {
		if uv := lead.QRSHeight(valid(r.excerpts(pick.Signal)), r.Signals[pick.Signal].RateHz) * math.Abs(pick.Scale); uv > tallestUV {
			tallestUV, scale = uv, math.Abs(pick.Scale)
		}
	}
	if tallestUV > 0 && (tallestUV < lowestQRSUV || tallestUV > highestQRSUV) {
		step := "check the electrodes and the gain, or give the right unit with --unit"
		for _, unit := range []Unit{Microvolt, Millivolt, Volt} {
			if uv := tallestUV / scale * lead.Microvolts(string(unit)); uv >= lowestQRSUV && uv <= highestQRSUV {
				step = fmt.Sprintf("if its unit is really %s, give --unit %[1]s", unit)
			}
		}
		size := fmt.Sprintf("%.2g µV", tallestUV)
		if tallestUV > highestQRSUV {
			size = fmt.Sprintf("%.0f mV", tallestUV/1000)
		}
		r.file.Warn("%s: a QRS of %s is implausible, so no finding can be trusted; %s", r.Path, size, step)
	}
	var limbs []record.Lead
	index := func(name string) int {
		return slices.IndexFunc(channels, func(c ecg.Channel) bool { return c.Name == name })
	}
	for _, name := range []string{"I", "II", "aVR"} {
		if i := index(name); i >= 0 {
			limbs = append(limbs, picks[i])
		}
	}
	if len(limbs) == 3 && r.isMeanOf(limbs[2], limbs[0], limbs[1]) {
		picks[index("aVR")].Scale *= -1
		r.file.Warn("%s: against I and II its aVR is upside down, and is taken the other way up", r.Path)
	}
}

// isMeanOf reports whether a lead moves as the mean of two others. By its definition, aVR is minus that of I and II.
func (r *Recording) isMeanOf(mean, a, b record.Lead) bool {
	own, first, second := r.excerpts(mean.Signal), r.excerpts(a.Signal), r.excerpts(b.Signal)
	var energy, miss float64
	for i := range min(len(own), len(first), len(second)) {
		if len(own[i]) != len(first[i]) || len(own[i]) != len(second[i]) {
			continue
		}
		// Changes over 20 ms leave out offsets and drift, which each lead may have had filtered apart.
		lag := max(len(own[i])/125, 1)
		for n := lag; n < len(own[i]); n++ {
			expected := ((first[i][n]-first[i][n-lag])*a.Scale + (second[i][n]-second[i][n-lag])*b.Scale) / 2
			off := (own[i][n]-own[i][n-lag])*mean.Scale - expected
			energy, miss = energy+expected*expected, miss+off*off
		}
	}
	return miss < energy/50
}
