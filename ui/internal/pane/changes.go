package pane

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
)

// Changes says in a sentence how one result differs from the one before, and what was rerun.
func Changes(before, after *analysis.Result, took time.Duration) string {
	changes := slices.Concat(episodeChanges(before.Episodes, after.Episodes), rhythmChanges(before.Rhythm, after.Rhythm), beatChanges(before.Beats, after.Beats))
	if moved := largestMove(before, after); moved >= 1 {
		changes = append(changes, fmt.Sprintf("ST moved up to %.0f\u00a0µV", moved))
	}
	if len(before.PossibleEpisodes) != len(after.PossibleEpisodes) {
		changes = append(changes, fmt.Sprintf("possible episodes %d → %d", len(before.PossibleEpisodes), len(after.PossibleEpisodes)))
	}
	if !slices.Equal(before.Uninterpretable, after.Uninterpretable) {
		changes = append(changes, "other time not assessed")
	}
	if len(before.Shifts) != len(after.Shifts) {
		changes = append(changes, fmt.Sprintf("shifts %d → %d", len(before.Shifts), len(after.Shifts)))
	}
	if a, b := before.Infarction, after.Infarction; a != nil && b != nil && *a != *b {
		changes = append(changes, fmt.Sprintf("infarction score %.2f → %.2f", a.Score, b.Score))
	}
	if len(changes) == 0 {
		changes = []string{"no finding changed"}
	}
	sentence := "Result: " + strings.Join(changes, ", ") + "."
	if len(after.Ran) > 0 {
		sentence += fmt.Sprintf(" Reran from %s in %d\u00a0ms.", after.Ran[0], max(took.Milliseconds(), 1))
	}
	return sentence
}

func episodeChanges(before, after []ecg.Episode) (changes []string) {
	find := func(list []ecg.Episode, e ecg.Episode) int {
		return slices.IndexFunc(list, func(other ecg.Episode) bool { return other.Lead == e.Lead && other.Overlap(e.Span) > 0 })
	}
	var added, dropped, moved, reclassed, flipped int
	var drift float64
	for _, e := range before {
		if find(after, e) < 0 {
			dropped++
		}
	}
	for _, e := range after {
		i := find(before, e)
		if i < 0 {
			added++
			continue
		}
		if before[i].Span != e.Span {
			moved++
		}
		if before[i].Class != e.Class {
			reclassed++
		}
		for _, v := range e.Verdicts {
			if old, ok := before[i].Verdict(v.Classifier); ok {
				drift = max(drift, math.Abs(v.Score-old.Score))
				if v.Ischemic != old.Ischemic {
					flipped++
				}
			}
		}
	}
	for _, c := range []struct {
		count       int
		thing, what string
	}{{added, "episode", "new"}, {dropped, "episode", "gone"}, {flipped, "verdict", "flipped"}, {moved, "episode", "moved"}, {reclassed, "episode", "reclassed"}} {
		if c.count > 0 {
			changes = append(changes, digest.Count(c.count, c.thing)+" "+c.what)
		}
	}
	if drift >= 0.0005 {
		changes = append(changes, fmt.Sprintf("scores moved up to %.3f", drift))
	}
	return changes
}

func rhythmChanges(before, after []ecg.RhythmEvent) (changes []string) {
	if added := len(page.EventsOnlyIn(after, before)); added > 0 {
		changes = append(changes, digest.Count(added, "rhythm event")+" new")
	}
	if dropped := len(page.EventsOnlyIn(before, after)); dropped > 0 {
		changes = append(changes, digest.Count(dropped, "rhythm event")+" gone")
	}
	if changes == nil && !slices.EqualFunc(before, after, func(a, b ecg.RhythmEvent) bool { return a.Span == b.Span }) {
		return []string{"rhythm events moved"}
	}
	return changes
}

func beatChanges(before, after []ecg.Beat) (changes []string) {
	if len(before) != len(after) {
		return []string{fmt.Sprintf("beats %d → %d", len(before), len(after))}
	}
	moved, reclassed := 0, 0
	for i, a := range before {
		b := after[i]
		if a.Class != b.Class {
			reclassed++
		} else if b.Template, b.Oddness = a.Template, a.Oddness; a != b {
			moved++
		}
	}
	if reclassed > 0 {
		changes = append(changes, digest.Count(reclassed, "beat")+" reclassed")
	}
	if moved > 0 {
		changes = append(changes, "marks moved on "+digest.Count(moved, "beat"))
	}
	return changes
}

func largestMove(before, after *analysis.Result) (largest float64) {
	for _, trend := range after.Trends {
		old, _ := before.Trend(trend.Lead)
		for i := range min(len(trend.Deviation.Values), len(old.Deviation.Values)) {
			if move := math.Abs(float64(trend.Deviation.Values[i] - old.Deviation.Values[i])); move > largest {
				largest = move
			}
		}
	}
	return largest
}
