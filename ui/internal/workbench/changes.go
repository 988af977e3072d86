package workbench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
)

// changeKind says what became of a finding since the result was pinned.
type changeKind int

const (
	added changeKind = iota
	dropped
	flipped
	moved
)

func (k changeKind) String() string { return [...]string{"added", "dropped", "flipped", "moved"}[k] }

// change is one difference between the pinned result and the present one.
type change struct {
	kind changeKind
	// episode is the present one, or the pinned one if it was dropped. It is nil for a beat or an event.
	episode *ecg.Episode
	// event says that it is a rhythm event, and no beat.
	event  bool
	at     time.Duration
	detail string
}

// leastMove is the smallest change of a bound that is listed: more than two steps of the trend.
const leastMove = 5 * time.Second

// changesBetween lists the episodes and rhythm events that differ in order of time, and then the beats.
func changesBetween(pinned, now *analysis.Result) []change {
	var episodes, beats []change
	paired := make([]bool, len(pinned.Episodes))
	for _, e := range now.Episodes {
		i := partner(e, pinned.Episodes, paired)
		if i < 0 {
			episodes = append(episodes, change{added, &e, false, e.Start, describe(e)})
			continue
		}
		paired[i] = true
		old := pinned.Episodes[i]
		if flips := flipsBetween(old, e, pinned.Params.Classifier, now.Params.Classifier); flips != nil {
			episodes = append(episodes, change{flipped, &e, false, e.Start, strings.Join(flips, ", ")})
		}
		if start, end := e.Start-old.Start, e.End-old.End; max(start.Abs(), end.Abs()) >= leastMove {
			episodes = append(episodes, change{moved, &e, false, e.Start, fmt.Sprintf("start %+.0f s, end %+.0f s", start.Seconds(), end.Seconds())})
		}
	}
	for i, e := range pinned.Episodes {
		if !paired[i] {
			episodes = append(episodes, change{dropped, &e, false, e.Start, describe(e)})
		}
	}
	episodes = slices.Concat(episodes, eventChanges(now, pinned, added), eventChanges(pinned, now, dropped))
	for _, b := range now.Beats {
		if old, ok := page.NearestBeat(pinned.Beats, b.Peak, page.SameBeat); ok && old.Class != b.Class {
			beats = append(beats, change{kind: flipped, at: b.Peak, detail: fmt.Sprintf("%s → %s", old.Class, b.Class)})
		}
	}
	matching := score.Beats(pinned.Beats, now.Beats, score.BeatOptions{})
	for _, at := range matching.Extra {
		beats = append(beats, change{kind: added, at: at})
	}
	for _, at := range matching.Missed {
		beats = append(beats, change{kind: dropped, at: at})
	}
	byTime := func(a, b change) int { return cmp.Compare(a.at, b.at) }
	slices.SortStableFunc(episodes, byTime)
	slices.SortStableFunc(beats, byTime)
	return append(episodes, beats...)
}

func eventChanges(has, lacks *analysis.Result, kind changeKind) (changes []change) {
	for _, e := range page.EventsOnlyIn(has.Rhythm, lacks.Rhythm) {
		changes = append(changes, change{kind: kind, event: true, at: e.Start, detail: e.Kind.Words() + ", " + e.Size()})
	}
	return changes
}

// partner is the unpaired episode of the same lead that overlaps e most, or -1.
func partner(e ecg.Episode, among []ecg.Episode, paired []bool) int {
	best, most := -1, time.Duration(0)
	for i, other := range among {
		if overlap := e.Overlap(other.Span); !paired[i] && other.Lead == e.Lead && overlap > most {
			best, most = i, overlap
		}
	}
	return best
}

func describe(e ecg.Episode) string {
	return fmt.Sprintf("%s  %s  %s", ecg.FormatLength(e.Length()), digest.Deviation(e.Deviation), e.Class)
}

// flipsBetween compares the class, and each verdict with its like. A newly chosen
// classifier is compared with the one that was chosen before.
func flipsBetween(old, now ecg.Episode, chosenBefore, chosenNow ecg.Classifier) []string {
	var flips []string
	if old.Class != now.Class {
		flips = append(flips, fmt.Sprintf("%s → %s", old.Class, now.Class))
	}
	for _, v := range now.Verdicts {
		name := string(v.Classifier)
		was, ok := old.Verdict(v.Classifier)
		if !ok && v.Classifier == chosenNow {
			was, ok = old.Verdict(chosenBefore)
			name = fmt.Sprintf("%s/%s", chosenBefore, chosenNow)
		}
		if ok && was.Ischemic != v.Ischemic {
			flips = append(flips, fmt.Sprintf("%s %.2f → %.2f", name, was.Score, v.Score))
		}
	}
	return flips
}
