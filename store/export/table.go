package export

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// Table writes the findings for a person to read.
func (f Findings) Table(w io.Writer) error {
	var text strings.Builder
	r := f.Result
	s := r.Summarize(r.Episodes)
	names := list(r.Layout.Channels, func(c ecg.Channel) string { return c.Name })
	label := ""
	if f.Recording.Simulated {
		label = " (simulated)"
	}
	fmt.Fprintf(&text, "%s%s  %s  %g Hz  %s\n", f.Recording.Name, label, ecg.FormatTime(s.End), r.Layout.RateHz, strings.Join(names, " "))
	writeColumns(&text, "ll", f.summaryRows(s))
	if len(r.Episodes) > 0 {
		text.WriteByte('\n')
		writeColumns(&text, "rllrlrllll", f.episodeRows(r.Episodes))
		_, training := r.TrainingWords()
		fmt.Fprintf(&text, "\nVerdicts run from 0 to 1, and * marks an ischemic pattern. They are no diagnosis.\nTraining set: %s.\n", training)
		for _, c := range f.classifiers() {
			if trust, ok := r.Trust(c); ok && trust.Weak() {
				fmt.Fprintf(&text, "With patients held out, %s is little better than chance (Se %.2f, Sp %.2f).\n", c, trust.Sensitivity, trust.Specificity)
			}
		}
	}
	if len(r.PossibleEpisodes) > 0 {
		text.WriteString("\nPossible episodes, which fall short of the protocol and are in no figure:\n")
		writeColumns(&text, "rllrlrllll", f.episodeRows(r.PossibleEpisodes))
	}
	if f.Beats {
		rows := [][]string{{"onset s", "peak s", "offset s", "T end s", "kind", "class"}}
		at := func(t time.Duration) string {
			if t == ecg.Unplaced {
				return missing
			}
			return fmt.Sprintf("%.3f", t.Seconds())
		}
		for _, b := range r.Beats {
			rows = append(rows, []string{at(b.Onset), at(b.Peak), at(b.Offset), at(b.TEnd), b.Kind.String(), b.Class.String()})
		}
		text.WriteByte('\n')
		writeColumns(&text, "rrrrl", rows)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func (f Findings) summaryRows(s analysis.Summary) [][]string {
	r := f.Result
	rows := [][]string{{"  beats", beatCounts(s)}}
	add := func(name, text string) { rows = append(rows, []string{"  " + name, text}) }
	if !math.IsNaN(float64(s.MeanRate)) {
		add("heart rate", fmt.Sprintf("mean %.0f bpm", s.MeanRate))
		add("  lowest", rateAt(s.Lowest))
		add("  highest", rateAt(s.Highest))
	}
	if s.LongestPause.Length() > 0 {
		add("longest pause", fmt.Sprintf("%.2f s at %s", s.LongestPause.Length().Seconds(), ecg.FormatTime(s.LongestPause.Start)))
	}
	rows = append(rows, rhythmRows(s)...)
	if s.QT > 0 && (r.TwelveLeads == nil || s.Length() >= time.Minute) { // or else the measurements have it
		add("QT", fmt.Sprintf("median %.0f ms, QTc %.0f ms", 1000*s.QT.Seconds(), 1000*s.QTc.Seconds()))
	}
	add("ST analysable", ecg.FormatLength(s.Analysable)+" of "+ecg.FormatLength(s.Length()))
	for _, lead := range s.Leads {
		if lost := s.Length() - lead.Readable; lost >= time.Second {
			add("unreadable", ecg.FormatLength(lost)+" in "+r.Layout.Name(lead.Lead))
		}
	}
	for _, obstacle := range ecg.ByObstacle(r.Uninterpretable) {
		add("uninterpretable", fmt.Sprintf("%s of ST: %s", ecg.FormatLength(obstacle.Time), obstacle.Reason))
	}
	switch {
	case s.Episodes > 0:
		add("ST episodes", fmt.Sprintf("%d by protocol %s, burden %s", s.Episodes, r.Params.Protocol, ecg.FormatLength(s.Burden)))
		add("  across leads", fmt.Sprintf("%d ischemic for %s, %d rate-related for %s", s.IschemicEvents, ecg.FormatLength(s.IschemicBurden),
			s.STEvents-s.IschemicEvents, ecg.FormatLength(s.RateRelatedBurden)))
	case s.Analysable < 30*time.Second:
		add("ST episodes", "not assessed: under 30 s of ST segment can be interpreted")
	default:
		add("ST episodes", fmt.Sprintf("none by protocol %s in the %s assessed", r.Params.Protocol, ecg.FormatLength(s.Analysable)))
	}
	for _, shift := range r.Shifts {
		add("sudden step", fmt.Sprintf("%s in %s at %s", microvolts(shift.Step), r.Layout.Name(shift.Lead), ecg.FormatTime(shift.Time)))
	}
	if r.Infarction != nil {
		add("infarction", r.Infarction.Words()+"; no diagnosis")
	}
	if t := r.TwelveLeads; t != nil {
		if signs := t.SignWords(); signs != "" {
			add("  rests on", signs)
		}
		if add("ST elevation", t.ElevationWords()); t.Unjudged == "" {
			add("  by", t.ThresholdWords())
		}
		add("measurements", t.Measurements.Words())
	}
	add("model", fmt.Sprintf("%s (%s)", r.ModelName(), r.ModelData()))
	if changed := changedParameters(r.Params); changed != "" {
		add("parameters", changed)
	}
	return rows
}

func (f Findings) episodeRows(episodes []ecg.Episode) [][]string {
	rows := [][]string{{"#", "lead", "start", "length", "peak at", "peak", "class", "likelihood"}}
	for _, c := range f.classifiers() {
		rows[0] = append(rows[0], string(c))
	}
	located := slices.ContainsFunc(episodes, func(e ecg.Episode) bool { return f.Result.Territory(e) != 0 })
	if located {
		rows[0] = append(rows[0], "territory")
	}
	for i, e := range episodes {
		row := []string{
			fmt.Sprint(i + 1), f.Result.Layout.Name(e.Lead), ecg.FormatTime(e.Start), ecg.FormatLength(e.Length()),
			ecg.FormatTime(e.Peak), microvolts(e.Deviation), e.ClassWords(), cmp.Or(string(e.Likelihood()), missing),
		}
		for _, c := range f.classifiers() {
			switch v, ok := e.Verdict(c); {
			case !ok:
				row = append(row, missing)
			case v.Ischemic:
				row = append(row, fmt.Sprintf("%.2f*", v.Score))
			default:
				row = append(row, fmt.Sprintf("%.2f", v.Score))
			}
		}
		if located {
			row = append(row, cmp.Or(f.Result.Territory(e).String(), missing))
		}
		rows = append(rows, row)
	}
	return rows
}

func changedParameters(params analysis.Params) string {
	var changed []string
	for _, p := range analysis.Parameters() {
		if value := p.Get(params); value != p.Default {
			changed = append(changed, p.Name+"="+value)
		}
	}
	return strings.Join(changed, " ")
}

// missing stands for a figure that does not exist.
const missing = "-"

func rateAt(r analysis.RateAt) string {
	if math.IsNaN(float64(r.Rate)) {
		return missing
	}
	return fmt.Sprintf("%.0f bpm at %s", r.Rate, ecg.FormatTime(r.Time))
}

func microvolts(v ecg.Microvolts) string {
	if math.IsNaN(float64(v)) {
		return missing
	}
	return fmt.Sprintf("%+.0f µV", v)
}
