// Package kind tells of what kind each beat is, from its shape and its timing.
package kind

import (
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/shape"
)

const (
	// kin is the correlation at which two shapes are taken for one kind of beat.
	kin = 0.85
	// wider is how much wider than the conducted beat a ventricular one is at least.
	wider = 1.2
)

// tally is what the rhythm says about a group.
type tally struct {
	*shape.Group
	onTime   int           // beats that were not early
	interval time.Duration // mean, before its beats
	width    float32
	start    time.Duration // of its scene
}

// Sort joins the scenes' beats and sets their kinds.
func Sort(scenes []shape.Scene) []ecg.Beat {
	count := 0
	for _, s := range scenes {
		count += len(s.Beats)
	}
	beats := make([]ecg.Beat, 0, count)
	for i, s := range scenes {
		beats = append(beats, s.Beats...)
		scenes[i].Beats = beats[len(beats)-len(s.Beats):]
	}
	tallies, first := make([][]tally, len(scenes)), 0
	for i, s := range scenes {
		tallies[i] = tallyOf(s, beats, first)
		first += len(s.Beats)
	}
	leaders := prevailing(tallies)
	for i, s := range scenes {
		var kinds [shape.MostGroups]ecg.BeatKind
		for g, t := range tallies[i] {
			kinds[g] = t.kind(leaders[i], leaders[max(i-1, 0)], leaders[min(i+1, len(leaders)-1)])
		}
		for k, m := range s.Members {
			alone := m.Group == shape.NoGroup || s.Groups[m.Group].Count < 3
			s.Beats[k].Kind = ecg.Ectopic
			if m.Group != shape.NoGroup {
				s.Beats[k].Kind = kinds[m.Group]
			}
			if m.Noisy && alone {
				s.Beats[k].Kind = ecg.Noisy
			}
		}
	}
	markPremature(beats)
	return beats
}

// tallyOf times each group of a scene, whose beats start at beats[first].
func tallyOf(s shape.Scene, beats []ecg.Beat, first int) []tally {
	const reach = 6
	tallies := make([]tally, len(s.Groups))
	for g := range tallies {
		tallies[g] = tally{Group: &s.Groups[g], width: s.Groups[g].Shape.Width(), start: s.Beats[0].Peak}
	}
	for k, m := range s.Members {
		if m.Group == shape.NoGroup {
			continue
		}
		i, t := first+k, &tallies[m.Group]
		from, to := max(i-reach, 0), min(i+reach, len(beats)-1)
		interval := (beats[to].Peak - beats[from].Peak) / time.Duration(max(to-from, 1))
		mean := interval
		if i > 0 {
			interval = min(beats[i].Peak-beats[i-1].Peak, 2*mean)
		}
		t.interval += interval / time.Duration(t.Count)
		if interval >= mean*9/10 {
			t.onTime++
		}
	}
	return tallies
}

// prevailing chooses for each scene the shape of the conducted beat: the one
// most often on time, and the narrower of two. A new shape takes over at once,
// as after a change of posture, unless it looks like a ventricular run.
func prevailing(tallies [][]tally) []tally {
	const longestRun, slowestRun = 3 * time.Minute, time.Minute / 90
	leaders := make([]tally, len(tallies))
	claim := func(t tally) float32 { return (float32(t.onTime) + float32(t.Count)/10) / (t.width * t.width) }
	for i, groups := range tallies {
		best := groups[0]
		for _, t := range groups {
			if claim(t) > claim(best) {
				best = t
			}
		}
		leaders[i] = best
		if i == 0 {
			continue
		}
		old := leaders[i-1]
		run := best.width > wider*old.width && best.interval < min(old.interval*4/5, slowestRun) && !old.Paced()
		weak := best.Count < min(4, old.Count)
		if (run || weak) && best.start-old.start < longestRun && shape.Match(old.Shape, best.Shape).Correlation < kin {
			leaders[i] = old
		}
		// A small spike is not seen in every beat, so a shape once paced needs less proof.
		if old.Paced() && !best.Paced() && best.Spiked > 0 && shape.Match(old.Shape, best.Shape).Correlation >= kin {
			best.Spiked = best.Tried
		}
	}
	return leaders
}

// kind judges a group against the prevailing shapes of its scene and of those beside it.
func (t tally) kind(leader, before, after tally) ecg.BeatKind {
	if t.Paced() {
		return ecg.Paced
	}
	if t.Group == leader.Group {
		return ecg.Normal
	}
	for _, other := range []tally{leader, before, after} {
		if shape.Match(other.Shape, t.Shape).Correlation >= kin && t.width <= wider*wider*other.width {
			if other.Paced() && t.Spiked > 0 {
				return ecg.Paced
			}
			return ecg.Normal
		}
	}
	// Breathing can split the conducted beats into two shapes.
	if t.Count >= 3 && 3*t.onTime >= 2*t.Count && t.width <= wider*leader.width && t.interval >= leader.interval*19/20 {
		return ecg.Normal
	}
	return ecg.Ectopic
}

// markPremature marks the beats of normal shape that break into the rhythm. The
// more irregular that is, as in atrial fibrillation, the earlier they must be.
func markPremature(beats []ecg.Beat) {
	const reach = 8
	interval := func(i int) time.Duration { return beats[i].Peak - beats[i-1].Peak }
	for i := 3; i < len(beats); i++ {
		if beats[i].Kind != ecg.Normal || interval(i) >= max(interval(i-1), interval(i-2))*5/6 {
			continue
		}
		before, changes := make([]time.Duration, 0, reach), make([]time.Duration, 0, 2*reach+1)
		for k := max(i-5, 1); k < i; k++ {
			before = append(before, interval(k))
		}
		for k := max(i-reach, 2); k <= min(i+reach, len(beats)-1); k++ {
			changes = append(changes, (interval(k) - interval(k-1)).Abs())
		}
		usual := filter.Median(before)
		// After an interpolated beat the next one is on time, for all its short interval.
		interpolated := beats[i-1].Kind != ecg.Normal && interval(i)+interval(i-1) < usual*5/4
		if !interpolated && interval(i) < usual-max(usual/6, 5*filter.Median(changes)) {
			beats[i].Kind = ecg.Ectopic
		}
	}
}
