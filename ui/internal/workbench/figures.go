package workbench

import (
	"context"
	"math"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/score"
)

// figures sum up a result. A share is NaN when the reference says nothing of it.
type figures struct {
	beats, episodes, rateRelated, shifts            int
	possible, events, ventricular, supraventricular int
	classScore                                      score.ClassScore
	infarction                                      float64
	beatScore                                       score.BeatScore
	episodeScore                                    score.EpisodeScore
	verdicts                                        []verdictFigures
}

type verdictFigures struct {
	classifier ecg.Classifier
	ischemic   int
	meanScore  float64
	agreement  analysis.Agreement
}

// A file without episodes may be one in which nobody looked for them.
func hasEpisodes(labels *ecg.Labels) bool { return labels != nil && len(labels.Episodes) > 0 }
func hasBeats(labels *ecg.Labels) bool    { return labels != nil && len(labels.Beats) > 0 }

func measure(ctx context.Context, r *analysis.Result, labels *ecg.Labels, of []ecg.Classifier) (figures, error) {
	f := figures{beats: len(r.Beats), episodes: len(r.Episodes), shifts: len(r.Shifts), infarction: math.NaN()}
	for _, e := range r.Episodes {
		if e.Class == ecg.RateRelated {
			f.rateRelated++
		}
	}
	f.possible, f.events = len(r.PossibleEpisodes), len(r.Rhythm)
	for _, b := range r.Beats {
		switch b.Class {
		case ecg.ClassV:
			f.ventricular++
		case ecg.ClassS:
			f.supraventricular++
		}
	}
	if r.Infarction != nil {
		f.infarction = r.Infarction.Score
	}
	if hasBeats(labels) {
		// Some databases label only a part of each recording.
		const window = 150 * time.Millisecond
		labelled := ecg.Span{Start: labels.Beats[0].Peak - window, End: labels.Beats[len(labels.Beats)-1].Peak + window}
		f.classScore = score.Classes(labels.Beats, ecg.BeatsIn(r.Beats, labelled), score.BeatOptions{Flutter: labels.Flutter})
		f.beatScore = score.Beats(labels.Beats, ecg.BeatsIn(r.Beats, labelled), score.BeatOptions{Flutter: labels.Flutter})
	}
	if hasEpisodes(labels) {
		f.episodeScore = score.Episodes(labels.Episodes, r.Episodes, 0)
	}
	for _, c := range of {
		v, err := measureVerdicts(ctx, r, labels, c)
		if err != nil {
			return f, err
		}
		f.verdicts = append(f.verdicts, v)
	}
	return f, nil
}

func measureVerdicts(ctx context.Context, r *analysis.Result, labels *ecg.Labels, c ecg.Classifier) (verdictFigures, error) {
	f := verdictFigures{classifier: c}
	for _, e := range r.Episodes {
		v, _ := e.Verdict(c)
		f.meanScore += v.Score
		if v.Ischemic {
			f.ischemic++
		}
	}
	f.meanScore /= float64(len(r.Episodes))
	if !hasEpisodes(labels) {
		return f, nil
	}
	inspection, err := r.Inspect(ctx, c)
	if err == nil {
		f.agreement, err = inspection.Check(labels)
	}
	return f, err
}
