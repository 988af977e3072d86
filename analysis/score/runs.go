package score

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// The fewest beats of each length of ventricular run (ANSI/AAMI EC57).
const couplet, shortRun, longRun = 2, 3, 6

// RunScore compares ventricular runs by their length.
type RunScore struct {
	// Short runs have 3 to 5 beats and Long runs more. Runs are all of 3 beats or
	// more, each matched by any other.
	Couplets, Short, Long, Runs RunTally
}

// RunTally counts the runs of each side that the other side does and does not match.
type RunTally struct{ ReferenceMatched, Missed, TestMatched, Extra int }

// Sensitivity is the share of reference runs that were matched, or NaN with none.
func (t RunTally) Sensitivity() float64 { return share(t.ReferenceMatched, t.Missed) }

// Predictivity is the share of test runs that were matched, or NaN with none.
func (t RunTally) Predictivity() float64 { return share(t.TestMatched, t.Extra) }

func (t RunTally) add(o RunTally) RunTally {
	return RunTally{t.ReferenceMatched + o.ReferenceMatched, t.Missed + o.Missed, t.TestMatched + o.TestMatched, t.Extra + o.Extra}
}

// Add pools two scores, for a gross figure.
func (s RunScore) Add(o RunScore) RunScore {
	return RunScore{s.Couplets.add(o.Couplets), s.Short.add(o.Short), s.Long.add(o.Long), s.Runs.add(o.Runs)}
}

// Runs scores the runs of V and F beats from a time on, as WFDB's rxr does. A run is
// matched when the other side has, within 150 ms of it, as many such beats in a row
// as its length takes. Ventricular flutter is a long run.
func Runs(reference, test *ecg.Labels, from time.Duration) RunScore {
	referenceMarks, testMarks := runMarks(reference), runMarks(test)
	referenceRuns, testRuns := compareRuns(referenceMarks, testMarks, from), compareRuns(testMarks, referenceMarks, from)
	tally := func(fewest, most int) (t RunTally) {
		t.ReferenceMatched, t.Missed = referenceRuns.count(fewest, most)
		t.TestMatched, t.Extra = testRuns.count(fewest, most)
		return t
	}
	return RunScore{tally(couplet, couplet), tally(shortRun, longRun-1), tally(longRun, longRun), tally(shortRun, longRun)}
}

// runMark is a beat or a stretch of flutter, with the number of beats that it adds to a run. One of 0 ends the run.
type runMark struct {
	ecg.Span
	beats int
}

func runMarks(l *ecg.Labels) []runMark {
	var marks []runMark
	flutter := flutterOf(l)
	for _, span := range flutter {
		marks = append(marks, runMark{span, longRun})
	}
	for _, b := range l.Beats {
		mark := runMark{Span: ecg.Span{Start: b.Peak, End: b.Peak}}
		if b.Class == ecg.ClassV || b.Class == ecg.ClassF {
			mark.beats = 1
		}
		if !ecg.Covers(flutter, b.Peak) {
			marks = append(marks, mark)
		}
	}
	slices.SortStableFunc(marks, func(a, b runMark) int { return cmp.Compare(a.Start, b.Start) })
	return marks
}

// runTable counts runs by their length and by that of the longest run beside them on the other side.
type runTable [longRun + 1][longRun + 1]int

func (t *runTable) count(fewest, most int) (matched, unmatched int) {
	for _, row := range t[fewest : most+1] {
		for beside, runs := range row {
			if beside >= fewest {
				matched += runs
			} else {
				unmatched += runs
			}
		}
	}
	return matched, unmatched
}

func compareRuns(own, other []runMark, from time.Duration) (table runTable) {
	var run runMark
	// The last mark closes a run that lasts to the end.
	for _, mark := range append(slices.Clip(own), runMark{Span: ecg.Span{End: from}}) {
		switch {
		case mark.End < from:
		case mark.beats > 0 && run.beats == 0:
			run = mark
		case mark.beats > 0:
			run.End, run.beats = mark.End, min(run.beats+mark.beats, longRun)
		case run.beats > 0:
			table[run.beats][longestRun(other, ecg.Span{Start: run.Start - matchWindow, End: run.End + matchWindow})]++
			run.beats = 0
		}
	}
	return table
}

func longestRun(marks []runMark, within ecg.Span) (longest int) {
	first, _ := slices.BinarySearchFunc(marks, within.Start, func(m runMark, t time.Duration) int { return cmp.Compare(m.End, t) })
	length := 0
	for _, mark := range marks[first:] {
		if mark.Start > within.End {
			break
		}
		if length += mark.beats; mark.beats == 0 {
			length = 0
		}
		longest = max(longest, min(length, longRun))
	}
	return longest
}
