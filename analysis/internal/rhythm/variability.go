package rhythm

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	fewestIntervals = 20
	// segment is the time over which SDANN's means are taken (Task Force, Circulation 1996).
	segment = 5 * time.Minute
	// Outside these, an interval is a pause or no sinus rhythm.
	shortestSinus, longestSinus = 270 * time.Millisecond, 2500 * time.Millisecond
)

// sinus reports whether the interval that ends at chain[i] lies between two sinus beats.
func sinus(chain []ecg.Beat, i int, excluded []ecg.Span) bool {
	a, b := &chain[i-1], &chain[i]
	rr := b.Peak - a.Peak
	if a.Class != ecg.ClassN || b.Class != ecg.ClassN || a.Kind == ecg.Noisy || b.Kind == ecg.Noisy || rr < shortestSinus || rr > longestSinus {
		return false
	}
	// One missed or blocked beat would outweigh an hour of true differences.
	if i > 1 && i+1 < len(chain) && rr > max(a.Peak-chain[i-2].Peak, chain[i+1].Peak-b.Peak)*17/10 {
		return false
	}
	return len(excluded) == 0 || Overlap(excluded, ecg.Span{Start: a.Peak, End: b.Peak}) == 0
}

// moments gathers a mean and a standard deviation.
type moments struct{ count, sum, squares float64 }

func (m *moments) add(v float64) { m.count, m.sum, m.squares = m.count+1, m.sum+v, m.squares+v*v }

func (m moments) deviation() float64 {
	return math.Sqrt(max(m.squares-m.sum*m.sum/m.count, 0) / (m.count - 1))
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// Variability measures the intervals between sinus beats outside the excluded time. It is nil if they are too few.
func (r Record) Variability(excluded []ecg.Span) *ecg.Variability {
	var all, steps moments
	var over50 float64
	segments := make([]moments, r.Length/segment+1)
	for chain := range r.chains() {
		for from, to := range stretches(len(chain), func(i int) bool { return i > 0 && sinus(chain, i, excluded) }) {
			for i := from; i < to; i++ {
				rr := chain[i].Peak - chain[i-1].Peak
				all.add(rr.Seconds())
				segments[chain[i].Peak/segment].add(rr.Seconds())
				if i == from {
					continue
				}
				step := rr - (chain[i-1].Peak - chain[i-2].Peak)
				steps.add(step.Seconds())
				if step.Abs().Round(time.Microsecond) > 50*time.Millisecond {
					over50++
				}
			}
		}
	}
	// A remnant of sinus beats, as between spells of fibrillation, does not speak for the recording.
	if steps.count < fewestIntervals || all.count < float64(len(r.Beats))/10 {
		return nil
	}
	v := &ecg.Variability{SDNN: seconds(all.deviation()), RMSSD: seconds(math.Sqrt(steps.squares / steps.count)), PNN50: over50 / steps.count}
	var means []float64
	for _, s := range segments {
		if s.sum >= segment.Seconds()/4 {
			means = append(means, s.sum/s.count)
		}
	}
	if len(means) > 1 {
		v.SDANN = seconds(stat.StdDev(means, nil))
	}
	return v
}

// qtStep is the spacing of the QT trend, and the time that each value is taken over.
const qtStep = 30 * time.Second

// QT gives the median QT interval of conducted beats in milliseconds, and that over
// the cube root of their mean interval in seconds (Fridericia 1920).
func (r Record) QT() (qt, corrected ecg.Series[float64]) {
	const fewest = 3
	count := int((r.Length+qtStep/2)/qtStep) + 1
	qt, corrected = ecg.Series[float64]{Step: qtStep, Values: make([]float64, count)}, ecg.Series[float64]{Step: qtStep, Values: make([]float64, count)}
	var lengths []time.Duration
	unseen := r.Unseen()
	for step := range count {
		beats := ecg.BeatsIn(r.Beats, ecg.Span{Start: qt.Time(step) - qtStep/2, End: qt.Time(step) + qtStep/2})
		var intervals time.Duration
		lengths = lengths[:0]
		for i := 1; i < len(beats); i++ {
			if b := &beats[i]; b.Onset != ecg.Unplaced && b.TEnd != ecg.Unplaced && sinus(beats, i, unseen) {
				lengths, intervals = append(lengths, b.TEnd-b.Onset), intervals+b.Peak-beats[i-1].Peak
			}
		}
		qt.Values[step] = math.NaN()
		if len(lengths) >= fewest {
			qt.Values[step] = 1000 * filter.Median(lengths).Seconds()
		}
		corrected.Values[step] = qt.Values[step] / math.Cbrt(intervals.Seconds()/float64(len(lengths)))
	}
	return qt, corrected
}
