package workbench

import (
	"context"
	"math"
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
)

// sweep analyses the recording with each value of one parameter, and plots the outcome.
type sweep struct {
	*bench
	swept analysis.Parameter
	shown bool
	// cursor is an index into the parameter's choices.
	cursor int
	// turns counts the yardsticks from the parameter's first choice.
	turns int
	// trials holds what has been tried since the page was opened.
	trials map[trialKey]trial
	next   job.Job[trialKey, figures]
}

type trialKey struct {
	params     analysis.Params
	classifier ecg.Classifier
	// decisions stands for the review, which can change while the page is open.
	decisions int
}

type trial struct {
	figures
	err error
}

var (
	parameterKey = page.Bind("[ ]", "parameter", "[", "]")
	valueKey     = page.Bind("←→", "value", "left", "right", "h", "l")
	pickKey      = page.Bind("enter", "pick", "enter")
	yardstickKey = page.Bind("z Z", "measure", "Z", "z")
)

func newSweep(b *bench) *sweep {
	return &sweep{bench: b, swept: parameter("bandwidth-factor"), trials: map[trialKey]trial{}}
}

func (*sweep) Key() key.Binding { return page.Bind("9", "sweep a parameter", "9") }

func (*sweep) Keys() []key.Binding {
	return []key.Binding{parameterKey, valueKey, pickKey, yardstickKey, pinKey, saveKey}
}

func (s *sweep) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case page.Changed:
		if !s.shown {
			s.shown = true
			s.choose(s.swept, scene)
		}
	case page.Closed:
		s.shown = false
		clear(s.trials)
	case tea.KeyMsg:
		cmd = s.pressKey(msg, scene)
	case tea.MouseMsg:
		if area := s.chart(plot.New(scene.Width, scene.Height), scene); msg.Action == tea.MouseActionPress && msg.Button == tea.MouseButtonLeft && area.Contains(msg.X, msg.Y) {
			x, _ := area.Value(msg.X, msg.Y)
			s.cursor = int(math.Round(x))
		}
	}
	if s.next.Receive(msg) {
		s.trials[s.next.Key] = trial{s.next.Value, s.next.Err}
	}
	for i := range s.swept.Choices {
		k := s.keyAt(i, scene)
		if _, tried := s.trials[k]; !tried {
			return tea.Batch(cmd, s.next.Want(k, func(ctx context.Context) (figures, error) { return k.try(ctx, scene) }))
		}
	}
	return cmd
}

func (s *sweep) pressKey(msg tea.KeyMsg, scene page.Scene) tea.Cmd {
	switch {
	case key.Matches(msg, parameterKey):
		all := analysis.Parameters()
		at := slices.IndexFunc(all, func(p analysis.Parameter) bool { return p.Name == s.swept.Name })
		s.choose(all[cycle(at, direction(msg, parameterKey), len(all))], scene)
	case key.Matches(msg, valueKey):
		s.cursor = min(max(s.cursor+direction(msg, valueKey), 0), len(s.swept.Choices)-1)
	case key.Matches(msg, yardstickKey):
		s.turns = cycle(s.turns, direction(msg, yardstickKey), len(s.yardsticks(scene)))
	case key.Matches(msg, pickKey):
		k := s.keyAt(s.cursor, scene)
		if err := s.trials[k].err; err != nil {
			return scene.Ask(page.Status{Text: ecg.Printable(err.Error()), Failed: true})
		}
		return scene.Ask(page.SetParams{Params: k.params})
	}
	return s.press(msg, scene)
}

func (s *sweep) choose(p analysis.Parameter, scene page.Scene) {
	s.next.Cancel()
	s.swept, s.turns, s.cursor = p, 0, max(slices.Index(p.Choices, p.Get(scene.Request.Params)), 0)
}

func (s *sweep) keyAt(choice int, scene page.Scene) trialKey {
	params := scene.Request.Params
	_ = s.swept.Set(&params, s.swept.Choices[choice]) // a parameter takes each of its choices
	return trialKey{params, affected(s.swept, params), len(scene.Request.Decisions)}
}

func (k trialKey) try(ctx context.Context, scene page.Scene) (figures, error) {
	req := scene.Request
	req.Params, req.Previous = k.params, scene.Result
	r, err := analysis.Analyze(ctx, req)
	if err != nil {
		return figures{}, err
	}
	return measure(ctx, r, scene.Labels, []ecg.Classifier{k.classifier})
}

func (s *sweep) yardsticks(scene page.Scene) []yardstick {
	classifier := affected(s.swept, scene.Request.Params)
	if s.swept.Name == "classifier" {
		classifier = "each classifier's"
	}
	return yardsticks(scene.Labels, classifier, scene.Result.Infarction != nil)
}

func (s *sweep) yardstick(scene page.Scene) yardstick {
	list := s.yardsticks(scene)
	return list[(firstChoice(list, s.swept)+s.turns)%len(list)]
}
