// Package simulate makes up Holter recordings whose beats, wave marks and ST
// events are known. The same options always give the same recording.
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
	beats []beat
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
	r.beats = planBeats(o, r.episodes)
	return r, nil
}

// Layout implements [ecg.Source].
func (r *Record) Layout() ecg.Layout { return r.layout }

// Labels returns the truth. Episodes start and end where they cross 50 µV.
func (r *Record) Labels() *ecg.Labels {
	labels := &ecg.Labels{
		Beats:      make([]ecg.Beat, len(r.beats)),
		Episodes:   slices.Clone(r.episodes),
		Shifts:     slices.Clone(r.shifts),
		Unreadable: slices.Clone(r.dropouts),
	}
	for i, b := range r.beats {
		labels.Beats[i] = b.marks()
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
)

func (s stream) random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, uint64(s))) }
