package score_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store"
	"holterm/testdata/need"
)

// agreesWith compares each row of a comparator's table, less the columns at its end, with what row gives.
func agreesWith(t *testing.T, table string, row func(card score.Card) []any) {
	t.Helper()
	text, err := os.ReadFile(need.Shared(t, "scoring/rhythm/"+table))
	if err != nil {
		t.Fatal(err)
	}
	rows := 0
	for line := range strings.Lines(string(text)) {
		want := strings.Fields(line)
		if len(want) == 0 || !strings.HasPrefix(want[0], "2") {
			continue
		}
		rows++
		rec, err := store.Open(need.Shared(t, "data/mitdb/"+want[0]), store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		reference, err := rec.Labels("atr")
		if err != nil {
			t.Fatal(err)
		}
		test, err := rec.Labels(need.Shared(t, "scoring/rhythm/"+want[0]+".made"))
		if _ = rec.Close(); err != nil {
			t.Fatal(err)
		}
		got := row(score.Compare(reference, test, nil, score.Options{Kinds: score.Kinds{Beats: true, Classes: true, Rhythm: true}, RateHz: 360}))
		if got, want := strings.TrimSpace(fmt.Sprintln(got...)), strings.Join(want[1:1+len(got)], " "); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", line[:6], got, want)
		}
	}
	if rows == 0 {
		t.Error("the table has no rows")
	}
}

func percent(share float64, decimals int) string {
	if math.IsNaN(share) {
		return "-"
	}
	return fmt.Sprintf("%.*f", decimals, 100*share+1e-9)
}

func TestClassesAgreeWithBxb(t *testing.T) {
	agreesWith(t, "classes.txt", func(c score.Card) (row []any) {
		for _, called := range []string{"NFQ", "S", "V", "O"} {
			for _, truth := range []string{"N", "S", "V", "FQ", "O"} {
				count := 0
				for _, r := range truth {
					for _, t := range called {
						count += c.Classes.Count(ecg.BeatClass(r), ecg.BeatClass(t))
					}
				}
				if called != truth || truth != "O" {
					row = append(row, count)
				}
			}
		}
		row = append(row, percent(c.Beats.Sensitivity(), 2), percent(c.Beats.Predictivity(), 2))
		for _, class := range []ecg.BeatClass{ecg.ClassV, ecg.ClassS} {
			row = append(row, percent(c.Classes.Sensitivity(class), 2), percent(c.Classes.Predictivity(class), 2))
		}
		return row
	})
}

func TestRunsAgreeWithRxr(t *testing.T) {
	agreesWith(t, "runs.txt", func(c score.Card) (row []any) {
		for _, tally := range []score.RunTally{c.Runs.Couplets, c.Runs.Short, c.Runs.Long} {
			row = append(row, tally.ReferenceMatched, tally.Missed, tally.TestMatched, tally.Extra)
		}
		return row
	})
}

func TestFibrillationAgreesWithEpicmp(t *testing.T) {
	row := func(s score.EpisodeScore) []any {
		return []any{
			s.ReferenceMatched, len(s.Missed), s.TestMatched, len(s.Extra), percent(s.Sensitivity(), 0), percent(s.Predictivity(), 0),
			percent(s.DurationSensitivity(), 0), percent(s.DurationPredictivity(), 0), clock(s.ReferenceTime), clock(s.TestTime),
		}
	}
	agreesWith(t, "af.txt", func(c score.Card) []any { return row(*c.AtrialFibrillation) })
	agreesWith(t, "vf.txt", func(c score.Card) []any { return row(c.VentricularFibrillation.EpisodeScore) })
}

func clock(d time.Duration) string {
	if d = d.Round(time.Millisecond); d < time.Minute {
		return fmt.Sprintf("%.3f", d.Seconds())
	}
	return fmt.Sprintf("%d:%06.3f", d/time.Minute, (d % time.Minute).Seconds())
}

func classed(classes string) *ecg.Labels {
	l := &ecg.Labels{}
	for i, class := range classes {
		if class != ' ' {
			l.Beats = append(l.Beats, ecg.Beat{Peak: time.Duration(i+1) * time.Second, Class: ecg.BeatClass(class)})
		}
	}
	return l
}

func TestFusionAndPacedBeatsCountNeitherWay(t *testing.T) {
	s := score.Classes(classed("NVVVFPN S").Beats, classed("NVN VVVVS").Beats, score.BeatOptions{})
	if s = s.Add(s); s.Count(ecg.ClassV, ecg.ClassV) != 2 || s.Missed(ecg.ClassV) != 4 || s.Extra(ecg.ClassV) != 4 || s.Sensitivity(ecg.ClassS) != 1 {
		t.Errorf("got %+v", s)
	}
}

func TestARunIsMatchedByOneAsLong(t *testing.T) {
	got := score.Runs(classed("NVVNVFVNVVVVVVNNNVVV"), classed("NVVVVNVNVVVVNVNNNVVV"), 0)
	want := score.RunScore{
		Couplets: score.RunTally{ReferenceMatched: 1}, Short: score.RunTally{ReferenceMatched: 1, Missed: 1, TestMatched: 2, Extra: 1},
		Long: score.RunTally{Missed: 1}, Runs: score.RunTally{ReferenceMatched: 2, Missed: 1, TestMatched: 2, Extra: 1},
	}
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestARunStandsInForFlutterAndMarkedNoiseCountsNeitherWay(t *testing.T) {
	event := func(kind ecg.RhythmKind, startS, endS time.Duration) ecg.RhythmEvent {
		return ecg.RhythmEvent{Kind: kind, Span: ecg.Span{Start: startS * time.Second, End: endS * time.Second}}
	}
	const vf, run = ecg.VentricularFibrillation, ecg.VentricularRun
	reference := &ecg.Labels{Rhythm: []ecg.RhythmEvent{event(run, 0, 10), event(vf, 10, 100)}, Unreadable: []ecg.Stretch{{Span: event("", 50, 100).Span}}}
	s := score.VentricularFibrillation(reference, &ecg.Labels{Rhythm: []ecg.RhythmEvent{event(vf, 0, 30), event(run, 30, 40), event(vf, 60, 70)}}, 0)
	if s.DurationSensitivity() != 0.5 || s.ListedShare() != 0.75 || s.FoundedShare() != 1 || len(s.Extra) > 0 {
		t.Errorf("got %+v", s)
	}
}
