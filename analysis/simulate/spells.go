package simulate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// A spell is a rhythm event as it is planned. It starts with the first beat that is due in its span.

// usualSpell is how one kind of event comes when the seed places it.
type usualSpell struct {
	kind              ecg.RhythmKind
	rate              ecg.BPM // 0 for a kind that keeps the sinus rate
	shortest, longest time.Duration
}

// usualSpells are in the order in which the seed takes them.
var usualSpells = []usualSpell{
	{ecg.VentricularRun, 170, 2 * time.Second, 6 * time.Second},
	{ecg.AtrialFibrillation, 105, 2 * time.Minute, 4 * time.Minute},
	{ecg.Pause, 0, 3 * time.Second, 7 * time.Second},
	{ecg.Bigeminy, 0, 15 * time.Second, 30 * time.Second},
	{ecg.SupraventricularRun, 160, 3 * time.Second, 8 * time.Second},
	{ecg.VentricularCouplet, 150, time.Second, time.Second},
	{ecg.Bradycardia, 40, 40 * time.Second, 90 * time.Second},
	{ecg.Trigeminy, 0, 15 * time.Second, 30 * time.Second},
	{ecg.Tachycardia, 140, 40 * time.Second, 90 * time.Second},
	{ecg.Pacing, 72, 40 * time.Second, 90 * time.Second},
	{ecg.PossiblePause, 0, 10 * time.Second, 20 * time.Second},
	{ecg.VentricularFibrillation, 300, 12 * time.Second, 25 * time.Second},
}

func usualOf(kind ecg.RhythmKind) (usualSpell, bool) {
	for _, usual := range usualSpells {
		if usual.kind == kind {
			return usual, true
		}
	}
	return usualSpell{}, false
}

func (o Options) validateSpells() error {
	for i, s := range o.Rhythm {
		switch _, known := usualOf(s.Kind); {
		case !known:
			return fmt.Errorf("no rhythm event is called %q", s.Kind)
		case s.Start < 0 || s.Length() <= 0 || s.End > o.Duration:
			return fmt.Errorf("the %s from %s to %s is not inside the recording", s.Kind, s.Start, s.End)
		case s.Rate != 0 && !(s.Rate >= 15 && s.Rate <= 400):
			return fmt.Errorf("the rate of the %s at %s must be from 15 to 400 bpm, not %g", s.Kind, s.Start, s.Rate)
		case slices.ContainsFunc(o.Rhythm[:i], func(other ecg.RhythmEvent) bool { return other.Overlap(s.Span) > 0 }):
			return fmt.Errorf("the %s at %s overlaps another rhythm event", s.Kind, s.Start)
		}
	}
	return nil
}

// planSpells returns the caller's spells and the seed's, in order. The seed's keep clear of all other events.
func planSpells(o Options, e events) []ecg.RhythmEvent {
	const clearance = 20 * time.Second
	spells, taken := slices.Clone(o.Rhythm), slices.Clone(o.BundleBlocks)
	for _, s := range spells {
		taken = append(taken, s.Span)
	}
	for _, episode := range e.episodes {
		if !episode.Sustained {
			taken = append(taken, ecg.Span{Start: episode.Start - episodeTail, End: episode.End + episodeTail})
		}
	}
	for _, dropout := range e.dropouts {
		taken = append(taken, dropout.Span)
	}
	random := spellStream.random(o.Seed)
	for _, slot := range slots(o.Duration, o.RhythmEventsPerHour) {
		usual := usualSpells[(len(spells)-len(o.Rhythm))%len(usualSpells)]
		length := min(between(random, usual.shortest, usual.longest), slot.Length()-2*clearance)
		for try := 0; try < 20 && length >= min(usual.shortest, 40*time.Second); try++ {
			start := between(random, slot.Start+clearance, slot.End-clearance-length)
			around := ecg.Span{Start: start - clearance, End: start + length + clearance}
			if !slices.ContainsFunc(taken, func(s ecg.Span) bool { return s.Overlap(around) > 0 }) {
				spells = append(spells, ecg.RhythmEvent{Kind: usual.kind, Span: ecg.Span{Start: start, End: start + length}})
				break
			}
		}
	}
	for i := range spells {
		usual, _ := usualOf(spells[i].Kind)
		spells[i].Rate = cmp.Or(spells[i].Rate, usual.rate)
	}
	slices.SortFunc(spells, func(a, b ecg.RhythmEvent) int { return cmp.Compare(a.Start, b.Start) })
	return spells
}

// play lays out a spell from h.due on, and notes the event that it came to.
func (h *heart) play(s ecg.RhythmEvent) {
	first, end := len(h.beats), min(h.due+s.Length(), h.Duration)
	if s.End == h.Duration {
		end = s.End
	}
	switch s.Kind {
	case ecg.Pause, ecg.PossiblePause, ecg.VentricularFibrillation:
		h.arrest(s, end)
		return
	case ecg.Bradycardia, ecg.Tachycardia:
		h.changePace(s, end)
		return
	case ecg.Pacing:
		for ; h.goesOn(end); h.due += seconds(60 / float64(s.Rate)) {
			h.add(h.due, 60/float64(s.Rate), paced)
		}
	case ecg.AtrialFibrillation:
		h.fibrillate(s, end)
	case ecg.Bigeminy, ecg.Trigeminy:
		first += h.alternate(s.Kind, end)
	default:
		h.run(s, end)
		first++
	}
	h.note(s, h.beats[min(first, len(h.beats)):])
}

