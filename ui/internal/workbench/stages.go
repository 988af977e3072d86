package workbench

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// stages shows the signal around the cursor at each step of the beat detector.
type stages struct {
	*bench
	// zoom is an index into windows.
	zoom int
	// skipped is how many steps have been scrolled past.
	skipped   int
	detection job.Job[stagesKey, analysis.Detection]
}

type stagesKey struct {
	params analysis.Params
	lead   ecg.Lead
	span   ecg.Span
}

var windows = []time.Duration{time.Second, 2 * time.Second, 4 * time.Second, 8 * time.Second, 15 * time.Second, 30 * time.Second, time.Minute}

var (
	detectorKey = page.Bind("[ ]", "detector", "[", "]")
	scaleKey    = turnKey("QRS scale")
	panKey      = page.Bind("←→", "scroll", "left", "right", "h", "l")
	zoomKey     = page.Bind("+ -", "zoom", "+", "-", "=", "_")
	stepsKey    = page.Bind("H L", "steps", "H", "L", "pgup", "pgdown")
)

func newStages(b *bench) *stages {
	return &stages{bench: b, zoom: slices.Index(windows, 4*time.Second)}
}

func (*stages) Key() key.Binding { return page.Bind("7", "detector stages", "7") }

func (*stages) Keys() []key.Binding {
	return []key.Binding{detectorKey, scaleKey, panKey, zoomKey, stepsKey, pinKey, saveKey}
}

func (s *stages) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	var cmd tea.Cmd
	if msg, ok := msg.(tea.KeyMsg); ok {
		cmd = s.pressKey(msg, scene)
	}
	s.detection.Receive(msg)
	s.skipped = max(min(s.skipped, len(s.detection.Value.Steps)-s.stepsThatFit(scene)), 0)
	start := max(min(scene.Cursor-windows[s.zoom]/2, scene.Layout.Duration()-windows[s.zoom]), 0)
	k := stagesKey{scene.Request.Params, scene.Lead, ecg.Span{Start: start, End: start + windows[s.zoom]}}
	return tea.Batch(cmd, s.detection.Want(k, func(ctx context.Context) (analysis.Detection, error) {
		return analysis.Steps(ctx, scene.Raw, k.params, k.lead, k.span)
	}))
}

func (s *stages) pressKey(msg tea.KeyMsg, scene page.Scene) tea.Cmd {
	params := scene.Request.Params
	switch {
	case key.Matches(msg, detectorKey):
		all := parameter("detector").Choices
		params.Detector = analysis.Detector(all[cycle(slices.Index(all, string(params.Detector)), direction(msg, detectorKey), len(all))])
		return scene.Ask(page.SetParams{Params: params})
	case key.Matches(msg, scaleKey):
		return scene.Ask(page.SetParams{Params: scene.Stepped(parameter("qrs-scale"), direction(msg, scaleKey))})
	case key.Matches(msg, panKey):
		to := scene.Cursor + time.Duration(direction(msg, panKey))*windows[s.zoom]/4
		return scene.Ask(page.GoTo{Time: min(max(to, 0), scene.Layout.Duration()-time.Millisecond)})
	case key.Matches(msg, zoomKey):
		s.zoom = min(max(s.zoom+direction(msg, zoomKey), 0), len(windows)-1)
	case key.Matches(msg, stepsKey):
		s.skipped += direction(msg, stepsKey)
	}
	return s.press(msg, scene)
}

const (
	// The steps lie under the title and the scales, and above the beats and the times.
	stepsTop, stepsBottom = 2, 2
	leastStepRows         = 3
	gutter                = 18
)

func (*stages) stepsThatFit(scene page.Scene) int {
	return max((scene.Height-stepsTop-stepsBottom)/leastStepRows, 1)
}

