package export

import (
	"math"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
)

// periodJSON is flat and all numbers, so that each figure can be a column of a table.
type periodJSON struct {
	Analysable seconds `json:"analysable_s"`
	Beats      int     `json:"beat_count"`
	Ectopic    int     `json:"ectopic_count"`
	Lowest     number  `json:"lowest_bpm"`
	Mean       number  `json:"mean_bpm"`
	Highest    number  `json:"highest_bpm"`
	Episodes   int     `json:"episode_count"`
	Burden     seconds `json:"burden_s"`

	RhythmAssessed    seconds `json:"rhythm_assessed_s"`
	Readable          seconds `json:"readable_s"`
	STEvents          int     `json:"st_event_count"`
	IschemicBurden    seconds `json:"ischemic_burden_s"`
	RateRelatedBurden seconds `json:"rate_related_burden_s"`
	N                 int     `json:"n_count"`
	S                 int     `json:"s_count"`
	V                 int     `json:"v_count"`
	F                 int     `json:"f_count"`
	P                 int     `json:"p_count"`
	Q                 int     `json:"q_count"`
	Pauses            int     `json:"pause_count"`
	PossiblePauses    int     `json:"possible_pause_count"`
	Couplets          int     `json:"v_couplet_count"`
	VRuns             int     `json:"v_run_count"`
	SVRuns            int     `json:"sv_run_count"`
	AFs               int     `json:"af_count"`
	VFs               int     `json:"vf_count"`
	AF                seconds `json:"af_s"`
	VF                seconds `json:"vf_s"`
	Bradycardia       seconds `json:"bradycardia_s"`
	Tachycardia       seconds `json:"tachycardia_s"`
	Bigeminy          seconds `json:"bigeminy_s"`
	Trigeminy         seconds `json:"trigeminy_s"`
	Paced             seconds `json:"paced_s"`
	QT                number  `json:"qt_ms"`
	QTc               number  `json:"qtc_ms"`
}

func toPeriodJSON(p analysis.Period) periodJSON {
	count := func(kind ecg.RhythmKind) int { return p.Rhythm.Of(kind).Count }
	length := func(kind ecg.RhythmKind) seconds { return seconds(p.Rhythm.Of(kind).Time) }
	interval := func(d time.Duration) number {
		if d == 0 {
			return number(math.NaN())
		}
		return rounded(milliseconds(d), 0)
	}
	return periodJSON{
		Readable: seconds(p.Readable), Beats: p.Beats, Ectopic: p.Ectopic, Episodes: p.Episodes, Burden: seconds(p.Burden),
		Lowest: rounded(p.Lowest.Rate, 1), Mean: rounded(p.MeanRate, 1), Highest: rounded(p.Highest.Rate, 1),
		RhythmAssessed: seconds(p.RhythmAssessed), Analysable: seconds(p.Analysable), STEvents: p.STEvents,
		IschemicBurden: seconds(p.IschemicBurden), RateRelatedBurden: seconds(p.RateRelatedBurden),
		N: p.Classes.N, S: p.Classes.S, V: p.Classes.V, F: p.Classes.F, P: p.Classes.P, Q: p.Classes.Q,
		Pauses: count(ecg.Pause), PossiblePauses: count(ecg.PossiblePause), Couplets: count(ecg.VentricularCouplet),
		VRuns: count(ecg.VentricularRun), SVRuns: count(ecg.SupraventricularRun),
		AFs: count(ecg.AtrialFibrillation), VFs: count(ecg.VentricularFibrillation),
		AF: length(ecg.AtrialFibrillation), VF: length(ecg.VentricularFibrillation),
		Bradycardia: length(ecg.Bradycardia), Tachycardia: length(ecg.Tachycardia),
		Bigeminy: length(ecg.Bigeminy), Trigeminy: length(ecg.Trigeminy), Paced: length(ecg.Pacing),
		QT: interval(p.QT), QTc: interval(p.QTc),
	}
}

type summaryJSON struct {
	periodJSON
	LongestPause mark    `json:"longest_pause_s"`
	Ischemic     int     `json:"ischemic_count"`
	Deepest      *number `json:"deepest_uv"`
	Sustained    int     `json:"sustained_count"`
	Possible     int     `json:"possible_episode_count"`
	LongestRun   *int    `json:"longest_v_run_beats"`
	FastestRun   *number `json:"fastest_v_run_bpm"`
	SDNN         *number `json:"sdnn_ms"`
}

func toSummaryJSON(s analysis.Summary, kept []ecg.Episode, possible []review.Episode) summaryJSON {
	out := summaryJSON{periodJSON: toPeriodJSON(s.Period), LongestPause: mark(s.LongestPause.Length())}
	for _, e := range possible {
		if e.Status != review.Rejected {
			out.Possible++
		}
	}
	for _, e := range kept {
		if e.Class == ecg.Ischemic {
			out.Ischemic++
		}
		if e.Sustained {
			out.Sustained++
		}
	}
	if s.Deepest != nil {
		out.Deepest = new(rounded(s.Deepest.Deviation, 0))
	}
	if longest, ok := s.LongestOf(ecg.VentricularRun); ok {
		fastest, _ := s.FastestOf(ecg.VentricularRun)
		out.LongestRun, out.FastestRun = &longest.Beats, new(rounded(fastest.Rate, 0))
	}
	if s.Variability != nil {
		out.SDNN = new(milliseconds(s.Variability.SDNN))
	}
	return out
}
