package ecg

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Event is one ST change, in however many leads it shows.
type Event struct {
	Span
	// Members are the positions of its episodes in the list that was grouped, in order of their starts.
	Members []int
	// Deepest is the member with the largest deviation, which speaks for the event.
	Deepest int
	// Ischemic is set if any member counts as ischemic.
	Ischemic bool
}

// Events groups the episodes that overlap in time, and returns the groups in order.
// A transient episode that comes well into a sustained change is an event of its own.
func Events(episodes []Episode) []Event {
	order := make([]int, len(episodes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(episodes[a].Start, episodes[b].Start) })
	var events []Event
	for _, i := range order {
		e := episodes[i]
		at := slices.IndexFunc(events, func(event Event) bool {
			return event.End > e.Start && slices.ContainsFunc(event.Members, func(m int) bool { return episodes[m].takesIn(e) })
		})
		if at < 0 {
			at, events = len(events), append(events, Event{Span: e.Span, Deepest: i})
		}
		event := &events[at]
		event.End, event.Members, event.Ischemic = max(event.End, e.End), append(event.Members, i), event.Ischemic || e.CountsAsIschemic()
		if depth := math.Abs(float64(episodes[event.Deepest].Deviation)); math.IsNaN(depth) || math.Abs(float64(e.Deviation)) > depth {
			event.Deepest = i
		}
	}
	return events
}

// takesIn reports whether an episode that starts no sooner is part of the same event.
func (e Episode) takesIn(later Episode) bool {
	const onset = 15 * time.Minute
	return e.Overlap(later.Span) > 0 && (!e.Sustained || later.Sustained || later.Start-e.Start <= onset)
}
