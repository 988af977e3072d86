package infarct

import (
	"math"
	"time"

	"holterm/analysis/ecg"
)

// findObstacle says why a strip's Q waves and ST segments would mean nothing. It adds
// to what the ST analysis found, which sees a pacemaker only by a spike that is sharp.
func (s strip) findObstacle(known []ecg.Uninterpretable) ecg.Obstacle {
	const wideMS, blockMS, pacedMS = 120, 140, 180
	t, paced := s.beat, 0
	for _, b := range s.all {
		if b.Kind == ecg.Paced {
			paced++
		}
	}
	points := func(direction float64, leads ...int) bool {
		for _, lead := range leads {
			if c := t.qrs(lead); direction*c.net < 0.6*c.whole {
				return false
			}
		}
		return true
	}
	// From the apex of the right ventricle, the impulse runs away from the inferior and apical leads.
	if 2*paced > len(s.all) || t.hasSpike() || t.qrsMS() >= pacedMS && points(-1, leadII, leadAVF, leadV4) {
		return ecg.PacedRhythm
	}
	taken := map[ecg.Obstacle]time.Duration{}
	for _, u := range known {
		taken[u.Reason] += u.Overlap(s.span)
		if 2*taken[u.Reason] > s.span.Length() && (u.Reason != ecg.LeftBundleBlock || t.qrsMS() >= wideMS) {
			return u.Reason
		}
	}
	if t.qrsMS() >= blockMS && points(-1, leadV1) && points(1, leadI, leadV6) {
		return ecg.LeftBundleBlock
	}
	return ""
}

// hasSpike looks at the first sharp wave of the complex. Under 40 Hz a pacemaker's spike is
// still narrower than a heart's wave: it stands as high over its sides at 12 ms as at 24.
func (t *typical) hasSpike() bool {
	size := func(of func(x []float64) float64) (sum float64) {
		for _, x := range t.leads {
			sum += of(x) * of(x)
		}
		return math.Sqrt(sum)
	}
	height := func(at, side int) float64 {
		return size(func(x []float64) float64 { return x[at] - (x[at-side]+x[at+side])/2 })
	}
	const from, to = typicalCentre - 40, typicalCentre + 10
	var tallest float64
	for at := from; at < to; at++ {
		tallest = max(tallest, height(at, 3))
	}
	at := from
	for at < to && (height(at, 3) < 0.7*tallest || height(at+1, 3) > height(at, 3)) {
		at++
	}
	narrowness, k := height(at, 3)/height(at, 6), float64(at)
	slowWave := size(func(x []float64) float64 { return mean(x, k+15, k+30) - mean(x, k-14, k-6) })
	return tallest >= 300 && narrowness >= 0.82 && slowWave >= 800 || tallest >= 1000 && narrowness >= 0.93
}
