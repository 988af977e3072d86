package simulate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

const (
	episodeBound   = 50               // µV, at which every protocol starts and ends an episode
	episodeTail    = 30 * time.Second // from there to no deviation
	sustainedOnset = 5 * time.Minute
	shiftLength    = 6 * time.Second // of turning over in bed
)

// events are what happens to the ST segment, each list in order of time.
type events struct {
	episodes []ecg.Episode
	shifts   []ecg.Shift
	dropouts []ecg.Stretch
}

func planEvents(o Options, leads []leadShape) events {
	e := events{episodes: slices.Clone(o.Episodes), shifts: slices.Clone(o.Shifts), dropouts: slices.Clone(o.Dropouts)}
	for i := range e.episodes {
		given := &e.episodes[i]
		if given.Sustained && given.End == o.Duration {
			given.Peak = given.End // so it never falls
		}
		given.Peak = cmp.Or(given.Peak, given.Start+given.Length()/2)
		given.Class = cmp.Or(given.Class, ecg.Ischemic)
	}
	e.addEpisodes(o, leads)
	e.addShifts(o)
	e.addDropouts(o)
	slices.SortStableFunc(e.episodes, func(a, b ecg.Episode) int { return cmp.Compare(a.Start, b.Start) })
	slices.SortStableFunc(e.shifts, func(a, b ecg.Shift) int { return cmp.Compare(a.Time, b.Time) })
	slices.SortStableFunc(e.dropouts, func(a, b ecg.Stretch) int { return cmp.Compare(a.Start, b.Start) })
	return e
}

// slots cuts a recording into equal spans, one for each event.
func slots(duration time.Duration, perHour float64) []ecg.Span {
	if perHour == 0 {
		return nil
	}
	length := time.Duration(min(float64(time.Hour)/perHour, float64(duration)))
	var spans []ecg.Span
	for start := time.Duration(0); start < duration; start += length {
		spans = append(spans, ecg.Span{Start: start, End: min(start+length, duration)})
	}
	return spans
}

// between draws a whole number of seconds.
func between(random *rand.Rand, low, high time.Duration) time.Duration {
	return (low + time.Duration(random.Float64()*float64(max(high-low, 0)))).Truncate(time.Second)
}

func (e *events) addEpisodes(o Options, leads []leadShape) {
	random := episodeStream.random(o.Seed)
	for i, slot := range slots(o.Duration, o.EpisodesPerHour) {
		// Most of the time stays quiet, or no reference level could be found.
		length := between(random, 100*time.Second, min(slot.Length()/4, 6*time.Minute))
		start := between(random, slot.Start+slot.Length()/4, slot.End-slot.Length()/8-length)
		wall := leads[random.IntN(len(leads))].territory
		if i == 0 {
			start, wall = between(random, 2*time.Minute, 150*time.Second), leads[0].territory
		}
		episode := ecg.Episode{Span: ecg.Span{Start: start, End: start + length}, Class: ecg.Ischemic}
		if episode.End+episodeTail > slot.End {
			continue
		}
		episode.Peak = start + between(random, length*4/10, length*65/100)
		deviation := -190 - 130*random.Float64()
		switch {
		case i%3 == 2:
			episode.Class, deviation = ecg.RateRelated, -150-40*random.Float64()
		case i%6 == 1:
			deviation = -deviation
		}
		for lead, shape := range leads {
			if shape.territory == cmp.Or(wall, lateral) {
				episode.Lead, episode.Deviation = ecg.Lead(lead), ecg.Microvolts(math.Round(deviation*(0.9+0.2*random.Float64())))
				e.episodes = append(e.episodes, episode)
			}
		}
	}
}

