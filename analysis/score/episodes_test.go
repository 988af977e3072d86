package score_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/testdata/need"
)

// numberRows reads a table whose first labels columns are text and the rest numbers.
func numberRows(t *testing.T, path string, labels int, row func(text []string, numbers []float64)) {
	t.Helper()
	file, err := os.Open(need.Shared(t, path))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%s: %d rows, %v", path, len(rows), err)
	}
	for _, cells := range rows[1:] {
		var numbers []float64
		for _, cell := range cells[labels:] {
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				v = math.NaN()
			}
			numbers = append(numbers, v)
		}
		row(cells[:labels], numbers)
	}
}

func TestEpisodesAgreeWithEpicmp(t *testing.T) {
	seconds := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
	lists := map[string][]ecg.Episode{}
	numberRows(t, "scoring/episodes/cases.tsv", 2, func(text []string, v []float64) {
		lists[text[0]+text[1]] = append(lists[text[0]+text[1]], ecg.Episode{
			Lead: ecg.Lead(v[0]), Span: ecg.Span{Start: seconds(v[1]), End: seconds(v[3])}, Peak: seconds(v[2]),
		})
	})
	numberRows(t, "scoring/episodes/expected.tsv", 1, func(text []string, want []float64) {
		s := score.Episodes(lists[text[0]+"reference"], lists[text[0]+"test"], seconds(want[0]))
		got := []float64{
			want[0], float64(s.ReferenceMatched), float64(len(s.Missed)), float64(s.TestMatched), float64(len(s.Extra)),
			100 * float64(s.Overlap) / float64(s.ReferenceTime), 100 * float64(s.Overlap) / float64(s.TestTime),
		}
		for i := range want {
			// epicmp prints whole percentages.
			if math.Abs(got[i]-want[i]) > 0.5 || math.IsNaN(got[i]) != math.IsNaN(want[i]) {
				t.Errorf("%s: got %.1f, want %v", text[0], got, want)
				break
			}
		}
	})
}

func TestAnEpisodeIsMatchedByHalfItsLengthOrItsExtremum(t *testing.T) {
	episode := func(start, peak, end time.Duration) []ecg.Episode {
		return []ecg.Episode{{Span: ecg.Span{Start: start * time.Second, End: end * time.Second}, Peak: peak * time.Second}}
	}
	reference := episode(100, 110, 200)
	for name, c := range map[string]struct {
		test    []ecg.Episode
		matched int
	}{
		"half":       {episode(150, 250, 300), 1},
		"under half": {episode(151, 250, 300), 0},
		"extremum":   {episode(105, 106, 115), 1},
	} {
		if got := score.Episodes(reference, c.test, 0).ReferenceMatched; got != c.matched {
			t.Errorf("%s: %d matched, want %d", name, got, c.matched)
		}
	}
}

func TestAnExtremumPastTheEndIsNotMeasured(t *testing.T) {
	trends := []ecg.Trend{{Deviation: ecg.Series[ecg.Microvolts]{Step: time.Second, Values: []ecg.Microvolts{0, 90, 0}}}}
	s := score.Deviations([]ecg.Episode{{Peak: time.Second, Deviation: 100}, {Peak: time.Minute, Deviation: 100}}, trends, 0)
	if s.Extrema != 2 || s.Measured != 1 || s.MeanError() != 10 {
		t.Errorf("got %+v", s)
	}
}
