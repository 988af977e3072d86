package digest

import (
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// DiaryReach is how far a symptom may lie from the time written down for it.
const DiaryReach = 2 * time.Minute

// Around says what the heart did at a time, such as that of a symptom: the rate,
// the largest ST deviation, and the findings within [DiaryReach].
func (d Digest) Around(at ecg.Span) string {
	rate, st := "rate "+notAssessed, "ST "+notAssessed
	if bpm := d.result.HeartRate.At(at.Start); !math.IsNaN(float64(bpm)) {
		rate = Rate(bpm)
	}
	largest := -1.0
	for _, trend := range d.result.Trends {
		if v := trend.Deviation.At(at.Start); math.Abs(float64(v)) > largest {
			largest, st = math.Abs(float64(v)), "ST "+Deviation(v)+" in "+d.result.Layout.Name(trend.Lead)
		}
	}
	var kinds, found []string
	near := ecg.Span{Start: max(at.Start-DiaryReach, 0), End: min(at.End+DiaryReach, d.End)}
	for _, f := range d.Outcome.During(near) {
		if !slices.Contains(kinds, f.Kind.Words()) {
			kinds, found = append(kinds, f.Kind.Words()), append(found, f.Kind.Words()+" ("+d.Size(f)+")")
		}
	}
	period, phrases := d.result.Periods([]ecg.Span{near}, d.Outcome.Kept())[0], []string{rate}
	if largest >= 0 || period.Analysable >= ShortestEpisode { // or else the gaps say it
		phrases = append(phrases, st)
	}
	return Capital(strings.Join(append(phrases, findingsAndGaps(found, period)...), "; ") + ".")
}

// findingsAndGaps words what was found in a period, and what could not have been.
func findingsAndGaps(found []string, p analysis.Period) (phrases []string) {
	var sought []string
	for _, what := range []struct {
		name, finding string
		assessed      time.Duration
		enough        bool
	}{{"rhythm", "rhythm event", p.RhythmAssessed, p.RhythmRead()}, {"ST", "ST episode", p.Analysable, p.Analysable >= ShortestEpisode}} {
		if !what.enough {
			phrases = append(phrases, what.name+" "+notAssessed+" around it")
			continue
		}
		if sought = append(sought, what.finding); p.Length()-what.assessed >= time.Second {
			phrases = append(phrases, what.name+" "+notAssessed+" for "+ecg.FormatLength(p.Length()-what.assessed)+" around it")
		}
	}
	switch {
	case len(found) > 0:
		return slices.Insert(phrases, 0, strings.Join(found, ", "))
	case len(sought) > 0:
		return slices.Insert(phrases, 0, "no "+strings.Join(sought, " or ")+" found")
	}
	return phrases
}
