package rhythm

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// What is measured of the signal before a window's QRS complexes, in the lead where it repeats best.
const (
	nearRepeats     = iota // the mean correlation between beats, over the usual place of a P wave
	farRepeats             // over that of a long PR interval too
	lateNearRepeats        // those two, of the beats that come late, so that no T wave is in the way
	lateFarRepeats
	waveSize // the RMS of what repeats, and of what does not, over the height of the QRS complex
	restSize
	waveFeatures
)

const (
	bin = 20 * time.Millisecond // a mean over it is free of 50 Hz hum
	// The bins end a little before the QRS complex, and those of the complex follow.
	farBins, nearBins, qrsBins = 15, 10, 6
	beforeOnset                = 12 * time.Millisecond
	// leadIn is more than the bins reach to either side of a beat's peak.
	leadIn = 500 * time.Millisecond
)

// approach is the signal that leads up to one beat in one lead, as vectors of length 1.
type approach struct {
	far      [farBins]float32
	near     [nearBins]float32
	size     float32 // the RMS of near over the height of the QRS complex
	measured bool
}

// take reads the approach to a beat from samples, of which the first has the number first.
func (a *approach) take(b *ecg.Beat, samples []float32, first int64, rateHz float64) {
	onset := b.Onset
	if onset == ecg.Unplaced {
		onset = b.Peak - 50*time.Millisecond
	}
	var bins [farBins + qrsBins]float32
	start, width := (onset-beforeOnset-farBins*bin).Seconds()*rateHz-float64(first)+0.5, bin.Seconds()*rateHz
	a.measured = false
	for k := range bins {
		from := int(start + float64(k)*width)
		to := max(int(start+float64(k+1)*width), from+1)
		if from < 0 || to > len(samples) {
			return
		}
		for _, v := range samples[from:to] {
			bins[k] += v
		}
		bins[k] /= float32(to - from)
	}
	normalise(a.far[:], bins[:farBins])
	rms, height := normalise(a.near[:], bins[farBins-nearBins:farBins]), slices.Max(bins[farBins:])-slices.Min(bins[farBins:])
	a.size, a.measured = rms/height, rms > 0 && height > 0 && !filter.Invalid(a.far[0])
}

// normalise takes the best straight line off x, and scales the rest to length 1. It returns the rest's RMS.
func normalise(dst, x []float32) float32 {
	n := float32(len(x))
	var sum, moment float32
	for i, v := range x {
		sum, moment = sum+v, moment+v*(float32(i)-(n-1)/2)
	}
	slope := moment * 12 / (n * (n*n - 1))
	var squares float32
	for i, v := range x {
		dst[i] = v - sum/n - slope*(float32(i)-(n-1)/2)
		squares += dst[i] * dst[i]
	}
	scale := 1 / (filter.Sqrt(squares) + 1e-3)
	for i := range dst {
		dst[i] *= scale
	}
	return filter.Sqrt(squares / n)
}

// stack is a sum of approaches.
type stack struct {
	approach
	count float32
}

func (s *stack) add(a *approach) {
	for i, v := range a.far {
		s.far[i] += v
	}
	for i, v := range a.near {
		s.near[i] += v
	}
	s.count++
}

// repeats is the mean correlation over all pairs of the vectors that add up to sum.
func (s *stack) repeats(sum []float32) float32 {
	return (filter.Dot(sum, sum) - s.count) / (s.count * (s.count - 1))
}

// describeWaves measures the window from each lead's approaches to its beats, if any lead has enough.
func (w *Window) describeWaves(beats []ecg.Beat, leads [][]approach) {
	const fewest = 3
	var room [windowBeats]time.Duration
	waits := room[:0]
	for i := 1; i < len(beats); i++ {
		if conducted(&beats[i]) {
			waits = append(waits, beats[i].Peak-beats[i-1].Peak)
		}
	}
	usual := filter.Middle(waits)
	for _, approaches := range leads {
		var all, late stack
		var room [windowBeats]float32
		sizes := room[:0]
		for i := 1; i < len(beats); i++ {
			if a := &approaches[i]; a.measured && conducted(&beats[i]) {
				if all.add(a); beats[i].Peak-beats[i-1].Peak >= usual {
					late.add(a)
					sizes = append(sizes, a.size)
				}
			}
		}
		if late.count < fewest {
			continue
		}
		size, shared := filter.Middle(sizes), min(max(late.repeats(late.near[:]), 0), 1)
		own := [waveFeatures]float32{
			nearRepeats: all.repeats(all.near[:]), farRepeats: all.repeats(all.far[:]),
			lateNearRepeats: late.repeats(late.near[:]), lateFarRepeats: late.repeats(late.far[:]),
			waveSize: size * filter.Sqrt(shared), restSize: size * filter.Sqrt(1-shared),
		}
		if !w.hasWaves || own[lateNearRepeats]+own[lateFarRepeats] > w.waves[lateNearRepeats]+w.waves[lateFarRepeats] {
			w.waves, w.hasWaves = own, true
		}
	}
}

// conducted reports that a beat may have come from the atria.
func conducted(b *ecg.Beat) bool { return !ventricular(*b) && b.Class != ecg.ClassP }
