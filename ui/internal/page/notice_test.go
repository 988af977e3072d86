package page

import (
	"strings"
	"testing"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

func TestNoEpisodesSaysWhereTheSTSegmentToldNothing(t *testing.T) {
	for paced, want := range map[ecg.Span]string{
		{End: 60 * minute}: "ST not assessed for 1h00m (100",
		{End: 30 * minute}: "in the 50 % that can be read. ST not assessed for 30m00s (50.0 %): paced.",
		{End: 3 * minute}:  "none by protocol B. ST not assessed for 3m00s (5.0 %): paced.",
	} {
		s := Scene{Layout: ecg.Layout{RateHz: 1, Samples: 3600}, Analysable: 60*minute - paced.Length(), Result: &analysis.Result{
			Params: analysis.Defaults(), Beats: make([]ecg.Beat, 1), Uninterpretable: []ecg.Uninterpretable{{Span: paced, Reason: ecg.PacedRhythm}},
		}}
		if text, advice := s.NoEpisodes(); !strings.Contains(text+" "+advice, want) {
			t.Errorf("it says %q and %q, want %q", text, advice, want)
		}
		if s.ObstacleAt(minute) != ecg.PacedRhythm || s.ObstacleAt(paced.End+minute) != "" {
			t.Errorf("the obstacle is not just in %v", paced)
		}
	}
}
