package export

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/score"
)

// section is one table of a score, and one object in its JSON.
type section struct {
	key, title string
	has        func(score.Card) bool
	// idle, if set, reports that neither side has anything to show in a table.
	idle    func(score.Card) bool
	figures []figure
}

// figure is one column. A count has no decimals and is not averaged.
type figure struct {
	key, heading string
	decimals     int
	value        func(score.Card) float64
}

// column is a figure of one part of a card.
type column[S any] struct {
	key, heading string
	decimals     int
	value        func(S) float64
}

func newSection[S any](key, title string, part func(score.Card) *S, columns []column[S]) section {
	s := section{key: key, title: title, has: func(c score.Card) bool { return part(c) != nil }}
	for _, c := range columns {
		s.figures = append(s.figures, figure{c.key, c.heading, c.decimals, func(card score.Card) float64 {
			if part(card) == nil {
				return math.NaN()
			}
			return c.value(*part(card))
		}})
	}
	return s
}

func sections() []section {
	return []section{
		beatSection(),
		classSection("v_beats", "Ventricular beats", ecg.ClassV), classSection("s_beats", "Supraventricular beats", ecg.ClassS),
		runSection("v_couplets", "Ventricular couplets", func(s *score.RunScore) *score.RunTally { return &s.Couplets }),
		runSection("v_short_runs", "Ventricular runs of 3 to 5", func(s *score.RunScore) *score.RunTally { return &s.Short }),
		runSection("v_long_runs", "Ventricular runs of 6 or more", func(s *score.RunScore) *score.RunTally { return &s.Long }),
		runSection("v_runs", "Ventricular runs of 3 or more", func(s *score.RunScore) *score.RunTally { return &s.Runs }),
		atrialSection(), flutterSection(),
		markSection("qrs_onset", "QRS onset", func(w *score.WaveScore) *score.MarkScore { return &w.Onset }),
		markSection("qrs_offset", "QRS offset", func(w *score.WaveScore) *score.MarkScore { return &w.Offset }),
		markSection("t_peak", "T peak", func(w *score.WaveScore) *score.MarkScore { return &w.TPeak }),
		markSection("t_end", "T end", func(w *score.WaveScore) *score.MarkScore { return &w.TEnd }),
		episodeSection(), deviationSection(), agreementSection(),
	}
}

func beatSection() section {
	type beats = score.BeatScore
	return newSection("beats", "Beats", func(c score.Card) *beats { return c.Beats }, []column[beats]{
		{"matched", "matched", 0, func(s beats) float64 { return float64(s.Matched) }},
		{"missed", "missed", 0, func(s beats) float64 { return float64(len(s.Missed)) }},
		{"extra", "extra", 0, func(s beats) float64 { return float64(len(s.Extra)) }},
		{"se_pct", "Se %", 2, func(s beats) float64 { return 100 * s.Sensitivity() }},
		{"pp_pct", "+P %", 2, func(s beats) float64 { return 100 * s.Predictivity() }},
	})
}

func markSection(key, title string, of func(*score.WaveScore) *score.MarkScore) section {
	type marks = score.MarkScore
	part := func(c score.Card) *marks {
		if c.Waves == nil || of(c.Waves).Reference == 0 {
			return nil
		}
		return of(c.Waves)
	}
	return newSection(key, title, part, []column[marks]{
		{"marks", "marks", 0, func(s marks) float64 { return float64(s.Reference) }},
		{"placed", "placed", 0, func(s marks) float64 { return float64(s.Placed) }},
		{"placed_pct", "placed %", 1, func(s marks) float64 { return 100 * s.Share() }},
		{"error_ms", "mean |error| ms", 1, func(s marks) float64 { return 1000 * meanSeconds(s.AbsoluteSum, s.Placed) }},
		{"bias_ms", "bias ms", 1, func(s marks) float64 { return 1000 * meanSeconds(s.Sum, s.Placed) }},
	})
}

func episodeSection() section {
	return newSection("episodes", "ST episodes, leads merged", func(c score.Card) *score.EpisodeScore { return c.Episodes }, episodeColumns())
}

func episodeColumns() []column[score.EpisodeScore] {
	type episodes = score.EpisodeScore
	return []column[episodes]{
		{"reference_matched", "found", 0, func(s episodes) float64 { return float64(s.ReferenceMatched) }},
		{"reference_missed", "missed", 0, func(s episodes) float64 { return float64(len(s.Missed)) }},
		{"test_matched", "true", 0, func(s episodes) float64 { return float64(s.TestMatched) }},
		{"test_unmatched", "extra", 0, func(s episodes) float64 { return float64(len(s.Extra)) }},
		{"se_pct", "Se %", 1, func(s episodes) float64 { return 100 * s.Sensitivity() }},
		{"pp_pct", "+P %", 1, func(s episodes) float64 { return 100 * s.Predictivity() }},
		{"duration_se_pct", "time Se %", 1, func(s episodes) float64 { return 100 * s.DurationSensitivity() }},
		{"duration_pp_pct", "time +P %", 1, func(s episodes) float64 { return 100 * s.DurationPredictivity() }},
	}
}

func deviationSection() section {
	type deviations = score.DeviationScore
	part := func(c score.Card) *deviations {
		if c.Deviation == nil || c.Deviation.Extrema == 0 {
			return nil
		}
		return c.Deviation
	}
	return newSection("deviation", "ST deviation at the reference's extrema", part, []column[deviations]{
		{"extrema", "extrema", 0, func(s deviations) float64 { return float64(s.Extrema) }},
		{"measured", "measured", 0, func(s deviations) float64 { return float64(s.Measured) }},
		{"error_uv", "mean |error| µV", 1, func(s deviations) float64 { return float64(s.MeanError()) }},
		{"bias_uv", "bias µV", 1, func(s deviations) float64 { return float64(s.Bias()) }},
	})
}

func agreementSection() section {
	type both = score.Agreement
	return newSection("agreement", "Agreement, lead by lead", func(c score.Card) *both { return c.Agreement }, []column[both]{
		{"both", "both", 0, func(s both) float64 { return float64(s.Pairs) }},
		{"only_first", "only 1st", 0, func(s both) float64 { return float64(s.OnlyFirst) }},
		{"only_second", "only 2nd", 0, func(s both) float64 { return float64(s.OnlySecond) }},
		{"agreement_pct", "agree %", 1, func(s both) float64 { return 100 * s.Positive() }},
		{"same_class_pct", "class %", 1, func(s both) float64 { return 100 * float64(s.SameClass) / float64(s.Pairs) }},
		{"start_gap_s", "start ±s", 1, func(s both) float64 { return meanSeconds(s.StartGap, s.Pairs) }},
		{"end_gap_s", "end ±s", 1, func(s both) float64 { return meanSeconds(s.EndGap, s.Pairs) }},
		{"kappa", "kappa", 2, both.Kappa},
	})
}

func meanSeconds(sum time.Duration, count int) float64 { return sum.Seconds() / float64(count) }
