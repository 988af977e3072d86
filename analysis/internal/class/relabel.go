package class

import (
	"math"
	"slices"
	"sort"
	"time"

	"holterm/analysis/ecg"
)

// Nearest is the index of the beat that is nearest to t and within reach of it, or −1.
func Nearest(beats []ecg.Beat, t, reach time.Duration) int {
	i := sort.Search(len(beats), func(i int) bool { return beats[i].Peak >= t })
	if i == len(beats) || i > 0 && t-beats[i-1].Peak <= beats[i].Peak-t {
		i--
	}
	if i < 0 || (beats[i].Peak-t).Abs() > reach {
		return -1
	}
	return i
}

// Relabel returns a copy of the beats with a reviewer's word laid over them.
// Templates that are split off are numbered after the others.
func Relabel(machine []ecg.Beat, templates int, relabels []ecg.Relabel, reach time.Duration) ([]ecg.Beat, []ecg.Template) {
	beats := slices.Clone(machine)
	for _, r := range relabels {
		apart := r.Apart && templates < math.MaxUint16
		if apart {
			templates++
		}
		for _, t := range r.Beats {
			i := Nearest(beats, t, reach)
			if i < 0 {
				continue
			}
			if apart {
				beats[i].Template = ecg.TemplateID(templates)
			}
			// To confirm a class does not make a noisy beat fit for the ST level.
			if r.Class == machine[i].Class {
				beats[i].Class, beats[i].Kind = r.Class, machine[i].Kind
			} else if r.Class != 0 {
				beats[i].Class, beats[i].Kind = r.Class, KindOf(r.Class)
			}
		}
	}
	return beats, Recount(beats)
}
