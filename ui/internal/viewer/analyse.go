package viewer

import (
	"context"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/pane"
)

// analyser is the state of the newest analysis. Starting another cancels it.
type analyser struct {
	ctx     context.Context
	cancel  context.CancelFunc
	done    float64
	failure error

	// newBeats says that the run will find other beats than those on screen.
	newBeats   bool
	previewed  ecg.Span
	previewing bool
}

// analyse runs whatever the parameters and the review have outdated, in the background.
func (m *Model) analyse() tea.Cmd {
	if m.analyser.cancel != nil {
		m.analyser.cancel()
	}
	ctx, cancel := context.WithCancel(m.ctx)
	m.scene.Request.Corrections, m.scene.Request.Decisions = m.scene.Review.Corrections(), m.scene.Review.Decisions()
	request, previous, recording, reference := m.scene.Request, m.scene.Result, m.scene.Recording, m.reference
	m.analyser = analyser{ctx: ctx, cancel: cancel, newBeats: previous == nil || changesBeats(previous.Params, request.Params)}
	m.scene.Busy = true
	if previous != nil {
		m.tuning.Tell("Rerunning…")
	}

	progress := make(chan float64, 1)
	request.Previous, request.Progress = previous, func(p analysis.Progress) {
		select {
		case progress <- p.Done:
		default:
		}
	}
	return tea.Batch(followProgress(ctx, progress), func() tea.Msg {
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
		return update(func(m *Model) tea.Cmd {
			if ctx.Err() != nil {
				return nil
			}
			if m.useReference(reference); err == nil {
				m.scene.Analysable = analysable
			}
			return m.analysed(result, outcome, err)
		})
	})
}

func changesBeats(before, after analysis.Params) bool {
	return slices.ContainsFunc(analysis.Parameters(), func(p analysis.Parameter) bool {
		return (p.Stage == analysis.StageBaseline || p.Stage == analysis.StageBeats) && p.Get(before) != p.Get(after)
	})
}

// followProgress moves the bar ten times a second.
func followProgress(ctx context.Context, progress <-chan float64) tea.Cmd {
	return after(100*time.Millisecond, func(m *Model) tea.Cmd {
		if ctx.Err() != nil || !m.scene.Busy {
			return nil
		}
		select {
		case done := <-progress:
			m.analyser.done = max(m.analyser.done, done)
		default:
		}
		return followProgress(ctx, progress)
	})
}

func (m *Model) analysed(result *analysis.Result, outcome string, err error) tea.Cmd {
	m.scene.Busy, m.analyser.failure = false, err
	m.tuning.Tell(outcome)
	first := m.scene.Result == nil
	if err != nil {
		if m.tuning.Tell(ecg.Printable(err.Error())); !first {
			m.strip.Beats = m.scene.Result.Beats
		}
		return m.fail(err)
	}
	m.scene.Result, m.strip.Beats, m.table.Caveat = result, result.Beats, caveat(result)
	if first {
		cmd := tea.Batch(m.overlay(), m.verify())
		// Unless the user has moved on, the lens and the trend turn to the first episode's lead.
		if s := m.scene; len(s.Episodes) > 0 && s.Cursor == 0 && s.Lead == s.Leads[0] && slices.Contains(s.Leads, s.Episodes[0].Lead) {
			m.scene.Lead = s.Episodes[0].Lead
		}
		return cmd
	}
	if !m.tuningOpen && m.message.text == "" {
		m.say("%s", outcome)
	}
	return m.overlay()
}

// preview marks the beats on screen while a run that will change them is under way.
func (m *Model) preview() tea.Cmd {
	a, span := &m.analyser, m.strip.Span()
	if !m.scene.Busy || !a.newBeats || a.previewing || m.width == 0 || span.Length() > time.Minute ||
		a.previewed.Overlap(span) == span.Length() {
		return nil
	}
	span = ecg.Span{Start: max(span.Start-10*time.Second, 0), End: span.End + 10*time.Second}
	a.previewing, a.previewed = true, span
	ctx, request := a.ctx, m.scene.Request
	return func() tea.Msg {
		beats, err := analysis.Preview(ctx, request, span)
		return update(func(m *Model) tea.Cmd {
			// The whole run reports any error.
			if ctx.Err() == nil && m.scene.Busy && err == nil {
				m.strip.Beats, m.analyser.previewing = beats, false
			}
			return nil
		})
	}
}