// note lists the event that some beats make.
func (h *heart) note(s ecg.RhythmEvent, own []beat) {
	if len(own) > 1 {
		s.Span, s.Beats = ecg.Span{Start: own[0].peak, End: own[len(own)-1].peak}, len(own)
		s.Rate = ecg.BPM(float64(len(own)-1) / s.Length().Minutes())
		h.played = append(h.played, s)
	}
}

// changePace takes the sinus rate to the spell's and back, by degrees as a sinus node does.
// The event is where it has come most of the way.
func (h *heart) changePace(s ecg.RhythmEvent, end time.Duration) {
	const longestRamp, most = 15 * time.Second, 0.7
	start, ramp, first, count := h.due, min(longestRamp, s.Length()/4).Seconds(), len(h.beats), 0
	for h.goesOn(end) {
		way := 1.0
		if s.Start > 0 {
			way *= ease((h.due - start).Seconds() / ramp)
		}
		if end < h.Duration {
			way *= ease((end - h.due).Seconds() / ramp)
		}
		if way >= most {
			count++
		} else if count == 0 {
			first++
		}
		h.due += seconds(h.sinusBeat(60 / (way*float64(s.Rate) + (1-way)*60/h.mean())))
	}
	h.note(s, h.beats[first:first+count])
}

// arrest is one sinus beat, and then none up to end.
func (h *heart) arrest(s ecg.RhythmEvent, end time.Duration) {
	const shortestStandstill, recovery = 4 * time.Second, 1200 * time.Millisecond
	mean := h.mean()
	h.add(h.due, mean, sinus)
	event := ecg.RhythmEvent{Kind: s.Kind, Span: ecg.Span{Start: h.due, End: end}, Rate: ecg.BPM(math.NaN())}
	switch s.Span = (ecg.Span{Start: h.due + 300*time.Millisecond, End: end}); {
	case s.Kind == ecg.VentricularFibrillation:
		event.Start, end = min(s.Start, end), end+recovery
		h.waves = append(h.waves, s)
	case s.Kind == ecg.PossiblePause:
		s.Start, s.End = s.Start+200*time.Millisecond, s.End-250*time.Millisecond
		h.waves = append(h.waves, s)
	case event.Length() >= shortestStandstill: // the atria go on; in a shorter pause the sinus node fails
		for t := h.due + seconds(mean); t < end-seconds(mean/2); t += seconds(mean) {
			h.add(t, mean, blocked)
		}
	}
	h.played, h.due = append(h.played, event), end
}

// fibrillate draws each interval by itself, as a refractory time and a wait with a long tail.
func (h *heart) fibrillate(s ecg.RhythmEvent, end time.Duration) {
	mean := 60 / float64(s.Rate)
	waves := ecg.RhythmEvent{Kind: s.Kind, Span: ecg.Span{Start: h.due - 600*time.Millisecond}}
	for ; h.goesOn(end); h.due += seconds(mean * (0.6 + 0.4*(h.chance.ExpFloat64()+h.chance.ExpFloat64()+h.chance.ExpFloat64())/3)) {
		h.add(h.due, mean, fibrillating)
		waves.End = h.due + 400*time.Millisecond
	}
	if h.due = max(h.due, waves.End+500*time.Millisecond); end == h.Duration {
		waves.End = end
	}
	h.waves = append(h.waves, waves)
}

// alternate follows every sinus beat, or every second, with a ventricular one. It returns how many come before the first.
func (h *heart) alternate(kind ecg.RhythmKind, end time.Duration) (lead int) {
	if lead = 1; kind == ecg.Trigeminy {
		lead = 2
	}
	for h.goesOn(min(end, h.Duration-seconds(float64(lead+1)*h.mean()))) {
		mean := h.mean()
		if lead == 2 {
			h.due += seconds(h.sinusBeat(mean))
		}
		rr := h.sinusBeat(mean)
		h.add(h.due+coupling(rr), mean, ventricular)
		h.due += seconds(2 * rr)
	}
	return lead
}

// run is a sinus beat and then ectopic ones. A longer ventricular run starts late, with a fusion beat.
func (h *heart) run(s ecg.RhythmEvent, end time.Duration) {
	const withFusion = 6
	mean, rr := h.mean(), 60/float64(s.Rate)
	count, from := max(int((end-h.due).Seconds()/rr)+1, 3), ventricular
	switch s.Kind {
	case ecg.VentricularCouplet:
		count = 2
	case ecg.SupraventricularRun:
		from = atrial
	}
	h.due += coupling(h.sinusBeat(mean))
	for i := range count {
		if i == 0 && from == ventricular && count >= withFusion {
			h.due += seconds(0.28 * mean)
			h.add(h.due, rr, fusion)
		} else {
			h.add(h.due, rr, from)
		}
		h.due += seconds(rr * (1 + 0.02*h.chance.NormFloat64()))
	}
	h.due += seconds(max(1.25*mean-rr, 0))
}
