package move

import (
	"context"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/pyramid"
	"holterm/ui/internal/theme"
	"holterm/ui/internal/viewer/desk"
)

func (p *Part) traceKeys() desk.Keys {
	return desk.Keys{Title: "Trace", Needs: desk.OnTrace, Actions: []pane.Action{
		pane.Pair("+ -", "zoom time in or out", p.zoom, "-", "+", "_", "=").Hinted("zoom"),
		pane.On("c", "calipers from the cursor, or away", func() tea.Cmd {
			p.Strip.Measuring, p.Strip.Caliper = !p.Strip.Measuring, p.cursor
			if p.Strip.Measuring {
				p.Say("Move the cursor to measure: < > by a column, and , . by a beat.")
			}
			return nil
		}, "c"),
		pane.On("z", "larger or smaller lens", func() tea.Cmd { p.LensLarge = !p.LensLarge; return nil }, "z"),
		pane.On("Z", "zoom the trends", func() tea.Cmd { p.Trends.Zoom(p.Scene().Layout.Duration()); return nil }, "Z"),
	}}
}

func (p *Part) leadKeys() desk.Keys {
	return desk.Keys{Title: "Leads", Actions: []pane.Action{
		pane.Pair("↑↓", "lead in focus (also k j)", func(direction int) tea.Cmd {
			p.lead = p.leads[(slices.Index(p.leads, p.lead)+direction+len(p.leads))%len(p.leads)]
			return nil
		}, "up", "down", "k", "j"),
		pane.On("o", "choose the leads to show", p.Opener(p.leadList), "o"),
		pane.Pair("v V", "more or less gain", func(direction int) tea.Cmd {
			gain, words := p.Strip.StepGain(p.gain, direction)
			p.gain, p.gainChosen = gain, true
			return p.Say("Gain: %s.", words)
		}, "V", "v"),
		pane.On("f", "raw or filtered trace", func() tea.Cmd {
			if p.Strip.Raw = !p.Strip.Raw; p.Strip.Raw {
				return p.Say("Raw trace, as it was recorded.")
			}
			return p.Say("Filtered trace, with its baseline wander removed.")
		}, "f"),
		pane.On("P", "pictures or characters", p.switchPictures, "P"),
		pane.On("T", "time of day or from the start", func() tea.Cmd {
			if !p.Scene().Clock.Known {
				return p.Refuse("This recording does not say at what time of day it starts.")
			}
			p.ofDay = !p.ofDay
			return nil
		}, "T"),
	}}
}

func (p *Part) switchPictures() tea.Cmd {
	if p.Scene().Theme.Graphics.Protocol == theme.NoPictures {
		return p.Refuse("No pictures here. If the terminal draws them, start with --graphics kitty or sixel.")
	}
	return func() tea.Msg { return theme.SwitchPictures{} }
}

func (p *Part) zoom(direction int) tea.Cmd {
	switch {
	case p.Strip.Zoom(direction):
		p.Strip.Centre(p.cursor)
		return nil
	case direction > 0:
		return p.Say("This is the closest zoom.")
	}
	return p.Say("The whole recording is on screen.")
}

// focus shows a lead, if it was hidden, and puts it in focus.
func (p *Part) focus(lead ecg.Lead) {
	if p.Scene().Layout.Index(lead) < 0 {
		return
	}
	if p.lead = lead; !slices.Contains(p.leads, lead) {
		p.toggleLead(lead)
	}
}

func (p *Part) toggleLead(lead ecg.Lead) tea.Cmd {
	var leads []ecg.Lead
	for _, channel := range p.Scene().Layout.Channels {
		if slices.Contains(p.leads, channel.Lead) != (channel.Lead == lead) {
			leads = append(leads, channel.Lead)
		}
	}
	if len(leads) == 0 {
		return p.Refuse("One lead has to stay.")
	}
	if p.leads, p.refit = leads, true; !slices.Contains(leads, p.lead) {
		p.lead = leads[0]
	}
	return nil
}

func (p *Part) leadList() *pane.Sheet {
	channels := p.Scene().Layout.Channels
	return &pane.Sheet{
		Title: "Leads to show", Verb: "show or hide", Line: p.Scene().Layout.Index(p.lead),
		Choose: func(i int) tea.Cmd { return p.toggleLead(channels[i].Lead) },
		Lines: func(int) (lines []string) {
			for _, channel := range channels {
				box := "[ ] "
				if slices.Contains(p.leads, channel.Lead) {
					box = "[x] "
				}
				lines = append(lines, box+channel.Name)
			}
			return lines
		},
	}
}

// trace is the samples that the user chose to see, with all that they depend on.
type trace struct {
	source  ecg.Source
	wavelet analysis.Wavelet
	scale   analysis.Scale
	cancel  context.CancelFunc // of its pyramid; nil until that is started
}

// chooseTrace follows the choice of raw or filtered, and the filter's parameters.
func (p *Part) chooseTrace() {
	params := p.Scene().Request.Params
	if p.Strip.Raw {
		params.Wavelet, params.BaselineScale = analysis.Defaults().Wavelet, analysis.Off
	}
	if p.trace.wavelet == params.Wavelet && p.trace.scale == params.BaselineScale {
		return
	}
	if p.trace.cancel != nil {
		p.trace.cancel()
	}
	p.trace, p.Strip.Pyramid = trace{analysis.Filtered(p.Scene().Raw, params), params.Wavelet, params.BaselineScale, nil}, nil
}

// buildPyramid starts on the pyramid when the user begins to zoom out, so that
// those who never do, do not pay for it.
func (p *Part) buildPyramid() tea.Cmd {
	if p.trace.cancel != nil || p.Strip.PerCell <= 2*p.Strip.Standard() && !p.Strip.NeedsPyramid(p.Scene().Layout) {
		return nil
	}
	ctx, cancel := context.WithCancel(p.Context)
	p.trace.cancel = cancel
	source := p.trace.source
	return func() tea.Msg {
		built, err := pyramid.Build(ctx, source)
		return desk.Then(func() tea.Cmd {
			if ctx.Err() != nil {
				return nil
			}
			p.Strip.Pyramid = built
			return p.Fail(err)
		})
	}
}
