package simulate

import (
	"cmp"
	"fmt"
	"time"

	"holterm/analysis/ecg"
)

// Options describe a recording. The zero value is ten clean, uneventful minutes
// of two leads; [Holter] is like a real one.
type Options struct {
	Seed      uint64
	Duration  time.Duration // 0 is 10 minutes
	RateHz    float64       // 0 is 250
	Leads     int           // 1 to 12; 0 is 2, which are V5 and II
	HeartRate ecg.BPM       // at rest; 0 is 70

	Noise   ecg.Microvolts // RMS of muscle noise, which now and then swells fourfold
	Wander  ecg.Microvolts // amplitude of baseline wander
	Mains   ecg.Microvolts // amplitude of mains hum
	MainsHz float64        // 0 is 50

	// Events placed by the seed. The first episode is ischemic and starts in
	// the third minute; every third is rate-related.
	EctopicsPerHour, EpisodesPerHour, ShiftsPerHour, DropoutsPerHour float64

	// Events placed by the caller, in addition. An episode is 50 µV deep at its
	// Start and End; its Peak defaults to the middle and its Class to ischemic.
	// A Sustained one sets in within five minutes and stays. A lead is flat during
	// a dropout.
	Episodes []ecg.Episode
	Shifts   []ecg.Shift
	Dropouts []ecg.Stretch

	// RhythmEventsPerHour are placed by the seed, which takes every kind in turn.
	RhythmEventsPerHour float64
	// Rhythm is placed by the caller. Each event starts at the first beat that is due,
	// and keeps its length. A Rate of 0 is one that is usual for its kind. In a pause
	// of 4 s or more the P waves go on.
	Rhythm []ecg.RhythmEvent
	// BundleBlocks are times of left bundle branch block.
	BundleBlocks []ecg.Span
}

// Holter returns the options of an eventful recording with everyday noise.
func Holter(seed uint64, duration time.Duration) Options {
	return Options{
		Seed: seed, Duration: duration, RateHz: 250, Leads: 2, HeartRate: 70,
		Noise: 10, Wander: 90, MainsHz: 50,
		EctopicsPerHour: 40, EpisodesPerHour: 3, ShiftsPerHour: 0.5, DropoutsPerHour: 0.25,
	}
}

func (o Options) withDefaults() Options {
	o.Duration = cmp.Or(o.Duration, 10*time.Minute)
	o.RateHz = cmp.Or(o.RateHz, 250)
	o.Leads = cmp.Or(o.Leads, 2)
	o.HeartRate = cmp.Or(o.HeartRate, 70)
	o.MainsHz = cmp.Or(o.MainsHz, 50)
	o.BundleBlocks = ecg.Union(o.BundleBlocks)
	return o
}

func (o Options) validate() error {
	if o.Duration < time.Second || o.Duration > 31*24*time.Hour {
		return fmt.Errorf("the duration must be from 1s to 744h (31 days), not %s", o.Duration)
	}
	for _, limit := range []struct {
		name             string
		value, low, high float64
	}{
		{"rate in Hz", o.RateHz, 50, 32000},
		{"number of leads", float64(o.Leads), 1, 12},
		{"heart rate in bpm", float64(o.HeartRate), 25, fastestBPM},
		{"noise in µV", float64(o.Noise), 0, 5000},
		{"wander in µV", float64(o.Wander), 0, 5000},
		{"mains hum in µV", float64(o.Mains), 0, 5000},
		{"mains frequency in Hz", o.MainsHz, 1, 1000},
		{"ectopic beats an hour", o.EctopicsPerHour, 0, 3000},
		{"episodes an hour", o.EpisodesPerHour, 0, 12},
		{"shifts an hour", o.ShiftsPerHour, 0, 12},
		{"dropouts an hour", o.DropoutsPerHour, 0, 12},
		{"rhythm events an hour", o.RhythmEventsPerHour, 0, 60},
	} {
		if !(limit.value >= limit.low && limit.value <= limit.high) {
			return fmt.Errorf("the %s must be from %g to %g, not %g", limit.name, limit.low, limit.high, limit.value)
		}
	}
	return cmp.Or(o.validateEvents(), o.validateSpells())
}

func (o Options) validateEvents() error {
	check := func(what string, lead ecg.Lead, s ecg.Span) error {
		if lead < 0 || int(lead) >= o.Leads || s.Start < 0 || s.End < s.Start || s.End > o.Duration {
			return fmt.Errorf("the %s in lead %d from %s to %s is not inside the recording", what, lead, s.Start, s.End)
		}
		return nil
	}
	for _, e := range o.Episodes {
		if err := check("episode", e.Lead, e.Span); err != nil {
			return err
		}
		if e.Length() == 0 || e.Peak != 0 && !e.Contains(e.Peak) || !(max(e.Deviation, -e.Deviation) > episodeBound) {
			return fmt.Errorf("the episode at %s needs a length, a peak inside it and a deviation beyond %d µV", e.Start, episodeBound)
		}
	}
	for _, s := range o.Shifts {
		if err := check("shift", s.Lead, ecg.Span{Start: s.Time, End: s.Time}); err != nil {
			return err
		}
	}
	for _, span := range o.BundleBlocks {
		if err := check("bundle branch block", 0, span); err != nil {
			return err
		}
	}
	for _, d := range o.Dropouts {
		if err := check("dropout", d.Lead, d.Span); err != nil {
			return err
		}
	}
	return nil
}
