package wave

import (
	"math"
	"time"

	"holterm/analysis/internal/filter"
)

// An average beat runs from 240 ms before its peak to 780 ms after.
const (
	peakAt = 60
	length = 256
)

// ms is the number of ticks in some milliseconds.
func ms(milliseconds float32) int { return int(milliseconds*workHz/1000 + 0.5) }

// fromPeak is the time from the peak of a place in an average beat.
func fromPeak(at float32) time.Duration { return time.Duration((at - peakAt) * float32(tick)) }

// average is the mean of some beats.
type average struct {
	leads []trace // those that have valid samples
	// end is how far it is clear of the next beat, and before and after are the
	// median intervals in ticks.
	end, before, after int

	befores, afters []int
	smooth          [][length]float32
	roughness       []float32
}

// trace is one lead of an average beat.
type trace struct {
	level [length]float32 // µV
	// noise is the RMS change from tick to tick that is not the heart's.
	noise float32
	// steepest is the largest change for each tick in the QRS complex.
	steepest float32
}

// stack averages some beats of the block.
func (m *marker) stack(members []int) {
	a := &m.average
	a.befores, a.afters = a.befores[:0], a.afters[:0]
	for _, i := range members {
		if i > 0 {
			a.befores = append(a.befores, int((m.beats[i].Peak-m.beats[i-1].Peak)/tick))
		}
		if i+1 < len(m.beats) {
			a.afters = append(a.afters, int((m.beats[i+1].Peak-m.beats[i].Peak)/tick))
		}
	}
	a.before, a.after = filter.Median(a.befores), filter.Median(a.afters)
	if a.after == 0 {
		a.after = workHz
	}
	if a.before == 0 {
		a.before = a.after
	}
	a.end = min(max(peakAt+a.after-nextQRS, peakAt+ms(140)), length)
	a.leads = filter.Resize(a.leads, len(m.leads))[:0]
	for _, lead := range m.leads {
		if t := &a.leads[:len(a.leads)+1][len(a.leads)]; m.stackLead(t, lead, members) {
			t.removeHum(a.end)
			t.measure(a.end)
			a.leads = a.leads[:len(a.leads)+1]
		}
	}
}

// nextQRS is how many ticks before the next peak a beat is cut off.
const nextQRS = 13

// stackLead averages slopes rather than levels, so that a beat can stop early
// without leaving a step. Rough beats count less. It reports whether any was valid.
func (m *marker) stackLead(t *trace, lead []float32, members []int) bool {
	a := &m.average
	a.roughness = a.roughness[:0]
	least := float32(math.Inf(1))
	for _, i := range members {
		r := roughness((*[length]float32)(lead[m.tickAt(m.beats[i].Peak)-peakAt:]))
		if a.roughness = append(a.roughness, r); r < least {
			least = r
		}
	}
	var sum, ending [length]float32 // ending[k] is the weight of the beats whose last tick is k
	var total float32
	for n, i := range members {
		x := lead[m.tickAt(m.beats[i].Peak)-peakAt:][:a.end]
		if i+1 < len(m.beats) {
			x = x[:min(a.end, max(peakAt+int((m.beats[i+1].Peak-m.beats[i].Peak)/tick)-nextQRS, peakAt+ms(140)))]
		}
		if x = x[:filter.NextInvalid(x, 0)]; len(x) < peakAt+ms(100) {
			continue
		}
		weight := float32(1)
		if r := a.roughness[n]; r > 3*least && least > 0 {
			weight = 3 * least / r
		}
		filter.AddDifference(sum[1:len(x)], weight, x[1:], x)
		ending[len(x)-1] += weight
		total += weight
	}
	valid := total > 0
	var level float32
	t.level[0] = 0
	for k, left, faint := 1, total, total/1000; k < length; k++ {
		if left > faint {
			level += sum[k] / left
		}
		t.level[k], left = level, left-ending[k]
	}
	return valid
}

// roughness is the power of a beat's bends over its ST segment and before its
// QRS complex, where the heart makes few.
func roughness(x *[length]float32) float32 {
	var sum float32
	for _, at := range [...]int{peakAt - 25, peakAt - 18, peakAt + 22, peakAt + 29, peakAt + 36, peakAt + 43} {
		bend := 2*x[at] - x[at-3] - x[at+3]
		sum += bend * bend
	}
	return sum
}

// humLength is 200 ms, which holds whole periods of both kinds of mains.
const humLength = 50

// hum is the sine and cosine of 50 and 60 Hz.
var hum = func() (waves [4][length]float32) {
	for i, hz := range []float64{50, 60} {
		for k := range length {
			sin, cos := math.Sincos(2 * math.Pi * hz * float64(k) / workHz)
			waves[2*i][k], waves[2*i+1][k] = float32(sin), float32(cos)
		}
	}
	return waves
}()

// removeHum fits mains hum after the QRS complex and takes it from the whole beat.
func (t *trace) removeHum(end int) {
	const from = peakAt + 25
	if end <= from+humLength {
		return
	}
	var bends [humLength]float32 // in which the T wave is next to nothing
	for k := range bends {
		bends[k] = 2*t.level[from+k] - t.level[from+k-1] - t.level[from+k+1]
	}
	power := filter.Dot(bends[:], bends[:])
	for i := range hum {
		wave := &hum[i]
		gain := 2 - 2*hum[i|1][1] // of the second difference
		if product := filter.Dot(bends[:], wave[from:]); product*product*2/humLength > power/10 {
			for k := range end {
				t.level[k] -= product * 2 / humLength / gain * wave[k]
			}
		}
	}
}

func (t *trace) measure(end int) {
	from, to := peakAt+ms(100), min(peakAt+ms(300), end-2)
	var sum float32
	for k := from; k < to; k++ {
		sum += filter.Abs(2*t.level[k] - t.level[k-2] - t.level[k+2])
	}
	t.noise, t.steepest = sum/float32(to-from)/2, 0
	for k := peakAt - ms(80); k < peakAt+ms(80); k++ {
		if slope := filter.Abs(t.level[k+2]-t.level[k-2]) / 4; slope > t.steepest {
			t.steepest = slope
		}
	}
}

// delineate places the marks of an average beat.
func (a *average) delineate(paced bool) marks {
	onset, offset, found := a.qrsBounds(paced)
	if !found {
		return marks{}
	}
	// A level is read over 20 ms, which then ends just before the onset. A search
	// for the flattest place would jump between rivals from one minute to the next.
	iso := onset - float32(ms(16))
	m := marks{iso: fromPeak(iso), onset: fromPeak(onset), offset: fromPeak(offset)}
	if peak, end, found := a.tWave(int(iso), int(onset), int(offset)); found {
		m.tPeak, m.tEnd = fromPeak(peak), fromPeak(end)
	}
	return m
}
