// Package run is the part of the viewer that runs the analysis and tunes it.
package run

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/progress"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
	"holterm/ui/internal/viewer/desk"
)

// Part owns the request, the result and the reference. The root places and draws its panel.
type Part struct {
	desk.Desk
	Tuning     pane.Tuning
	TuningOpen bool

	request    analysis.Request
	result     *analysis.Result
	beats      []ecg.Beat
	analysable time.Duration
	run        run
	labels     func() (*ecg.Labels, error)
	reference  reference
	warnings   []string
	// reviewed are the parameters of the review's latest edit when it was opened.
	reviewed analysis.Params
	tuned    bool
}

// run is the state of the newest analysis. Starting another cancels it.
type run struct {
	ctx     context.Context
	cancel  context.CancelFunc
	busy    bool
	done    float64
	failure error

	// newBeats says that the run will find other beats than those on screen.
	newBeats, previewing bool
	previewed            ecg.Span
}

// New prepares the first analysis. Unless labels is nil, it reads the annotator's reference first.
func New(d desk.Desk, request analysis.Request, annotator string, labels func() (*ecg.Labels, error)) *Part {
	return &Part{Desk: d, Tuning: pane.NewTuning(), request: request, labels: labels, reference: reference{annotator: annotator}}
}

// Show implements [desk.Part].
func (p *Part) Show(s *page.Scene) {
	s.Request, s.Result, s.Beats, s.Analysable, s.Busy = p.request, p.result, p.beats, p.analysable, p.run.busy
	s.Annotator, s.Request.Labels = p.reference.annotator, p.reference.labels
}

// Tell implements [desk.Part].
func (p *Part) Tell(status *desk.Status) {
	s := p.Scene()
	status.Analysis = s.Theme.Paint(theme.Dim, "analysed ") + s.Theme.Paint(theme.Good, "✓")
	if status.Warnings = append(status.Warnings, p.warnings...); p.run.failure != nil {
		status.Analysis, status.Warnings = s.Theme.Paint(theme.Bad, "analysis failed"), append(status.Warnings, p.run.failure.Error())
	} else if p.run.busy {
		bar := progress.New(progress.WithWidth(s.Width/12), progress.WithoutPercentage(), progress.WithColorProfile(termenv.Ascii))
		status.Analysis = s.Theme.Paint(theme.Dim, "analysing ") + s.Theme.Paint(theme.Accent, bar.ViewAs(p.run.done))
	}
	if p.result != nil && !s.Blind { // they name rhythms and ST changes
		status.Warnings = append(status.Warnings, p.result.Warnings...)
	}
	if other := p.differences(); other != "" && !p.tuned {
		offer := "Press * to restore the parameters of this review: " + other
		status.Warnings = append([]string{offer}, status.Warnings...)
	}
	if p.TuningOpen {
		status.Doing = desk.Said{Text: p.Tuning.Chosen().Name + ": " + p.Tuning.Chosen().Help, Ink: theme.Dim}
	}
}

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys {
	toggle := func() tea.Cmd { p.TuningOpen = !p.TuningOpen; return nil }
	return []desk.Keys{
		{Title: "General", Actions: []pane.Action{
			pane.On("t", "tuning panel", toggle, "t").Hinted("tune"),
			pane.On("*", "back to the review's parameters", p.restore, "*"),
		}},
		{Title: "Tuning panel", Shut: !p.TuningOpen, Close: toggle, Actions: p.Tuning.Keys(p.Scene(), p.setParams, p.askValue)},
	}
}

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case desk.Opened:
		p.reviewed = p.request.Params
		if params, edited := p.Scene().Review.Parameters(); edited {
			p.reviewed = params
		}
		return p.readReference()
	case page.SetParams:
		return p.setParams(msg.Params)
	case desk.Reviewed:
		if r := p.Scene().Review; !reflect.DeepEqual(r.Corrections(), p.request.Corrections) ||
			p.request.Params.Training == analysis.TrainReview && !slices.Equal(r.Decisions(), p.request.Decisions) {
			return p.analyse()
		}
	case desk.Settled:
		return p.preview()
	}
	return nil
}

