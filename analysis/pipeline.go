package analysis

import (
	"context"
	"slices"

	"holterm/analysis/internal/block"
)

// Stage is one step of the pipeline. A change to a stage reruns those that
// depend on it.
type Stage string

// pipeline is the one list of the stages, each after those that it needs. What
// is rerun, and what is dropped, follow from it.
func pipeline() []stage {
	return []stage{
		baselineStage,
		beatsStage,
		wavesStage,
		classesStage,
		readingsStage,
		atriaStage,
		relabelStage,
		rhythmStage,
		stStage,
		episodesStage,
		causeStage,
		verdictsStage,
		infarctionStage,
	}
}

// stage is a function from a request, and the values of the stages that it
// needs, to a value of its own.
type stage struct {
	name  Stage
	needs []Stage // a rerun of one of these reruns the stage
	cost  float64 // rough share of a whole run, for the progress bar
	// changed compares what the stage reads from a request besides its parameters.
	changed func(old, now Request) bool
	run     func(context.Context, *pass) (value, error)
}

// value is what a stage found. It is never changed once it is returned.
type value interface {
	// show sets the exported fields of a result that the value fills.
	show(*Result)
}

// pass is all that a stage is given.
type pass struct {
	Request
	// known holds the values of the stages needed, directly or not, and no others.
	known *Result
	// earlier is the stage's last value, if only its own part of the request has changed since.
	earlier  value
	plan     block.Plan
	warnings []string
}

func (p *pass) warn(sentence string) { p.warnings = append(p.warnings, sentence) }

// output is a stage's value in a result.
type output struct {
	stage    Stage
	value    value
	warnings []string
	// stale marks a value that is kept only as the next pass's earlier one.
	stale bool
}

// valueOf returns the value of the stage that gives a V, or the zero V if r lacks it.
func valueOf[V value](r *Result) (none V) {
	for _, out := range r.outputs {
		if v, ok := out.value.(V); ok && !out.stale {
			return v
		}
	}
	return none
}

// reusable returns the previous result's outputs, less those that rest on an
// outdated one, and the stages that must run to reach req.Until.
func (req Request) reusable() (kept []output, due []stage) {
	var outdated []Stage
	wanted := true
	for _, s := range pipeline() {
		out, held := req.Previous.output(s.name)
		held = held && !slices.ContainsFunc(s.needs, func(need Stage) bool { return slices.Contains(outdated, need) })
		if out.stale = !held || out.stale || s.differs(req.Previous.asked, req); out.stale {
			outdated = append(outdated, s.name)
		}
		if held {
			kept = append(kept, out)
		}
		if out.stale && wanted {
			due = append(due, s)
		}
		wanted = wanted && s.name != req.Until
	}
	return kept, due
}

// differs reports whether two requests ask different things of the stage itself.
func (s stage) differs(old, now Request) bool {
	return s.changed != nil && s.changed(old, now) || slices.ContainsFunc(Parameters(), func(p Parameter) bool {
		return p.Stage == s.name && p.Get(old.Params) != p.Get(now.Params)
	})
}

// inputs returns the outputs of the stages that s needs, directly or not.
func (s stage) inputs(outputs []output) []output {
	needed := slices.Clone(s.needs)
	for _, other := range slices.Backward(pipeline()) {
		if slices.Contains(needed, other.name) {
			needed = append(needed, other.needs...)
		}
	}
	return slices.DeleteFunc(slices.Clone(outputs), func(out output) bool { return !slices.Contains(needed, out.stage) })
}
