// Package simulate makes up Holter recordings whose beats, wave marks, rhythm
// and ST events are known. The same options always give the same recording.
//
// A beat is a sum of smooth waves with a fixed height in each lead. That is
// enough to exercise a detector or a viewer, and no evidence of accuracy on
// patients.
package simulate

import (
	"math/rand/v2"
	"slices"

	"holterm/analysis/ecg"
)

// Record is a simulated recording: an [ecg.Source] that keeps only its beats in
// memory and computes samples when they are read.
type Record struct {
	options Options
	layout  ecg.Layout
	leads   []leadShape
	events
	beats         []beat
	rhythm, waves []ecg.RhythmEvent
}

// New plans a recording, or says which option is out of range.
func New(o Options) (*Record, error) {
	o = o.withDefaults()
	if err := o.validate(); err != nil {
		return nil, err
	}
	r := &Record{options: o, leads: chooseLeads(o.Leads), layout: ecg.Layout{RateHz: o.RateHz}}
	r.layout.Samples = r.layout.Sample(o.Duration)
	for i, lead := range r.leads {
		r.layout.Channels = append(r.layout.Channels, ecg.Channel{Lead: ecg.Lead(i), Name: lead.name})
	}
	r.events = planEvents(o, r.leads)
	h := planBeats(o, r.events)
	r.beats, r.rhythm, r.waves = h.beats, h.played, h.waves
	return r, nil
}

// Layout implements [ecg.Source].
func (r *Record) Layout() ecg.Layout { return r.layout }

// Labels returns the truth. Episodes start and end where they cross 50 µV.
// Rhythm has the events that were placed, and none that single ectopic beats make by chance.
func (r *Record) Labels() *ecg.Labels {
	labels := &ecg.Labels{
		Beats:      make([]ecg.Beat, 0, len(r.beats)),
		Rhythm:     slices.Clone(r.rhythm),
		Episodes:   slices.Clone(r.episodes),
		Shifts:     slices.Clone(r.shifts),
		Unreadable: slices.Clone(r.dropouts),
	}
	for _, b := range r.beats {
		if b.origin != blocked {
			labels.Beats = append(labels.Beats, b.marks())
		}
	}
	for _, e := range r.rhythm {
		if e.Kind == ecg.VentricularFibrillation {
			labels.Flutter = append(labels.Flutter, e.Span)
		}
	}
	return labels
}

// stream separates the uses of the seed, so that one option, such as the number
// of ectopic beats, does not move what another placed.
type stream uint64

const (
	episodeStream stream = iota + 1
	shiftStream
	dropoutStream
	rhythmStream
	ectopicStream
	rateStream
	wanderStream
	burstStream
	muscleStream
	spellStream
	intervalStream
	wavesStream
)

func (s stream) random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, uint64(s))) }
