package viewer

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/pyramid"
)

// overview is the building of the trace's pyramid.
type overview struct {
	of     traceChoice
	cancel context.CancelFunc // nil until it is started
}

// traceChoice is all that the trace's samples depend on.
type traceChoice struct {
	wavelet analysis.Wavelet
	scale   analysis.Scale
}

// chooseTrace follows the choice of raw or filtered, and the filter's parameters.
func (m *Model) chooseTrace() {
	params := m.scene.Request.Params
	if m.strip.Raw {
		params.Wavelet, params.BaselineScale = analysis.Defaults().Wavelet, analysis.Off
	}
	choice := traceChoice{params.Wavelet, params.BaselineScale}
	if choice == m.overview.of {
		return
	}
	if m.overview.cancel != nil {
		m.overview.cancel()
	}
	m.overview, m.strip.Pyramid = overview{of: choice}, nil
	m.scene.Trace = analysis.Filtered(m.scene.Raw, params)
}

// buildOverview starts on the pyramid when the user begins to zoom out, so that
// those who never do, do not pay for it.
func (m *Model) buildOverview() tea.Cmd {
	if m.overview.cancel != nil || m.strip.PerCell <= 2*pane.DefaultZoom && !m.strip.NeedsPyramid(m.scene.Layout) {
		return nil
	}
	ctx, cancel := context.WithCancel(m.ctx)
	m.overview.cancel = cancel
	trace := m.scene.Trace
	return func() tea.Msg {
		built, err := pyramid.Build(ctx, trace)
		return update(func(m *Model) tea.Cmd {
			if ctx.Err() != nil {
				return nil
			}
			if m.strip.Pyramid = built; err != nil {
				return m.fail(err)
			}
			return nil
		})
	}
}
