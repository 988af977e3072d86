// Package analysis finds beats, ST episodes and their verdicts in an ECG.
//
// [Analyze] takes samples and [Params] and returns a [Result]. Given an earlier
// Result, it reruns only the stages that a change affects. The package opens no
// file: package store supplies the samples.
package analysis

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// The sampling rates that can be analysed.
const minRateHz, maxRateHz = 40, 32_000

// Request is what to analyse and how. Only Source and Params are required.
type Request struct {
	Source ecg.Source
	Params Params
	// Labels are read only when Params.Training is [TrainReference], and
	// Decisions only when it is [TrainReview].
	Labels      *ecg.Labels
	Decisions   []ecg.Decision
	Corrections ecg.Corrections
	// Model replaces the built-in one.
	Model *Model
	// Previous is an earlier result for the same Source, whose stages are
	// reused where nothing that they depend on has changed.
	Previous *Result
	// Progress is called from other goroutines, one call at a time.
	Progress func(Progress)
	// Workers limits the goroutines at work; 0 uses every core.
	Workers int
	// Background asks the system to prefer other work, such as answering keys.
	Background bool
	// Until is the last stage to run; empty runs them all.
	Until Stage
}

// Progress says how far an analysis has come.
type Progress struct {
	Stage Stage
	Done  float64 // of the whole run, from 0 to 1
}

// Analyze runs the pipeline. It returns ctx's error soon after ctx ends.
func Analyze(ctx context.Context, req Request) (*Result, error) {
	if err := req.check(); err != nil {
		return nil, err
	}
	req.Params = req.Params.filled()
	outputs, due := req.reusable()
	var done, total float64
	for _, s := range due {
		total += s.cost
	}
	var ran []Stage
	for _, s := range due {
		p := &pass{Request: req, known: assemble(req, s.inputs(outputs))}
		p.plan = block.Plan{Workers: req.Workers, Background: req.Background, Progress: func(share float64) {
			if req.Progress != nil {
				req.Progress(Progress{Stage: s.name, Done: (done + share*s.cost) / total})
			}
		}}
		p.plan.Progress(0)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(outputs, func(out output) bool { return out.stage == s.name }); i >= 0 {
			p.earlier = outputs[i].value
			outputs = slices.Delete(outputs, i, i+1)
		}
		found, err := s.run(ctx, p)
		if err != nil {
			return nil, err
		}
		outputs, ran, done = append(outputs, output{stage: s.name, value: found, warnings: p.warnings}), append(ran, s.name), done+s.cost
	}
	r := assemble(req, outputs)
	r.Ran = ran
	return r, nil
}

func (req Request) check() error {
	if req.Source == nil {
		return errors.New("there is no source to analyse")
	}
	switch layout := req.Source.Layout(); {
	case len(layout.Channels) == 0:
		return errors.New("there is no ECG lead to analyse")
	case !(layout.RateHz >= minRateHz && layout.RateHz <= maxRateHz):
		return fmt.Errorf("an ECG sampled at %g Hz cannot be analysed: it takes %d to %d Hz", layout.RateHz, minRateHz, maxRateHz)
	case layout.Samples <= 0:
		return errors.New("there are no samples to analyse")
	}
	return req.Params.Validate()
}

// withoutRun keeps what the findings depend on, and lets go of earlier results.
func (req Request) withoutRun() Request {
	req.Previous, req.Progress = nil, nil
	c := &req.Corrections
	c.AddedBeats, c.RemovedBeats = slices.Clone(c.AddedBeats), slices.Clone(c.RemovedBeats)
	c.Points, c.References, c.Unreadable = slices.Clone(c.Points), slices.Clone(c.References), slices.Clone(c.Unreadable)
	c.Beats, c.Relabels = slices.Clone(c.Beats), slices.Clone(c.Relabels)
	c.AddedShifts, c.RemovedShifts = slices.Clone(c.AddedShifts), slices.Clone(c.RemovedShifts)
	req.Decisions = slices.Clone(req.Decisions)
	return req
}
