package cause

import (
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	basalLength    = 30 * time.Minute
	referenceBeats = 100
	rmsForgetting  = 0.05
	klComponents   = 4
	// klForgetting is 2μ for the paper's LMS step of 0.1, which gains its 10 dB.
	klForgetting = 0.2
	// basisBeats, spread over the recording, are enough to fix four components.
	basisBeats = 2000
)

// series is the course of Mincholé's indices in one lead.
type series struct {
	beats []measuredBeat
	// rms and rate have a value for each second.
	rms, rate ecg.Series[float64]
}

func newSeries(beats []measuredBeat) (series, error) {
	s := series{beats: beats}
	if len(beats) == 0 {
		return s, nil
	}
	reference := basal(beats)
	distances, rates := make([]float64, len(beats)), make([]float64, len(beats))
	st := meanShape(reference, func(b *measuredBeat) []float32 { return b.st[:] })
	for i, b := range beats {
		for j, v := range b.st {
			distances[i] += (float64(v) - st[j]) * (float64(v) - st[j])
		}
		distances[i], rates[i] = math.Sqrt(distances[i]/float64(len(st))), b.values[heartRate]
	}
	s.rms, s.rate = everySecond(beats, medianOfFive(distances)), everySecond(beats, rates)
	forget(s.rms.Values, rmsForgetting)
	return s, errors.Join(
		addKLT(beats, reference, func(b *measuredBeat) []float32 { return b.qrs[:] }, klQRS, klQRSScaled),
		addKLT(beats, reference, func(b *measuredBeat) []float32 { return b.stt[:] }, klSTT, klSTTScaled))
}

// basal finds the half hour whose ST level has the least range, among those that
// stay under 4/3 of its median size if any does, and returns 100 beats from its
// middle. A recording under two hours long gives a quarter of its length.
func basal(beats []measuredBeat) []measuredBeat {
	levels, sizes := make([]float64, len(beats)), make([]float64, len(beats))
	for i, b := range beats {
		levels[i], sizes[i] = float64(b.st[0]), math.Abs(float64(b.st[0]))
	}
	levels = medianOfFive(levels)
	limit := median(sizes) * 4 / 3
	duration := max(beats[len(beats)-1].time-beats[0].time, 4*ms)
	count := max(int(float64(len(beats))*min(basalLength.Seconds()/duration.Seconds(), 0.25)), min(referenceBeats, len(beats)))
	best, bestRange, bestUnder := 0, math.Inf(1), false
	for first := 0; first+count <= len(beats); first += max(count/30, 1) {
		lowest, highest := floats.Min(levels[first:first+count]), floats.Max(levels[first:first+count])
		under := max(-lowest, highest) <= limit
		if under && !bestUnder || under == bestUnder && highest-lowest < bestRange {
			best, bestRange, bestUnder = first, highest-lowest, under
		}
	}
	taken := min(referenceBeats, count)
	return beats[best+(count-taken)/2:][:taken]
}

func meanShape(beats []measuredBeat, shape func(*measuredBeat) []float32) []float64 {
	mean := make([]float64, len(shape(&beats[0])))
	for i := range beats {
		for j, v := range shape(&beats[i]) {
			mean[j] += float64(v) / float64(len(beats))
		}
	}
	return mean
}

// addKLT sets each beat's distances from the reference in the first four
// Karhunen-Loève coefficients of one of its shapes (equations 5 and 6).
func addKLT(beats, reference []measuredBeat, shape func(*measuredBeat) []float32, euclidean, mahalanobis measure) error {
	origin := meanShape(reference, shape)
	basis, err := klBasis(beats, shape)
	if err != nil {
		return err
	}
	// In units of the reference's size, so that the lead's gain drops out.
	size := max(floats.Norm(origin, 2), 1)
	plain, scaled, coefficients := make([]float64, len(beats)), make([]float64, len(beats)), make([]float64, len(beats))
	for _, component := range basis {
		for i := range beats {
			coefficients[i] = 0
			for j, v := range shape(&beats[i]) {
				coefficients[i] += component[j] * (float64(v) - origin[j]) / size
			}
		}
		forget(coefficients, klForgetting)
		variance := max(stat.PopVariance(coefficients, nil), 1e-12)
		for i, c := range coefficients {
			plain[i] += c * c
			scaled[i] += c * c / variance
		}
	}
	plain, scaled = medianOfFive(plain), medianOfFive(scaled)
	for i := range beats {
		beats[i].values[euclidean], beats[i].values[mahalanobis] = math.Sqrt(plain[i]), math.Sqrt(scaled[i])
	}
	return nil
}

// klBasis is the leading eigenvectors of the shapes' correlation matrix.
func klBasis(beats []measuredBeat, shape func(*measuredBeat) []float32) ([][]float64, error) {
	n := len(shape(&beats[0]))
	correlation, vector := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i := 0; i < len(beats); i += len(beats)/basisBeats + 1 {
		for j, v := range shape(&beats[i]) {
			vector.SetVec(j, float64(v))
		}
		// Each beat counts alike, so that no artefact takes a component for itself.
		correlation.SymRankOne(correlation, 1/max(mat.Dot(vector, vector), 1), vector)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) {
		return nil, errors.New("the beats have no Karhunen-Loève basis")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	basis := make([][]float64, klComponents)
	for k := range basis {
		basis[k] = mat.Col(nil, n-1-k, &vectors)
	}
	return basis, nil
}

// forget replaces values by their exponential running average.
func forget(values []float64, factor float64) {
	for i := 1; i < len(values); i++ {
		values[i] = values[i-1] + factor*(values[i]-values[i-1])
	}
}

func medianOfFive(values []float64) []float64 {
	medians := make([]float64, len(values))
	var window [5]float64
	for i := range values {
		medians[i] = median(window[:copy(window[:], values[max(i-2, 0):min(i+3, len(values))])])
	}
	return medians
}

// median sorts values. It is NaN for none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return filter.Middle(values)
}

// everySecond interpolates one value for each beat to 1 Hz.
func everySecond(beats []measuredBeat, values []float64) ecg.Series[float64] {
	s := ecg.Series[float64]{Step: time.Second, Values: make([]float64, beats[len(beats)-1].time/time.Second+1)}
	next := 0
	for i := range s.Values {
		t := s.Time(i)
		for beats[next].time < t {
			next++
		}
		s.Values[i] = values[next]
		if next > 0 {
			share := float64(beats[next].time-t) / float64(beats[next].time-beats[next-1].time)
			s.Values[i] += share * (values[next-1] - values[next])
		}
	}
	return s
}
