package workbench

import (
	"math"
	"slices"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// yardstick is something that a sweep can plot: up to three curves on one scale.
type yardstick struct {
	name, title, unit string
	curves            []curve
	// stages are those whose parameters it is the first choice for.
	stages []analysis.Stage
	// least is the smallest range of the plot, and most the highest value there can be.
	least, most float64
	decimals    int
}

type curve struct {
	name string
	of   func(figures) float64
}

// yardsticks lists what can be plotted for a recording, the most telling first.
func yardsticks(labels *ecg.Labels, classifier ecg.Classifier, twelveLeads bool) []yardstick {
	shares := func(name, of string, curves []curve, stages ...analysis.Stage) yardstick {
		for i, c := range curves {
			curves[i].of = func(f figures) float64 { return 100 * c.of(f) }
		}
		return yardstick{name: name, title: of + " against the reference, %", unit: " %", curves: curves, stages: stages, least: 2, most: 100, decimals: 1}
	}
	counts := func(name string, curves []curve, stages ...analysis.Stage) yardstick {
		return yardstick{name: name, title: name + " in this recording", curves: curves, stages: stages, least: 4, most: math.Inf(1)}
	}
	score := func(name, title string, of func(figures) float64, stages ...analysis.Stage) yardstick {
		return yardstick{name: name, title: title, curves: []curve{{"score", of}}, stages: stages, least: 0.1, most: 1, decimals: 2}
	}
	var list []yardstick
	if hasEpisodes(labels) {
		list = append(list, shares("verdict Se/Sp", string(classifier)+" verdicts", []curve{
			{"Se", func(f figures) float64 { return f.verdicts[0].agreement.Sensitivity() }},
			{"Sp", func(f figures) float64 { return f.verdicts[0].agreement.Specificity() }},
			{"+P", func(f figures) float64 { return f.verdicts[0].agreement.Predictivity() }},
		}, analysis.StageVerdicts, analysis.StageBaseline), shares("episode Se/+P", "episodes", []curve{
			{"Se", func(f figures) float64 { return f.episodeScore.Sensitivity() }},
			{"+P", func(f figures) float64 { return f.episodeScore.Predictivity() }},
		}, analysis.StageEpisodes))
	}
	if hasBeats(labels) {
		list = append(list, shares("beat Se/+P", "beats", []curve{
			{"Se", func(f figures) float64 { return f.beatScore.Sensitivity() }},
			{"+P", func(f figures) float64 { return f.beatScore.Predictivity() }},
		}, analysis.StageBeats))
	}
	list = append(list,
		score("mean score", "mean "+string(classifier)+" score of the episodes", func(f figures) float64 { return f.verdicts[0].meanScore },
			analysis.StageVerdicts, analysis.StageBaseline),
		counts("episodes", []curve{
			{"all", func(f figures) float64 { return float64(f.episodes) }},
			{"rate-related", func(f figures) float64 { return float64(f.rateRelated) }},
			{"shifts", func(f figures) float64 { return float64(f.shifts) }},
		}, analysis.StageEpisodes, analysis.StageCause),
		counts("possible episodes", []curve{{"possible", func(f figures) float64 { return float64(f.possible) }}}),
		counts("rhythm events", []curve{{"events", func(f figures) float64 { return float64(f.events) }}}, analysis.StageRhythm),
		counts("ectopic beats", []curve{
			{"V", func(f figures) float64 { return float64(f.ventricular) }},
			{"S", func(f figures) float64 { return float64(f.supraventricular) }},
		}, analysis.StageClasses),
		counts("beats", []curve{{"beats", func(f figures) float64 { return float64(f.beats) }}}, analysis.StageBeats))
	if twelveLeads {
		list = append(list, score("infarction", "infarction score", func(f figures) float64 { return f.infarction }, analysis.StageInfarction))
	}
	return list
}

// firstChoice is the yardstick that says most about a parameter.
func firstChoice(list []yardstick, p analysis.Parameter) int {
	return max(slices.IndexFunc(list, func(y yardstick) bool {
		if strings.HasPrefix(p.Name, "possible-") {
			return y.name == "possible episodes"
		}
		return slices.Contains(y.stages, p.Stage)
	}), 0)
}

// affected is the classifier whose verdicts show what a parameter does.
func affected(p analysis.Parameter, params analysis.Params) ecg.Classifier {
	switch p.Name {
	case "kernel", "bandwidth-factor":
		return "kde"
	case "svm-c":
		return "svm"
	default:
		return params.Classifier
	}
}
