package beat

import (
	"slices"
	"sort"
	"time"

	"holterm/analysis/ecg"
)

// Moving electrodes make peaks that stand out of the floor nearly as beats do,
// but that repeat no shape. Such a muddle is unreadable in every lead.
type muddle struct {
	*view
	beats []ecg.Beat
	// echoes has for each beat and lead its best correlation with the beats before it, or −1 until that is needed.
	echoes []float32
	// doubts has the same places, with NaN until one is needed.
	doubts []float32
}

// gradeMuddle grades the beams of a view from first on, by the shapes alone and by all signs of motion.
func (v *view) gradeMuddle(grades, motion []grade, first int, beats []ecg.Beat) {
	const (
		near, wide                     = 3 * time.Second, 6 * time.Second
		possibleContrast, possibleEcho = 15, 0.85
		certainContrast                = 10
	)
	certainEcho := float32(0.72)
	if len(v.leads) > 1 {
		certainEcho = 0.66 // together they show beats that none shows alone
	}
	m := muddle{view: v, beats: beats}
	contrasts := make([]float32, len(beats))
	low := 0
	for i, b := range beats {
		for k := 0; k < len(v.leads) && contrasts[i] < possibleContrast; k++ {
			contrasts[i] = max(contrasts[i], v.leads[k].contrast(v.frameAt(b.Peak)))
		}
		if contrasts[i] < possibleContrast {
			low++
		}
	}
	faint := func(t, reach time.Duration, contrast float32) bool {
		from, to := beatAt(beats, t-reach), beatAt(beats, t+reach)
		low := 0
		for _, c := range contrasts[from:to] {
			if c < contrast {
				low++
			}
		}
		return low >= 3 && 2*low > to-from
	}
	for b := 0; b < len(grades) && low >= 3; b++ {
		t := v.start + time.Duration(first+b)*beam + beam/2
		if !faint(t, near, possibleContrast) {
			continue
		}
		from, to, wideFrom, wideTo := beatAt(beats, t-near), beatAt(beats, t+near), beatAt(beats, t-wide), beatAt(beats, t+wide)
		if m.unlike(from, to, possibleEcho) {
			if grades[b] = possible; faint(t, wide, certainContrast) && m.unlike(wideFrom, wideTo, certainEcho) {
				grades[b] = certain
			}
		}
		if m.moves(from, to, possibleDoubt) && !m.blunt(from, to) {
			if motion[b] = possible; m.moves(from, to, certainDoubt) || m.moves(wideFrom, wideTo, lastingDoubt) {
				motion[b] = certain
			}
		}
	}
}

// beatAt is the index of the first beat from a time on.
func beatAt(beats []ecg.Beat, t time.Duration) int {
	return sort.Search(len(beats), func(i int) bool { return beats[i].Peak >= t })
}

// unlike reports whether the mean echo of some beats is under a limit in every lead.
func (m *muddle) unlike(from, to int, limit float32) bool {
	from = max(from, 1)
	for lead := range m.leads {
		var sum float32
		for i := from; i < to; i++ {
			sum += m.echo(i, lead)
		}
		if sum >= limit*float32(to-from) {
			return false
		}
	}
	return true
}

func (m *muddle) echo(i, lead int) float32 {
	const earlier, enough = 4, 0.95
	if m.echoes == nil {
		m.echoes = slices.Repeat([]float32{-1}, len(m.beats)*len(m.leads))
	}
	r, peak := &m.echoes[i*len(m.leads)+lead], m.beats[i].Peak
	if *r < 0 {
		*r = 0
		for k := i - 1; k >= max(i-earlier, 0) && *r < enough && peak-m.beats[k].Peak < sight; k-- {
			*r = max(*r, m.leads[lead].repeats(m.tickAt(m.beats[k].Peak), m.tickAt(peak)))
		}
	}
	return *r
}
