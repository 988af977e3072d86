package feature

import (
	"math"
	"slices"
	"sort"
	"time"

	"holterm/analysis/ecg"
)

// groupSize is how many successive beats Park et al. average.
const groupSize = 5

// longestGroup keeps a group from reaching across a gap or a run of ectopic beats.
const longestGroup = 15 * time.Second

// Group is five successive normal beats in one lead.
type Group struct {
	Lead  ecg.Lead
	beats [groupSize]ecg.Beat
	rr    time.Duration
	// deviation is the ST series' deviation at the group's middle, or 0 where it has none.
	deviation ecg.Microvolts
}

// Span runs from the first peak to the last.
func (g Group) Span() ecg.Span {
	return ecg.Span{Start: g.beats[0].Peak, End: g.beats[groupSize-1].Peak}
}

// groupKey tells one group from another.
type groupKey struct {
	lead  ecg.Lead
	peaks [groupSize]time.Duration
}

func (g Group) key() groupKey {
	key := groupKey{lead: g.Lead}
	for i, b := range g.beats {
		key.peaks[i] = b.Peak
	}
	return key
}

// Time is the middle beat's peak.
func (g Group) Time() time.Duration { return g.beats[groupSize/2].Peak }

// Groups cuts the readable, normal beats of a stretch into groups. It leaves out
// the beats in without, which are in order and apart.
func (m *Meter) Groups(s ecg.Stretch, without ...ecg.Span) []Group {
	beats := ecg.BeatsIn(m.Beats, s.Span)
	if len(without) > 0 {
		beats = slices.DeleteFunc(slices.Clone(beats), func(b ecg.Beat) bool {
			return overlaps(without, ecg.Span{Start: b.Peak, End: b.Peak})
		})
	}
	groups := make([]Group, 0, len(beats)/groupSize)
	for {
		g, rest, ok := m.nextGroup(s.Lead, beats)
		if !ok {
			return groups
		}
		groups, beats = append(groups, g), rest
	}
}

// nextGroup finds the first group in beats, and returns the beats after it.
func (m *Meter) nextGroup(lead ecg.Lead, beats []ecg.Beat) (g Group, rest []ecg.Beat, ok bool) {
	channel := m.layout.Index(lead)
	if channel < 0 {
		return g, nil, false
	}
	var at [groupSize]int
	found := 0
	for i, b := range beats {
		if b.Kind != ecg.Normal {
			continue
		}
		copy(at[:], at[1:])
		at[groupSize-1] = i
		if found++; found < groupSize {
			continue
		}
		span := ecg.Span{Start: beats[at[0]].Peak, End: b.Peak}
		if span.Length() > longestGroup || overlaps(m.unreadable[channel], span) {
			continue
		}
		g = Group{Lead: lead, rr: span.Length() / time.Duration(i-at[0])}
		for k := range at {
			g.beats[k] = beats[at[k]]
		}
		if d := m.Trends[channel].Deviation.At(g.Time()); !math.IsNaN(float64(d)) {
			g.deviation = d
		}
		return g, beats[i+1:], true
	}
	return g, nil, false
}

// overlaps reports whether s meets any of spans, which are in order and apart.
func overlaps(spans []ecg.Span, s ecg.Span) bool {
	i := sort.Search(len(spans), func(i int) bool { return spans[i].End >= s.Start })
	return i < len(spans) && spans[i].Start <= s.End
}

// marks are a group's typical wave marks, as times from a beat's peak.
type marks struct{ iso, onset, j, tPeak, tEnd time.Duration }

// marks takes the median of each mark, and a textbook value where no beat has it.
func (g Group) marks() marks {
	typical := func(mark func(ecg.Beat) time.Duration, otherwise time.Duration) time.Duration {
		placed := make([]time.Duration, 0, groupSize)
		for _, b := range g.beats {
			if mark(b) != ecg.Unplaced {
				placed = append(placed, mark(b)-b.Peak)
			}
		}
		if len(placed) == 0 {
			return otherwise
		}
		slices.Sort(placed)
		return placed[len(placed)/2]
	}
	var m marks
	m.onset = typical(func(b ecg.Beat) time.Duration { return b.Onset }, -44*time.Millisecond)
	m.iso = typical(func(b ecg.Beat) time.Duration { return b.Iso }, m.onset-20*time.Millisecond)
	m.j = typical(func(b ecg.Beat) time.Duration { return b.Offset }, 48*time.Millisecond)
	m.tPeak = typical(func(b ecg.Beat) time.Duration { return b.TPeak }, g.scaled(280*time.Millisecond))
	m.tEnd = typical(func(b ecg.Beat) time.Duration { return b.TEnd }, m.tPeak+g.scaled(90*time.Millisecond))
	return m
}

// scaled shortens a time at 60 bpm to the group's heart rate, by Bazett's rule.
func (g Group) scaled(at60 time.Duration) time.Duration {
	return time.Duration(float64(at60) * math.Sqrt(min(g.rr.Seconds(), 1.5)))
}

func (g Group) rate() ecg.BPM { return ecg.BPM(60 / g.rr.Seconds()) }

// stDelay is how long after the J point the ST level is read.
func (g Group) stDelay() time.Duration {
	if g.rate() > 120 {
		return 60 * time.Millisecond
	}
	return 80 * time.Millisecond
}