// analyse runs whatever the parameters and the review have outdated, in the background.
func (p *Part) analyse() tea.Cmd {
	if p.run.cancel != nil {
		p.run.cancel()
	}
	ctx, cancel := context.WithCancel(p.Context)
	p.request.Corrections, p.request.Decisions = p.Scene().Review.Corrections(), p.Scene().Review.Decisions()
	request, previous, recording, reference := p.request, p.result, p.Scene().Recording, p.reference
	p.run = run{busy: true, ctx: ctx, cancel: cancel, newBeats: previous == nil || changesBeats(previous.Params, request.Params)}
	if previous != nil {
		p.Tuning.Tell("Rerunning…")
	}

	progress := make(chan float64, 1)
	request.Previous, request.Progress = previous, func(p analysis.Progress) {
		select {
		case progress <- p.Done:
		default:
		}
	}
	return tea.Batch(p.followProgress(ctx, progress), func() tea.Msg {
		defer close(progress)
		start := time.Now()
		reference = reference.following(recording, request.Params.Protocol)
		request.Labels = reference.labels
		result, err := analysis.Analyze(ctx, request)
		var outcome string
		var analysable time.Duration
		if err == nil {
			analysable = result.Period(ecg.Span{End: result.Layout.Duration()}, nil).Analysable
			if previous != nil {
				outcome = pane.Changes(previous, result, time.Since(start))
			}
		}
		return desk.Then(func() tea.Cmd {
			if ctx.Err() != nil {
				return nil
			}
			if p.reference = reference; err == nil {
				p.analysable = analysable
			}
			return tea.Batch(p.Ask(desk.Referenced{}), p.analysed(result, outcome, err))
		})
	})
}

func changesBeats(before, after analysis.Params) bool {
	return slices.ContainsFunc(analysis.Parameters(), func(p analysis.Parameter) bool {
		return (p.Stage == analysis.StageBaseline || p.Stage == analysis.StageBeats) && p.Get(before) != p.Get(after)
	})
}

// followProgress moves the bar ten times a second.
func (p *Part) followProgress(ctx context.Context, progress <-chan float64) tea.Cmd {
	return desk.After(100*time.Millisecond, func() tea.Cmd {
		if ctx.Err() != nil || !p.run.busy {
			return nil
		}
		select {
		case done := <-progress:
			p.run.done = max(p.run.done, done)
		default:
		}
		return p.followProgress(ctx, progress)
	})
}

func (p *Part) analysed(result *analysis.Result, outcome string, err error) tea.Cmd {
	p.run.busy, p.run.failure = false, err
	first := p.result == nil
	if err != nil {
		if p.Tuning.Tell(ecg.Printable(err.Error())); !first {
			p.beats = p.result.Beats
		}
		return p.Fail(err)
	}
	p.result, p.beats = result, result.Beats
	if p.Scene().Blind {
		outcome = ""
	}
	if p.Tuning.Tell(outcome); first {
		return tea.Batch(p.Ask(desk.Analysed{First: true}), p.verify())
	}
	if !p.TuningOpen && p.Status().News.Text == "" {
		p.Say("%s", outcome)
	}
	return p.Ask(desk.Analysed{})
}

// preview marks the beats on screen while a run that will change them is under way.
func (p *Part) preview() tea.Cmd {
	a, span := &p.run, p.Scene().Window
	if !p.run.busy || !a.newBeats || a.previewing || span.Length() > time.Minute ||
		a.previewed.Overlap(span) == span.Length() {
		return nil
	}
	span = ecg.Span{Start: max(span.Start-10*time.Second, 0), End: span.End + 10*time.Second}
	a.previewing, a.previewed = true, span
	ctx, request := a.ctx, p.request
	return func() tea.Msg {
		beats, err := analysis.Preview(ctx, request, span)
		return desk.Then(func() tea.Cmd {
			// The whole run reports any error.
			if ctx.Err() == nil && p.run.busy && err == nil {
				p.beats, p.run.previewing = beats, false
			}
			return nil
		})
	}
}
