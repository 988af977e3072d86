package rhythm

import (
	"context"
	"iter"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// These are log odds.
const (
	// hopeless is the timing below which no P waves are looked for.
	hopeless = -4.5
	// surest bounds what one cell can say, since its neighbours see the same beats.
	surest = 3
	// change is what it costs for fibrillation to start or stop.
	change = 4
	// doubtful is the most that is said for a window with too few conducted beats or a pattern, and noisy for one with unknown beats.
	doubtful, noisy = -0.7, -0.2
	// usualLeaning offsets that unlike examples were left out of the fit.
	usualLeaning = 0.3
	// timingLeaning is for beat times with no signal. The timing has learnt from more ectopy than is usual.
	timingLeaning = 1
	// stripLeaning is for a short strip, which is taken for a reason and has one chance of a false alarm, not thousands.
	stripLeaning = 1.5
)

const longestStrip = 65 * time.Second

// Suspects keeps, in place, the windows whose timing may be that of fibrillation.
func (m *Model) Suspects(ctx context.Context, beats []ecg.Beat, windows []Window, plan block.Plan) ([]Window, error) {
	err := plan.For(ctx, len(windows), func(i int) {
		var row [timingFeatures]float32
		w := &windows[i]
		if w.timing = hopeless; w.timingRow(row[:], beats) {
			w.timing = m.Timing.LogOdds(row[:])
		}
	})
	return slices.DeleteFunc(windows, func(w Window) bool { return w.timing <= hopeless }), err
}

// judgement is what the model makes of a window, given which of its beats are conducted.
type judgement struct {
	conducted uint32 // a bit for each beat
	odds      float32
	// enough is false with too few conducted beats. patterned intervals come back at every second or third beat.
	enough, patterned bool
}

func conductedOf(beats []ecg.Beat) (bits uint32) {
	for i := range beats {
		if conducted(&beats[i]) {
			bits |= 1 << i
		}
	}
	return bits
}

// Judge judges the suspects in place, so that a relabelling has only to judge those that it changes.
func (m *Model) Judge(ctx context.Context, beats []ecg.Beat, suspects []Window, plan block.Plan) error {
	return plan.For(ctx, len(suspects), func(i int) { suspects[i].judged = m.judge(&suspects[i], beats) })
}

func (m *Model) judge(w *Window, beats []ecg.Beat) judgement {
	const timingShare, pattern = 0.35, 0.5
	j := judgement{conducted: conductedOf(beats[w.from:w.to]), odds: w.timing + timingLeaning}
	if j.conducted == w.judged.conducted {
		return w.judged
	}
	var row [fullFeatures]float32
	j.enough = w.fullRow(row[:], beats)
	j.patterned = min(row[secondStep], row[thirdStep]) < pattern
	if j.enough && w.hasWaves {
		j.odds = timingShare*w.timing + (1-timingShare)*m.Full.LogOdds(row[:])
	}
	return j
}

// logOdds judges a window of a strip, or of a longer recording.
func (m *Model) logOdds(w *Window, beats []ecg.Beat, strip bool) float32 {
	leaning := float32(usualLeaning)
	if strip {
		leaning = stripLeaning
	}
	switch j := m.judge(w, beats); {
	case !j.enough || j.patterned && !strip: // a strip is too short to be sure of bigeminy
		return min(w.timing+leaning, doubtful)
	case Noisy(beats[w.from:w.to]):
		return min(j.odds+leaning, noisy)
	default:
		return j.odds + leaning
	}
}

// Fibrillation finds atrial fibrillation among the suspects, if it lasts long enough or fills a shorter strip.
func (r Record) Fibrillation(m *Model, suspects []Window, shortest time.Duration) []ecg.RhythmEvent {
	odds := slices.Repeat([]float32{-surest}, (len(r.Beats)+cellBeats-1)/cellBeats)
	for i := range suspects {
		w := &suspects[i]
		odds[w.cell] = min(max(m.logOdds(w, r.Beats, r.Length <= longestStrip), -surest), surest)
	}
	var events []ecg.RhythmEvent
	in, settled := likeliest(odds), 0
	for from, to := range stretches(len(in), func(i int) bool { return in[i] }) {
		from, to = r.sharpen(from*cellBeats, min(to*cellBeats, len(r.Beats)))
		from = max(from, settled)
		settled = max(from, to)
		for piece := range unbroken(r.Beats[from:settled]) {
			fills := len(piece) >= len(r.Beats)*8/10 && r.Length <= max(2*shortest, longestStrip) && len(piece) > fewestSteps
			if e := over(ecg.AtrialFibrillation, piece); e.Length() >= shortest || fills {
				events = append(events, e)
			}
		}
	}
	return events
}

// Noisy reports that so many beats are of unknown class that false ones may be what makes the intervals uneven.
func Noisy(beats []ecg.Beat) bool {
	unknown := 0
	for i := range beats {
		if beats[i].Class == ecg.ClassQ || beats[i].Kind == ecg.Noisy {
			unknown++
		}
	}
	return 8*unknown > len(beats)
}

// likeliest marks the cells that give the highest sum of odds, less the cost of each change (Viterbi 1967).
func likeliest(odds []float32) []bool {
	// lead[i] is how much better the best path that ends in fibrillation at i is than the best that does not.
	lead := make([]float32, len(odds))
	var carried float32
	for i, v := range odds {
		lead[i] = carried + v
		carried = min(max(lead[i], -change), change)
	}
	in, next := make([]bool, len(odds)), float32(0)
	for i := range slices.Backward(odds) {
		if in[i] = lead[i]+next > 0; in[i] {
			next = change
		} else {
			next = -change
		}
	}
	return in
}

// sharpen moves the bounds of an episode, which the windows blur, to where even intervals end and begin.
func (r Record) sharpen(from, to int) (int, int) {
	const reach = windowBeats / 2
	inward := min(reach, (to-from)/2)
	if from > 0 {
		from = r.edge(from+inward, max(from-reach, 0), -1)
	}
	if to < len(r.Beats) {
		to = r.edge(to-1-inward, min(to+reach, len(r.Beats))-1, 1) + 1
	}
	return from, to
}

// edge walks from a beat inside an episode towards one outside, and returns the beat up to which the intervals are most uneven.
func (r Record) edge(inside, outside, step int) int {
	const uneven, even = 2, -3
	best, sum, highest := inside, 0, 0
	for i := inside + step; i != outside+step && i > 0 && i+1 < len(r.Beats); i += step {
		before, after := r.Beats[i].Peak-r.Beats[i-1].Peak, r.Beats[i+1].Peak-r.Beats[i].Peak
		switch {
		case !conducted(&r.Beats[i-1]) || !conducted(&r.Beats[i]) || !conducted(&r.Beats[i+1]):
		case 100*(after-before).Abs() > 5*before:
			sum += uneven
		default:
			sum += even
		}
		if sum > highest {
			best, highest = i, sum
		}
	}
	return best
}

// unbroken yields the beats in pieces, parted by long times without any.
func unbroken(beats []ecg.Beat) iter.Seq[[]ecg.Beat] {
	const longestBreak = 15 * time.Second
	return func(yield func([]ecg.Beat) bool) {
		for from, to := range stretches(len(beats)-1, func(i int) bool { return beats[i+1].Peak-beats[i].Peak <= longestBreak }) {
			if !yield(beats[from : to+1]) {
				return
			}
		}
	}
}
