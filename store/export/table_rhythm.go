package export

import (
	"fmt"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

func beatCounts(s analysis.Summary) string {
	var classes []string
	for _, class := range ecg.BeatClasses() {
		if count := s.Classes.Of(class); count > 0 {
			classes = append(classes, fmt.Sprintf("%d %s", count, class))
		}
	}
	return strings.TrimSuffix(fmt.Sprintf("%d: %s", s.Beats, strings.Join(classes, ", ")), ": ")
}

// rhythmRows has a row for each kind of event that was found, the most urgent first.
func rhythmRows(s analysis.Summary) (rows [][]string) {
	for _, kind := range ecg.RhythmKinds() {
		longest, found := s.LongestOf(kind)
		if !found {
			continue
		}
		text := fmt.Sprintf("%s: %d", kind.Words(), s.Rhythm.Of(kind).Count)
		if kind != ecg.VentricularCouplet {
			text += fmt.Sprintf(", the longest %s at %s", longest.Size(), ecg.FormatTime(longest.Start))
		}
		rows = append(rows, []string{"", text})
	}
	switch assessed := ecg.FormatLength(s.RhythmAssessed); {
	case len(rows) > 0:
		rows[0][0] = "  rhythm"
	case !s.RhythmRead():
		rows = [][]string{{"  rhythm", "not assessed"}}
	default:
		rows = [][]string{{"  rhythm", "no pause, run or fibrillation found in the " + assessed + " assessed"}}
	}
	if v := s.Variability; v != nil {
		rows = append(rows, []string{"  variability", fmt.Sprintf("SDNN %.0f ms, RMSSD %.0f ms, pNN50 %.1f %%", 1000*v.SDNN.Seconds(), 1000*v.RMSSD.Seconds(), 100*v.PNN50)})
	}
	return rows
}
