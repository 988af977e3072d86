package episode

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// A running median takes any level for normal once it has lasted long enough. So a
// large change that sets in quickly is found first, and the reference is held through it.
const (
	// largeChange is 150 µV less what a measurement may lose. It must come within onsetMinutes.
	largeChange  ecg.Microvolts = 140
	onsetMinutes int            = 15
	// The level now, lately and usually are medians over so many minutes. The change
	// must lead away from the usual level too, or it is the end of a slow one.
	nowMinutes, recentMinutes, usualMinutes int            = 5, 10, 180
	fromUsual                               ecg.Microvolts = 100
	// A change is over when a third of it is left, and no more than mostLeft.
	mostLeft ecg.Microvolts = 90
	// SustainedLength is the 20 minutes after which the guidelines suspect an
	// infarction. Less will do if the recording ends before the episode does.
	SustainedLength, unfinishedLength = 20 * time.Minute, 5 * time.Minute
)

// largeChanges returns the spans of a lead's large changes, from before their onsets.
func largeChanges(level ecg.Series[ecg.Microvolts], shifts []ecg.Shift) (spans []ecg.Span) {
	m := minutesWithout(shifts, level)
	var calm []int // the minutes so far that are in no change
	for i := 0; i < len(m.levels); i++ {
		recent, sign, ok := m.changeAt(i, calm)
		if !ok {
			calm = append(calm, i)
			continue
		}
		first, end := m.extent(i, recent, sign)
		if settled := m.now(m.levels, min(i+onsetMinutes, (i+end)/2)); len(spans) == 0 && resolves(first, end, recent, settled) {
			for i+1 < end && sign*(settled-m.levels[i]) > steady {
				i++
			}
			spans, calm = append(spans, ecg.Span{End: m.starts[i] + time.Minute}), nil
			continue
		}
		span := ecg.Span{Start: m.starts[first], End: level.Time(len(level.Values))}
		if end < len(m.starts) {
			span.End = m.starts[end]
		}
		kept, _ := slices.BinarySearch(calm, first)
		spans, calm, i = append(spans, span), calm[:kept], end-1
	}
	return ecg.Union(spans)
}

// minutes are those of a lead that were measured.
type minutes struct {
	starts []time.Duration
	// levels are as recorded, less the steps of the shifts so far.
	levels, recorded []ecg.Microvolts
	room             []ecg.Microvolts
}

// minutesWithout takes the shifts' steps out of a level, and averages it by the minute.
func minutesWithout(shifts []ecg.Shift, level ecg.Series[ecg.Microvolts]) *minutes {
	m := &minutes{}
	var stepped ecg.Microvolts
	for start := time.Duration(0); start < level.Time(len(level.Values)); start += time.Minute {
		v := Mean(level.In(ecg.Span{Start: start, End: start + time.Minute - level.Step}))
		for ; len(shifts) > 0 && shifts[0].Time < start+time.Minute; shifts = shifts[1:] {
			stepped, v = stepped+shifts[0].Step, ecg.Microvolts(math.NaN())
		}
		if !math.IsNaN(float64(v)) {
			m.starts, m.levels, m.recorded = append(m.starts, start), append(m.levels, v-stepped), append(m.recorded, v)
		}
	}
	return m
}

// now is the level from minute i on.
func (m *minutes) now(levels []ecg.Microvolts, i int) ecg.Microvolts {
	m.room = append(m.room[:0], levels[i:min(i+nowMinutes, len(levels))]...)
	return filter.Middle(m.room)
}

// lately is the level in the last so many of the given minutes.
func (m *minutes) lately(levels []ecg.Microvolts, among []int, count int) ecg.Microvolts {
	m.room = m.room[:0]
	for _, i := range among[max(len(among)-count, 0):] {
		m.room = append(m.room, levels[i])
	}
	return filter.Middle(m.room)
}

