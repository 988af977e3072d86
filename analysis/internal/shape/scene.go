// Package shape compares QRS complexes, and holds groups of like ones.
package shape

import (
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

const (
	// Tick is the step of an outline.
	Tick = 8 * time.Millisecond
	// MostGroups bounds the work that noise can cause.
	MostGroups = 10
	// NoGroup is the group of a beat that is like none of them.
	NoGroup = -1
)

// Scene is the beats of 20 s, sorted into groups of like shape.
type Scene struct {
	Beats   []ecg.Beat
	Members []Member // one for each beat
	Groups  []Group
}

// Member says how a beat belongs to its group.
type Member struct {
	Shift time.Duration // from the beat's first Peak to the middle of the group's outline
	Group int8
	Noisy bool // in every lead
}

// Group is the mean outline of some beats.
type Group struct {
	Shape Outline
	Count int
	// Tried beats were searched for a pacing spike, and Spiked ones have it.
	Tried, Spiked int
}

// Paced reports whether most of the beats tried start with a spike.
func (g *Group) Paced() bool { return 2*g.Spiked > g.Tried }

// Ticks is the length of so many ticks.
func Ticks(count float32) time.Duration { return time.Duration(count * float32(Tick)) }

// Add updates the mean. In each lead a beat counts by how clean it is there.
func (g *Group) Add(o Outline) {
	g.Count++
	for i := range o {
		mean, one := &g.Shape[i], &o[i]
		total := mean.Weight*float32(g.Count-1) + one.Weight
		mean.Weight = total / float32(g.Count)
		if one.Weight > 0 {
			filter.AddDifference(mean.Slopes[:], one.Weight/total, one.Slopes[:], mean.Slopes[:])
		}
	}
}