func (s *stages) View(scene page.Scene) string {
	if s.detection.Err != nil {
		return failed(scene, s.detection.Err)
	}
	c := plot.New(scene.Width, scene.Height)
	title := choices(lineAt(c, 0), parameter("detector").Choices, string(scene.Request.Params.Detector))
	title.write(theme.Strong, "  "+scene.Layout.Name(scene.Lead))
	d := s.detection.Value
	working(c, scene.Busy || !s.detection.Ready)
	if len(d.Steps) == 0 {
		return c.Render(scene.Theme)
	}
	drawScales(lineAt(c, 1), d, s.detection.Key.params.QRSScale)
	shown := d.Steps[min(s.skipped, len(d.Steps)-1):]
	shown = shown[:min(len(shown), s.stepsThatFit(scene))]
	if len(shown) < len(d.Steps) {
		title.writef(theme.Dim, "  steps %d–%d of %d", s.skipped+1, s.skipped+len(shown), len(d.Steps))
	}
	span, height := s.detection.Key.span, scene.Height-stepsTop-stepsBottom
	times := plot.Range{Min: span.Start.Seconds(), Max: span.End.Seconds()}
	for i, step := range shown {
		top, bottom := stepsTop+i*height/len(shown), stepsTop+(i+1)*height/len(shown)
		area := c.Area(plot.Rect{X: gutter, Y: top, Width: scene.Width - gutter - 1, Height: bottom - top}, times, plot.Fit(slices.Concat(step.Values, step.Guide), 1e-6))
		drawStep(c, area, step, d, scene.Layout.RateHz)
	}
	drawTimes(c, c.Area(plot.Rect{X: gutter, Y: scene.Height - stepsBottom, Width: scene.Width - gutter - 1, Height: 1}, times, plot.Range{}), d, scene)
	return c.Render(scene.Theme)
}

// drawScales gives the scale in use, and each scale's score.
func drawScales(line *pen, d analysis.Detection, asked analysis.Scale) {
	if d.Scale == analysis.Auto {
		line.write(theme.Dim, "This detector has no wavelet scale.")
		return
	}
	line.write(theme.Dim, "scale ").write(theme.Strong, d.Scale.String())
	if asked == analysis.Auto {
		line.write(theme.Dim, " (auto)")
	}
	if len(d.Scores) == 0 || !(slices.Max(d.Scores) > 0) {
		return
	}
	line.write(theme.Dim, "  scores")
	// Where there is room, a bar shows each score as a share of the best.
	barCells := max(min((line.canvas.Bounds().Width-line.x)/len(d.Scores)-9, 8), 0)
	for i, score := range d.Scores {
		ink := theme.Plain
		if analysis.Scale(i+1) == d.Scale {
			ink = theme.Accent
		}
		line.writef(theme.Dim, " %d:", i+1).write(ink, brief(score)+" ")
		line.write(ink, strings.Repeat("■", int(math.Round(max(score, 0)/slices.Max(d.Scores)*float64(barCells)))))
	}
}

func drawStep(c *plot.Canvas, area plot.Area, step analysis.DetectionStep, d analysis.Detection, rateHz float64) {
	label := func(row int, text string, ink theme.Ink) {
		c.Text(1, area.Y+row, ansi.Truncate(text, gutter-3, "…"), ink)
	}
	label(0, step.Name, theme.Strong)
	if step.GuideName != "" {
		label(2, step.GuideName, theme.Reference)
	}
	label(1, brief(area.Up.Length())+" "+step.Unit, theme.Dim)
	c.Fill(plot.Rect{X: area.X - 1, Y: area.Y, Width: 1, Height: area.Height}, '│', theme.Dim)
	c.Text(area.X-1, area.Y, "┌", theme.Dim)
	c.Text(area.X-1, area.Y+area.Height-1, "└", theme.Dim)
	for _, peak := range d.Peaks {
		area.GuideDown(peak.Seconds(), theme.Grid)
	}
	plot.Trace(area, step.Guide, d.Span.Start.Seconds(), 1/rateHz, theme.Reference)
	plot.Trace(area, step.Values, d.Span.Start.Seconds(), 1/rateHz, theme.Trace)
}

// drawTimes marks the detector's beats, and labels the whole seconds under them.
func drawTimes(c *plot.Canvas, area plot.Area, d analysis.Detection, scene page.Scene) {
	c.Text(1, area.Y, "beats", theme.Marker)
	c.Fill(area.Rect, '─', theme.Dim)
	step := plot.RoundTime(max(time.Duration(area.Across.Length()*12/float64(area.Width)*float64(time.Second)), time.Second))
	for t := (d.Span.Start + step - 1).Truncate(step); t < d.Span.End; t += step {
		column, label := area.Column(t.Seconds()), scene.Clock.Format(t)
		if c.Text(column, area.Y, "┬", theme.Dim); column+len(label)/2 <= scene.Width {
			c.TextCentred(column, area.Y+1, label, theme.Dim)
		}
	}
	for _, peak := range d.Peaks {
		c.Text(area.Column(peak.Seconds()), area.Y, "▲", theme.Marker)
	}
}
