package reading

import (
	"context"
	"math"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// phases sets an episode's median beats side by side on one scale: before it,
// at its onset, at its peak and in recovery.
type phases struct {
	// offset is the chosen phase, counted from the peak.
	offset    int
	wholeBeat bool
	beats     job.Job[phased, [4]analysis.Waveform]
}

type phased struct {
	result *analysis.Result
	lead   ecg.Lead
	phases [4]digest.Phase
}

const peakPhase = 2

var phasesKeys = []key.Binding{
	page.Bind("←→", "choose", "left", "h", "right", "l"),
	page.Bind("z", "whole beat or ST", "z"),
	toTrace,
}

func (*phases) Key() key.Binding    { return page.Bind("4", "episode's beats", "4") }
func (*phases) Keys() []key.Binding { return phasesKeys }

func (p *phases) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	index, ok := scene.Chosen()
	if !ok {
		return p.beats.Update(msg, phased{}, func(context.Context) (none [4]analysis.Waveform, _ error) { return none, nil })
	}
	e := scene.Episodes[index]
	wanted := phased{scene.Result, e.Lead, digest.Phases(e.Episode, scene.Layout.Duration())}
	if pressed, ok := msg.(tea.KeyMsg); ok {
		switch pressed.String() {
		case "left", "h":
			p.offset = max(p.offset-1, -peakPhase)
		case "right", "l":
			p.offset = min(p.offset+1, len(wanted.phases)-1-peakPhase)
		case "z":
			p.wholeBeat = !p.wholeBeat
		case "enter":
			return scene.Ask(page.GoTo{Time: wanted.phases[peakPhase+p.offset].At, Close: true})
		}
	}
	return p.beats.Update(msg, wanted, wanted.read)
}

func (p phased) read(context.Context) (beats [4]analysis.Waveform, err error) {
	for i, phase := range p.phases {
		if beats[i], err = p.result.MedianBeat(p.lead, phase.At); err != nil {
			break
		}
	}
	return beats, err
}

func (p *phases) View(scene page.Scene) string {
	index, ok := scene.Chosen()
	if !ok {
		return page.NoEpisodesNotice(scene)
	}
	if view, missing := instead(&p.beats, scene); missing || p.beats.Key.result == nil {
		return view
	}
	c := plot.New(scene.Width, scene.Height)
	episodeTitle(c, scene, index)
	height := scene.Height
	if height >= 32 {
		height -= 10
		drawCourse(c, plot.Rect{X: 1, Y: height, Width: scene.Width - 2, Height: 10}, scene, index, stCourse(scene, index))
	}
	const gutter = 7
	width, up := (scene.Width-gutter)/len(p.beats.Value), p.scale()
	for i := range p.beats.Value {
		rect := plot.Rect{X: gutter + i*width, Y: 4, Width: width - 1, Height: height - 5}
		area := c.Area(rect, plot.Range{Min: -150, Max: 450}, up)
		p.drawPhase(c, area, i, scene)
		if i == 0 {
			labelLevels(c, area)
		}
	}
	x := c.Text(gutter, height-1, "── median beat", theme.Trace)
	if showsBefore(scene) {
		x = c.Text(x+2, height-1, "── before", theme.Reference)
	}
	x = c.Text(x+2, height-1, "◆ ST point", theme.Marker)
	c.Text(x+2, height-1, "each 600 ms wide", theme.Dim)
	return c.Render(scene.Theme)
}

// scale fits the whole beats, or only what follows their J points.
func (p *phases) scale() plot.Range {
	shown := []float32{0}
	for _, w := range p.beats.Value {
		for i, v := range w.Samples {
			at := w.Start + time.Duration(float64(i)/w.RateHz*float64(time.Second))
			if p.wholeBeat || at >= w.J+10*time.Millisecond && at <= 450*time.Millisecond {
				shown = append(shown, v)
			}
		}
	}
	r := plot.Fit(shown, 500)
	return centred(r, r.Length()*1.1)
}

func levelStep(area plot.Area) float64 {
	return plot.RoundStep(area.Up.Length() / float64(max(area.Height/2, 1)))
}

func labelLevels(c *plot.Canvas, area plot.Area) {
	c.TextRight(area.X-1, area.Y-1, "µV", theme.Dim)
	step := levelStep(area)
	for i := int(math.Ceil(area.Up.Min / step)); float64(i)*step < area.Up.Max; i++ {
		if row := area.Row(float64(i) * step); area.Contains(area.X, row) {
			c.TextRight(area.X-1, row, digest.Whole(float64(i)*step), theme.Dim)
		}
	}
}

func (p *phases) drawPhase(c *plot.Canvas, area plot.Area, i int, scene page.Scene) {
	shown, w := p.beats.Key, p.beats.Value[i]
	phase := shown.phases[i]
	name, ink := " "+phase.Name, theme.Strong
	if i == peakPhase+p.offset {
		name, ink = "▸"+phase.Name, theme.Selected
	}
	x := c.Text(area.X-1, 2, name, ink)
	c.Text(x+1, 2, scene.Clock.Format(phase.At), theme.Dim)
	trend, _ := shown.result.Trend(shown.lead)
	x = c.Text(area.X, 3, digest.Deviation(trend.Deviation.At(phase.At)), theme.Strong)
	c.Text(x+1, 3, digest.Rate(shown.result.HeartRate.At(phase.At)), theme.Plain)

	c.Fill(plot.Rect{X: area.X - 1, Y: area.Y, Width: 1, Height: area.Height}, '│', theme.Dim)
	area.GuideAcross(0, theme.Grid)
	if w.Beats == 0 {
		c.TextCentred(area.X+area.Width/2, area.Y+area.Height/2, "no normal beats", theme.Dim)
		return
	}
	if i > 0 && showsBefore(scene) {
		drawBeat(area, p.beats.Value[0], theme.Reference)
	}
	drawBeat(area, w, theme.Trace)
	if area.Pin(pane.Milliseconds(w.ST), float64(w.Level), theme.Marker); !scene.Theme.Pixels() {
		area.Mark(pane.Milliseconds(w.ST), float64(w.Level), "◆", theme.Marker)
	}
}

// showsBefore reports whether the first beat can be told from those that it is drawn behind.
func showsBefore(scene page.Scene) bool {
	return scene.Theme.Colours != theme.NoColours && scene.Width >= 100
}
