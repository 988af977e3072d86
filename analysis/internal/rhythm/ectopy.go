package rhythm

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
)

func ventricular(b ecg.Beat) bool { return b.Class == ecg.ClassV || b.Class == ecg.ClassF }

// ectopicRuns finds couplets and runs. As in ANSI/AAMI EC57, fusion beats are part of a ventricular one.
func ectopicRuns(chain []ecg.Beat, fewest int) []ecg.RhythmEvent {
	var events []ecg.RhythmEvent
	for from, to := range stretches(len(chain), func(i int) bool { return ventricular(chain[i]) }) {
		switch run := chain[from:to]; {
		case !slices.ContainsFunc(run, func(b ecg.Beat) bool { return b.Class == ecg.ClassV }):
		case len(run) >= fewest:
			events = append(events, over(ecg.VentricularRun, run))
		case len(run) == 2:
			events = append(events, over(ecg.VentricularCouplet, run))
		}
	}
	for from, to := range stretches(len(chain), func(i int) bool { return chain[i].Class == ecg.ClassS }) {
		if to-from >= fewest {
			events = append(events, over(ecg.SupraventricularRun, chain[from:to]))
		}
	}
	return events
}

// patterns finds single ventricular beats that come at every second or third beat. Each is one cycle.
func patterns(chain []ecg.Beat, fewestCycles int) []ecg.RhythmEvent {
	var singles []int
	for from, to := range stretches(len(chain), func(i int) bool { return ventricular(chain[i]) }) {
		if to-from == 1 {
			singles = append(singles, from)
		}
	}
	var events []ecg.RhythmEvent
	for extra, kind := range []ecg.RhythmKind{ecg.Bigeminy, ecg.Trigeminy} {
		for from, to := range stretches(len(singles)-1, func(i int) bool { return singles[i+1]-singles[i] == 2+extra }) {
			if to-from+1 >= fewestCycles {
				events = append(events, over(kind, chain[singles[from]:singles[to]+1]))
			}
		}
	}
	return events
}

// pacing finds paced beats that follow each other closely. A few beats of the heart's own do not end it.
func pacing(chain []ecg.Beat) []ecg.RhythmEvent {
	const longestBreak, fewest = 10 * time.Second, 3
	var paced []int
	for i := range chain {
		if chain[i].Class == ecg.ClassP {
			paced = append(paced, i)
		}
	}
	var events []ecg.RhythmEvent
	for from, to := range stretches(len(paced)-1, func(i int) bool { return chain[paced[i+1]].Peak-chain[paced[i]].Peak <= longestBreak }) {
		if to-from+1 >= fewest {
			events = append(events, over(ecg.Pacing, chain[paced[from]:paced[to]+1]))
		}
	}
	return events
}
