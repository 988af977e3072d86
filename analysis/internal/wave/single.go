package wave

import "time"

// Bounds are the marks of one beat, in samples of 4 ms. One that could not be placed is 0.
type Bounds struct{ POnset, Onset, Offset, TEnd float64 }

// Delineate marks a beat that has been averaged already. Its leads are at 250 Hz, and reach
// from half a second before the peak to 0.8 s after. interval is the usual one between beats.
func Delineate(leads [][]float64, peak int, interval time.Duration) (Bounds, bool) {
	a := average{before: int(interval / tick), after: int(interval / tick), leads: make([]trace, len(leads))}
	a.end = min(max(peakAt+a.after-nextQRS, peakAt+ms(140)), length)
	for i, x := range leads {
		for k, v := range x[peak-peakAt:][:length] {
			a.leads[i].level[k] = float32(v)
		}
		a.leads[i].measure(a.end)
	}
	m := a.delineate(false)
	if m == (marks{}) {
		return Bounds{}, false
	}
	at := func(mark time.Duration) float64 { return float64(peak) + float64(mark)/float64(tick) }
	b := Bounds{Onset: at(m.onset), Offset: at(m.offset)}
	earliest := int(b.Onset) - min(ms(400), a.before/2)
	if m.tEnd != 0 {
		b.TEnd = at(m.tEnd)
		earliest = max(int(b.Onset)-ms(400), int(b.TEnd)-a.before)
	}
	b.POnset = pOnset(leads, earliest, int(b.Onset))
	return b, true
}
