package export

import (
	"holterm/analysis/ecg"
	"holterm/analysis/score"
)

func classSection(key, title string, class ecg.BeatClass) section {
	type classes = score.ClassScore
	s := newSection(key, title, func(c score.Card) *classes { return c.Classes }, []column[classes]{
		{"matched", "matched", 0, func(s classes) float64 { return float64(s.Count(class, class)) }},
		{"missed", "missed", 0, func(s classes) float64 { return float64(s.Missed(class)) }},
		{"extra", "extra", 0, func(s classes) float64 { return float64(s.Extra(class)) }},
		{"se_pct", "Se %", 2, func(s classes) float64 { return 100 * s.Sensitivity(class) }},
		{"pp_pct", "+P %", 2, func(s classes) float64 { return 100 * s.Predictivity(class) }},
	})
	s.idle = func(c score.Card) bool {
		return c.Classes.Count(class, class)+c.Classes.Missed(class)+c.Classes.Extra(class) == 0
	}
	return s
}

func runSection(key, title string, of func(*score.RunScore) *score.RunTally) section {
	type runs = score.RunTally
	part := func(c score.Card) *runs {
		if c.Runs == nil {
			return nil
		}
		return of(c.Runs)
	}
	s := newSection(key, title, part, []column[runs]{
		{"reference_matched", "found", 0, func(s runs) float64 { return float64(s.ReferenceMatched) }},
		{"reference_missed", "missed", 0, func(s runs) float64 { return float64(s.Missed) }},
		{"test_matched", "true", 0, func(s runs) float64 { return float64(s.TestMatched) }},
		{"test_unmatched", "extra", 0, func(s runs) float64 { return float64(s.Extra) }},
		{"se_pct", "Se %", 1, func(s runs) float64 { return 100 * s.Sensitivity() }},
		{"pp_pct", "+P %", 1, func(s runs) float64 { return 100 * s.Predictivity() }},
	})
	s.idle = func(c score.Card) bool { return *part(c) == runs{} }
	return s
}

func atrialSection() section {
	s := newSection("af", "Atrial fibrillation", func(c score.Card) *score.EpisodeScore { return c.AtrialFibrillation }, episodeColumns())
	s.idle = func(c score.Card) bool { return c.AtrialFibrillation.ReferenceTime+c.AtrialFibrillation.TestTime == 0 }
	return s
}

func flutterSection() section {
	type flutter = score.FlutterScore
	var columns []column[flutter]
	for _, c := range episodeColumns() {
		columns = append(columns, column[flutter]{c.key, c.heading, c.decimals, func(s flutter) float64 { return c.value(s.EpisodeScore) }})
	}
	s := newSection("vf", "Ventricular flutter or fibrillation; the last two columns let a ventricular run match it",
		func(c score.Card) *flutter { return c.VentricularFibrillation }, append(columns,
			column[flutter]{"listed_pct", "Se %", 1, func(s flutter) float64 { return 100 * s.ListedShare() }},
			column[flutter]{"founded_pct", "+P %", 1, func(s flutter) float64 { return 100 * s.FoundedShare() }}))
	s.idle = func(c score.Card) bool {
		return c.VentricularFibrillation.ReferenceTime+c.VentricularFibrillation.TestTime == 0
	}
	return s
}

// episodeList is a score whose misses and extras are listed, with its name in JSON and in a table.
type episodeList struct {
	key, words string
	*score.EpisodeScore
}

func episodeLists(c score.Card) (lists []episodeList) {
	if c.Episodes != nil {
		lists = append(lists, episodeList{"episodes", "episode", c.Episodes})
	}
	if c.AtrialFibrillation != nil {
		lists = append(lists, episodeList{"af", "atrial fibrillation", c.AtrialFibrillation})
	}
	if c.VentricularFibrillation != nil {
		lists = append(lists, episodeList{"vf", "ventricular fibrillation", &c.VentricularFibrillation.EpisodeScore})
	}
	return lists
}