// changeAt reports whether a large change has set in by minute i, from which level and in which direction.
func (m *minutes) changeAt(i int, calm []int) (recent, sign ecg.Microvolts, ok bool) {
	const fewest = 3
	if len(calm) < fewest || i+fewest > len(m.levels) {
		return 0, 0, false
	}
	count, _ := slices.BinarySearch(calm, i-onsetMinutes)
	before := calm[:max(count, fewest)]
	recent = m.lately(m.levels, before, recentMinutes)
	now := m.now(m.levels, i)
	sign = signOf(now - recent)
	if sign*(now-recent) < largeChange || sign*(m.levels[i]-recent) < fromUsual {
		return 0, 0, false
	}
	// A few minutes are a level only if they agree.
	if len(before) < nowMinutes && slices.ContainsFunc(before, func(k int) bool { return magnitude(m.levels[k]-recent) > Threshold }) {
		return 0, 0, false
	}
	// A recording that soon goes into an episode comes back to where it began.
	if len(before) < usualMinutes && sign*(now-m.levels[calm[0]]) < Threshold {
		return 0, 0, false
	}
	// As recorded too, or a shift that wears off would pass for a change.
	ok = sign*(now-m.lately(m.levels, before, usualMinutes)) >= fromUsual && sign*(m.now(m.recorded, i)-m.lately(m.recorded, before, usualMinutes)) >= fromUsual
	return recent, sign, ok
}

// extent follows a change from minute i back to its onset, and on to the minute after its end.
func (m *minutes) extent(i int, from, sign ecg.Microvolts) (first, end int) {
	first = i
	for first > max(i-onsetMinutes, 1) && sign*(m.levels[first-1]-from) > steady {
		first--
	}
	var peak ecg.Microvolts
	for end = i + 1; end < len(m.levels); end++ {
		now := sign * (m.now(m.levels, end) - from)
		peak = max(peak, now)
		if max(now, sign*(m.levels[end]-from)) < min(max(peak/3, Threshold), mostLeft) {
			break
		}
	}
	return first, end
}

// resolves reports whether a recording's first change is rather the end of one that
// it began in. The new level lasts longer, and is nearer to zero than one that was seen
// only briefly, or is what is left of a marked elevation. Many hearts rest at a depression.
func resolves(first, end int, from, to ecg.Microvolts) bool {
	const marked = 250
	return end-first > first && (first < nowMinutes && magnitude(to) < magnitude(from)/2 || from >= marked && magnitude(to) < from/4)
}

// hold keeps the reference through a change where it was just before, or for a
// change that the recording began in, just after. Only shifts move it.
func hold(reference ecg.Series[ecg.Microvolts], change ecg.Span, shifts []ecg.Shift) {
	first, end := reference.Index(change.Start), min(int(change.End/reference.Step), len(reference.Values))
	anchor := first - 1
	if first == 0 {
		anchor = min(end, len(reference.Values)-1)
	}
	level := reference.Values[anchor]
	for i := first; i < end; i++ {
		reference.Values[i] = level
	}
	for _, shift := range shifts {
		at := reference.Index(shift.Time)
		for i := max(at, first); first > 0 && at >= first && i < end; i++ {
			reference.Values[i] += shift.Step
		}
		for i := first; first == 0 && at <= anchor && i < min(at, end); i++ {
			reference.Values[i] -= shift.Step
		}
	}
}

// markSustained joins the episodes of a large change that only unmeasured time
// parts, and marks those that last.
func markSustained(episodes []ecg.Episode, trend ecg.Trend, changes []ecg.Span) []ecg.Episode {
	within := func(span ecg.Span) bool { return len(ecg.Intersect(changes, []ecg.Span{span})) > 0 }
	// lasts reports whether less than a window of the measured time in a span is not deviated as e is.
	lasts := func(span ecg.Span, e ecg.Episode) bool {
		var calm time.Duration
		for _, v := range trend.Deviation.In(span) {
			if v*signOf(e.Deviation) <= Threshold {
				calm += trend.Deviation.Step
			}
			if calm >= window {
				return false
			}
		}
		return true
	}
	var joined []ecg.Episode
	for _, e := range episodes {
		if n := len(joined) - 1; n >= 0 && joined[n].Deviation*e.Deviation > 0 {
			if gap := (ecg.Span{Start: joined[n].End, End: e.Start}); within(gap) && lasts(gap, e) {
				e, joined = Measure(trend, ecg.Span{Start: joined[n].Start, End: e.End}), joined[:n]
			}
		}
		unfinished := lasts(ecg.Span{Start: e.End, End: trend.Deviation.Time(len(trend.Deviation.Values))}, e)
		e.Sustained = e.Length() >= SustainedLength && (within(e.Span) || magnitude(e.Deviation) >= largeChange) ||
			e.Length() >= unfinishedLength && within(e.Span) && unfinished
		joined = append(joined, e)
	}
	return joined
}

func signOf(v ecg.Microvolts) ecg.Microvolts { return ecg.Microvolts(math.Copysign(1, float64(v))) }
