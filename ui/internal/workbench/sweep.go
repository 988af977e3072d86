package workbench

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// sweep analyses the recording with each value of one parameter, and plots the outcome.
type sweep struct {
	*bench
	swept analysis.Parameter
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
	valueKey     = page.Bind("← →", "value", "left", "right", "h", "l")
	pickKey      = page.Bind("enter", "pick", "enter")
	yardstickKey = page.Bind("z Z", "measure", "Z", "z")
)

func (*sweep) Key() key.Binding { return page.Bind("9", "sweep a parameter", "9") }

func (*sweep) Keys() []key.Binding {
	return []key.Binding{parameterKey, valueKey, pickKey, yardstickKey, pinKey, saveKey}
}

func (s *sweep) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	if s.swept.Name == "" {
		s.choose(parameter("bandwidth-factor"), scene)
	}
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case page.Closed:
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
			return page.Send(page.Status{Text: ecg.Printable(err.Error()), Failed: true})
		}
		return page.Send(page.SetParams{Params: k.params})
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

// values are a curve's heights, NaN where the trial is to come or has failed.
func (s *sweep) values(c curve, scene page.Scene) []float64 {
	values := make([]float64, len(s.swept.Choices))
	for i := range values {
		values[i] = math.NaN()
		if t, tried := s.trials[s.keyAt(i, scene)]; tried && t.err == nil {
			values[i] = c.of(t.figures)
		}
	}
	return values
}

// chart draws the axes. The row for the labels under it is left to drawChoices.
func (s *sweep) chart(c *plot.Canvas, scene page.Scene) plot.Area {
	y := s.yardstick(scene)
	var all []float64
	for _, curve := range y.curves {
		all = append(all, s.values(curve, scene)...)
	}
	up := plot.Fit(all, y.least)
	// Fit leaves room on both sides, but there is nothing below 0 or above the most.
	margin := up.Length() / 22
	shift := max(-margin-up.Min, 0) + min(y.most+margin-up.Max, 0)
	up.Min, up.Max = up.Min+shift, up.Max+shift
	axis := plot.Axis{Range: up, Title: y.title}
	if y.decimals == 0 {
		axis.Step = plot.RoundStep(max(up.Length()/5, 1))
	}
	return c.Chart(plot.Rect{X: 1, Y: 2, Width: scene.Width - 2, Height: scene.Height - 3},
		plot.Axis{Range: plot.Range{Min: -0.5, Max: float64(len(s.swept.Choices)) - 0.5}, Step: 1, Format: func(float64) string { return "" }}, axis)
}

func (s *sweep) View(scene page.Scene) string {
	c := plot.New(scene.Width, scene.Height)
	if s.swept.Name == "" {
		return c.Render(scene.Theme)
	}
	lineAt(c, 0).writef(theme.Selected, " %s ", s.swept.Name).write(theme.Dim, "  in use ").write(theme.Strong, s.swept.Get(scene.Request.Params)).
		write(theme.Dim, "  default ").write(theme.Plain, s.swept.Default)
	lineAt(c, 1).write(theme.Dim, ansi.Truncate(s.swept.Help, scene.Width-2, "…"))
	working(c, scene.Busy || s.next.Running())
	area, y := s.chart(c, scene), s.yardstick(scene)
	area.GuideDown(float64(s.cursor), theme.Accent)
	s.drawChoices(c, area, scene)

	readout := lineAt(c, scene.Height-1).writef(theme.Accent, "%s:", s.swept.Choices[s.cursor])
	if err := s.trials[s.keyAt(s.cursor, scene)].err; err != nil {
		readout.write(theme.Bad, " "+ecg.Printable(err.Error()))
		readout.y++ // off the page: the error takes the place of the figures
	}
	for i, curve := range y.curves {
		mark, ink := []string{"●", "○", "×"}[i], []theme.Ink{theme.Good, theme.Reference, theme.Warning}[i]
		values := s.values(curve, scene)
		for at, v := range values {
			// Words have no order, so no line joins them.
			if at > 0 && s.ordered(at-1) && s.ordered(at) {
				area.Line(float64(at-1), values[at-1], float64(at), v, ink)
			}
			// Side by side, so that equal values do not hide each other.
			if column, row := area.Column(float64(at))+i-len(y.curves)/2, area.Row(v); area.Contains(column, row) {
				c.Text(column, row, mark, ink)
			}
		}
		text := digest.Missing
		if v := values[s.cursor]; !math.IsNaN(v) {
			text = strconv.FormatFloat(v, 'f', y.decimals, 64)
		}
		readout.writef(ink, "  %s %s ", mark, curve.name).write(theme.Strong, text)
	}
	return c.Render(scene.Theme)
}

func (s *sweep) ordered(choice int) bool {
	_, err := strconv.ParseFloat(s.swept.Choices[choice], 64)
	return err == nil
}

// drawChoices labels the values: first those at the cursor and in use, then any that have room.
func (s *sweep) drawChoices(c *plot.Canvas, area plot.Area, scene page.Scene) {
	taken := make([]bool, scene.Width+1)
	label := func(choice int, ink theme.Ink) {
		text := s.swept.Choices[choice]
		from := area.Column(float64(choice)) - lipgloss.Width(text)/2
		cells := taken[min(max(from, 0), scene.Width):min(max(from+lipgloss.Width(text)+1, 0), scene.Width+1)]
		if !slices.Contains(cells, true) {
			c.Text(from, area.Y+area.Height+1, text, ink)
			for i := range cells {
				cells[i] = true
			}
		}
	}
	label(s.cursor, theme.Selected)
	if inUse := slices.Index(s.swept.Choices, s.swept.Get(scene.Request.Params)); inUse >= 0 {
		label(inUse, theme.Strong)
		c.Text(area.Column(float64(inUse)), area.Y+area.Height, "▲", theme.Strong)
	}
	for choice := range s.swept.Choices {
		label(choice, theme.Dim)
	}
}
