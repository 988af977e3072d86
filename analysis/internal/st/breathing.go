package st

import (
	"math"
	"math/cmplx"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// A spline has one knot a beat, so it cannot follow breathing that takes only two
// or three beats. Where the baseline swings, a sine wave is therefore fitted to
// the isoelectric and ST points at their exact times, and taken off both first.
const (
	// A wave is fitted every breathStep, to the beats within as much to each side.
	breathStep = 8 * time.Second
	// The frequencies tried run from 0.1 to 0.5 Hz.
	slowestBreathHz, breathStepHz, breathRates = 0.1, 0.02, 21
	// The spline copes unless most beats are swingUV from the last. Past swayUV, it gives up on many.
	swingUV, swayUV = 130, 250
	// A wave must explain this share of the swing's power.
	minExplained = 0.7
	fewestKnots  = 8
)

// breath is the wave Re(amplitude·exp(2πi·hz·(t − middle))).
type breath struct {
	middle    time.Duration
	hz        float64
	amplitude complex128
}

func (b breath) phase(t time.Duration) complex128 {
	return cmplx.Rect(1, 2*math.Pi*b.hz*1e-9*float64(t-b.middle))
}

func (b breath) at(t time.Duration) float32 { return float32(real(b.amplitude * b.phase(t))) }

// removeBreathing corrects a channel's readings, and returns the time in which they still sway.
func (r *Readings) removeBreathing(channel int, beats []ecg.Beat) (swaying []ecg.Span) {
	var (
		knots   []knot
		fitter  breathFitter
		earlier *breath
	)
	readings := r.leads[channel]
	for middle := time.Duration(0); middle < r.layout.Duration()+breathStep; middle += breathStep {
		var wave *breath
		first, end := indexRange(beats, ecg.Span{Start: middle - breathStep, End: middle + breathStep})
		if swings(readings[first:end], swingUV) {
			knots = r.knots(knots[:0], channel, beats, first, end, func(i int) bool { return measurable(beats, i) })
			wave = fitter.fit(knots, middle)
		}
		// The beats before the middle have now served in their last fit.
		done := ecg.Span{Start: middle - breathStep, End: middle}
		end = first + len(ecg.BeatsIn(beats[first:end], done))
		for i := first; i < end && (earlier != nil || wave != nil); i++ {
			p, _ := r.pointsAt(channel, i, &beats[i])
			readings[i].iso -= blend(earlier, wave, p.Iso)
			readings[i].st -= blend(earlier, wave, p.ST)
		}
		if swings(readings[first:end], swayUV) {
			swaying = append(swaying, done)
		}
		earlier = wave
	}
	return ecg.Union(swaying)
}

// swings reports whether most isoelectric levels are far from the one before.
func swings(readings []reading, farUV float32) bool {
	count := 0
	for i := 1; i < len(readings); i++ {
		if filter.Abs(readings[i].iso-readings[i-1].iso) > farUV {
			count++
		}
	}
	return 2*count > len(readings)
}

// blend passes from one wave to the next. One of them may be nil.
func blend(from, to *breath, t time.Duration) float32 {
	switch {
	case from == nil:
		return to.at(t)
	case to == nil:
		return from.at(t)
	}
	share := float32(t-from.middle) / float32(breathStep)
	return (1-share)*from.at(t) + share*to.at(t)
}

// breathFitter keeps its buffers from one fit to the next.
type breathFitter struct {
	phases, turns []complex128 // of each knot's two points
	changes       []float64    // from each point to the same point of the next knot
}

// fit finds the wave that best explains the changes from beat to beat, in which
// neither slow wander nor the ST level has a part. It is nil if none does well.
func (f *breathFitter) fit(knots []knot, middle time.Duration) *breath {
	if len(knots) < fewestKnots {
		return nil
	}
	f.changes = f.changes[:0]
	var power float64
	for i := 1; i < len(knots); i++ {
		iso, st := float64(knots[i].iso-knots[i-1].iso), float64(knots[i].st-knots[i-1].st)
		f.changes, power = append(f.changes, iso, st), power+iso*iso+st*st
	}
	wave := breath{middle: middle, hz: slowestBreathHz}
	f.phases, f.turns = phasesOf(f.phases[:0], knots, wave), phasesOf(f.turns[:0], knots, breath{middle: middle, hz: breathStepHz})
	var explained [breathRates]float32
	best := 0
	for k := range explained {
		if _, explained[k] = f.solve(); explained[k] > explained[best] {
			best = k
		}
		for i, turn := range f.turns {
			f.phases[i] *= turn
		}
	}
	if float64(explained[best]) < minExplained*power {
		return nil
	}
	wave.hz += breathStepHz * float64(best)
	if best > 0 && best < breathRates-1 {
		wave.hz += breathStepHz * float64(filter.Vertex(explained[best-1], explained[best], explained[best+1]))
	}
	f.phases = phasesOf(f.phases[:0], knots, wave)
	wave.amplitude, _ = f.solve()
	return &wave
}

func phasesOf(phases []complex128, knots []knot, wave breath) []complex128 {
	for i := range knots {
		phases = append(phases, wave.phase(knots[i].isoAt), wave.phase(knots[i].stAt))
	}
	return phases
}

// solve gives the least-squares amplitude at the present phases, and the power that it explains.
func (f *breathFitter) solve() (amplitude complex128, explained float32) {
	// The ridge keeps the amplitude small when the heart beats in step with the wave.
	const ridge = 0.1
	cc, ss := ridge, ridge
	var cs, cy, sy float64
	for i, y := range f.changes {
		change := f.phases[i+2] - f.phases[i]
		c, s := real(change), imag(change)
		cc, ss, cs, cy, sy = cc+c*c, ss+s*s, cs+c*s, cy+c*y, sy+s*y
	}
	determinant := cc*ss - cs*cs
	a, b := (cy*ss-sy*cs)/determinant, (sy*cc-cy*cs)/determinant
	return complex(a, -b), float32(a*cy + b*sy)
}