// quietTime looks in a slot for a moment well clear of episodes and shifts.
func (e *events) quietTime(random *rand.Rand, slot ecg.Span) (time.Duration, bool) {
	const clearance = 3 * time.Minute
	if slot.Length() <= clearance {
		return 0, false
	}
	for range 20 {
		t := between(random, slot.Start+clearance/2, slot.End-clearance/2)
		around := ecg.Span{Start: t - clearance, End: t + clearance}
		if !slices.ContainsFunc(e.episodes, func(e ecg.Episode) bool { return e.Overlap(around) > 0 }) &&
			!slices.ContainsFunc(e.shifts, func(s ecg.Shift) bool { return around.Contains(s.Time) }) {
			return t, true
		}
	}
	return 0, false
}

// addShifts turns the patient onto one side and back again.
func (e *events) addShifts(o Options) {
	random := shiftStream.random(o.Seed)
	var last ecg.Shift
	for _, slot := range slots(o.Duration, o.ShiftsPerHour) {
		t, ok := e.quietTime(random, slot)
		if !ok {
			continue
		}
		shift := ecg.Shift{Lead: last.Lead, Time: t, Step: -last.Step}
		if last.Step == 0 {
			shift.Lead = ecg.Lead(random.IntN(o.Leads))
			shift.Step = ecg.Microvolts((100 + random.IntN(50)) * (2*random.IntN(2) - 1))
			last = shift
		} else {
			last = ecg.Shift{}
		}
		e.shifts = append(e.shifts, shift)
	}
}

func (e *events) addDropouts(o Options) {
	random := dropoutStream.random(o.Seed)
	for _, slot := range slots(o.Duration, o.DropoutsPerHour) {
		if t, ok := e.quietTime(random, slot); ok {
			span := ecg.Span{Start: t, End: t + between(random, 20*time.Second, time.Minute)}
			e.dropouts = append(e.dropouts, ecg.Stretch{Lead: ecg.Lead(random.IntN(o.Leads)), Span: span})
		}
	}
}

// near returns the events that bear on a span: all earlier shifts do.
func (e *events) near(s ecg.Span) events {
	var near events
	for _, episode := range e.episodes {
		if episode.Start-episodeTail <= s.End && s.Start <= episode.End+episodeTail {
			near.episodes = append(near.episodes, episode)
		}
	}
	for _, dropout := range e.dropouts {
		if dropout.Start <= s.End && s.Start <= dropout.End {
			near.dropouts = append(near.dropouts, dropout)
		}
	}
	count, _ := slices.BinarySearchFunc(e.shifts, s.End+shiftLength, func(s ecg.Shift, t time.Duration) int { return cmp.Compare(s.Time, t) })
	near.shifts = e.shifts[:count]
	return near
}

// depth is an episode's deviation at t as a fraction of its largest: a quarter
// sine from each bound to the peak, and a parabola outside the bounds.
func depth(e ecg.Episode, t time.Duration) float64 {
	atBound := episodeBound / math.Abs(float64(e.Deviation))
	inside, side := t-e.Start, e.Peak-e.Start
	if t > e.Peak {
		inside, side = e.End-t, e.End-e.Peak
	}
	if e.Sustained {
		side = min(side, sustainedOnset)
		inside = min(inside, side)
	}
	switch {
	case inside <= -episodeTail:
		return 0
	case inside <= 0:
		left := 1 + float64(inside)/float64(episodeTail)
		return atBound * left * left
	default:
		return atBound + (1-atBound)*math.Sin(math.Pi/2*float64(inside)/float64(side))
	}
}

// stChange is how one lead's beat departs from its usual shape, in µV.
type stChange struct{ ischemic, rateRelated, shifted float64 }

func (e *events) change(lead ecg.Lead, t time.Duration) stChange {
	var c stChange
	for _, episode := range e.episodes {
		switch {
		case episode.Lead != lead:
		case episode.Class == ecg.RateRelated:
			c.rateRelated += float64(episode.Deviation) * depth(episode, t)
		default:
			c.ischemic += float64(episode.Deviation) * depth(episode, t)
		}
	}
	for _, shift := range e.shifts {
		if shift.Lead == lead {
			c.shifted += float64(shift.Step) * ease(0.5+float64(t-shift.Time)/float64(shiftLength))
		}
	}
	return c
}
