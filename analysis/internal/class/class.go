// Package class sorts the beats of a recording into templates, and gives each
// its class. docs/methods/classes.md has the method.
package class

import (
	"context"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// Input is a recording with its beats.
type Input struct {
	Source ecg.Source
	// Beats are in order, with the detector's Kind. One that has a Class keeps it.
	Beats      []ecg.Beat
	Unreadable []ecg.Stretch
}

// eachPage hands every page to visit, with its references chosen, from several goroutines.
func eachPage(ctx context.Context, in Input, spans []ecg.Span, plan block.Plan, visit func(index int, p *page)) error {
	usual, err := survey(ctx, in, plan)
	if usual == nil {
		return err
	}
	return plan.Parallel(ctx, len(spans), func() func(int) error {
		p := newPage(in)
		return func(index int) error {
			if err := p.load(spans[index]); err != nil || len(p.members) == 0 {
				return err
			}
			p.refer(usual)
			visit(index, p)
			return nil
		}
	})
}

// Sort returns a copy of the beats with their classes, kinds and templates.
func Sort(ctx context.Context, in Input, model *Model, plan block.Plan) ([]ecg.Beat, []ecg.Template, error) {
	spans := pagesOf(in.Source.Layout().Duration())
	beats, bundles := make([]ecg.Beat, len(in.Beats)), make([][]*bundle, len(spans))
	err := eachPage(ctx, in, spans, plan, func(index int, p *page) {
		bundles[index] = p.bundle(model.judge(p), beats)
	})
	if err != nil {
		return nil, nil, err
	}
	settleParoxysms(beats, in.Beats)
	gather(bundles, beats)
	return beats, Recount(beats), nil
}
