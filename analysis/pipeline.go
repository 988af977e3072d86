package analysis

import (
	"context"
	"slices"

	"holterm/analysis/internal/beat"
	"holterm/analysis/internal/block"
)

// step is one stage of the pipeline. run sets its own fields of the result anew,
// and never writes into a slice that an earlier result shares.
type step struct {
	stage Stage
	needs []Stage // a rerun of one of these reruns the step
	cost  float64 // rough share of a whole run, for the progress bar
	// changed compares what the step reads from a request besides its parameters.
	changed func(old, now Request) bool
	run     func(context.Context, Request, *Result, block.Plan) error
}

func pipeline() []step {
	return []step{
		{stage: StageBaseline, cost: 0.1, run: removeBaseline},
		{stage: StageBeats, cost: 45, run: findBeats, changed: func(old, now Request) bool {
			return otherBaseline(old, now) && beat.Detector(now.Params.Detector).MayUseBaseline()
		}},
		{stage: StageWaves, needs: []Stage{StageBeats}, cost: 20, run: markWaves, changed: func(old, now Request) bool {
			measuredOnRaw := old.Params.BaselineScale == Auto && now.Params.BaselineScale == Auto
			return otherBaseline(old, now) && !measuredOnRaw ||
				!slices.Equal(old.Corrections.AddedBeats, now.Corrections.AddedBeats) ||
				!slices.Equal(old.Corrections.RemovedBeats, now.Corrections.RemovedBeats)
		}},
		{stage: StageST, needs: []Stage{StageWaves}, cost: 12, run: measureST, changed: func(old, now Request) bool {
			return !slices.Equal(old.Corrections.Points, now.Corrections.Points) ||
				!slices.Equal(old.Corrections.Unreadable, now.Corrections.Unreadable)
		}},
		{stage: StageEpisodes, needs: []Stage{StageST}, cost: 4, run: findEpisodes, changed: func(old, now Request) bool {
			return !slices.Equal(old.Corrections.References, now.Corrections.References)
		}},
		{stage: StageCause, needs: []Stage{StageEpisodes}, cost: 4, run: findCauses, changed: otherModel},
		{stage: StageVerdicts, needs: []Stage{StageBaseline, StageCause}, cost: 14, run: giveVerdicts, changed: func(old, now Request) bool {
			return now.Params.Training == TrainReference && old.Labels != now.Labels ||
				now.Params.Training == TrainReview && !slices.Equal(old.Decisions, now.Decisions)
		}},
		{stage: StageInfarction, needs: []Stage{StageWaves}, cost: 1, run: findInfarction, changed: otherModel},
	}
}

func otherBaseline(old, now Request) bool {
	return old.Params.Wavelet != now.Params.Wavelet || old.Params.BaselineScale != now.Params.BaselineScale
}

func otherModel(old, now Request) bool { return old.Model != now.Model }

// finished is a stage whose findings a result holds.
type finished struct {
	stage    Stage
	warnings []string
}

// outdated lists the steps whose findings the previous result lacks, or holds
// for another request.
func (req Request) outdated() []step {
	var steps []step
	for _, s := range pipeline() {
		if req.Previous == nil || !req.Previous.holds(s, req) || includes(steps, s.needs...) {
			steps = append(steps, s)
		}
	}
	return steps
}

// upTo returns the steps that come no later than a stage, or all if it is empty.
func upTo(steps []step, until Stage) []step {
	all := pipeline()
	if last := slices.IndexFunc(all, func(s step) bool { return s.stage == until }); last >= 0 {
		all = all[:last+1]
	}
	return slices.DeleteFunc(slices.Clone(steps), func(s step) bool { return !includes(all, s.stage) })
}

func includes(steps []step, oneOf ...Stage) bool {
	return slices.ContainsFunc(steps, func(s step) bool { return slices.Contains(oneOf, s.stage) })
}

// holds reports whether r has a step's findings as req asks for them.
func (r *Result) holds(s step, req Request) bool {
	for _, parameter := range Parameters() {
		if parameter.Stage == s.stage && parameter.Get(r.Params) != parameter.Get(req.Params) {
			return false
		}
	}
	if s.changed != nil && s.changed(r.asked, req) {
		return false
	}
	return slices.ContainsFunc(r.finished, func(f finished) bool { return f.stage == s.stage })
}

// forget drops the findings and warnings of outdated steps, so that a run that
// stops early shows nothing stale.
func (r *Result) forget(outdated []step) {
	r.finished = slices.DeleteFunc(slices.Clone(r.finished), func(f finished) bool { return includes(outdated, f.stage) })
	r.Warnings = nil
	for _, f := range r.finished {
		r.Warnings = append(r.Warnings, f.warnings...)
	}
	if includes(outdated, StageBeats) {
		r.Beats = nil
	}
	if includes(outdated, StageST) {
		r.HeartRate.Values, r.Unreadable, r.measured = nil, nil, nil
	}
	if includes(outdated, StageEpisodes) {
		r.Trends, r.Episodes, r.Shifts = nil, nil, nil
	}
	if includes(outdated, StageBaseline, StageCause) {
		r.verdicts = nil
	}
	if includes(outdated, StageInfarction) {
		r.Infarction = nil
	}
}
