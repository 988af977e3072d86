package reading

import (
	"context"
	"fmt"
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

// twelveLeads shows all leads at one moment, in columns of three as on a resting ECG.
type twelveLeads struct {
	medians bool
	gain    gain
	doubled int // how often the gain on paper was, from 10 mm/mV
	shown   job.Job[moment, leadSamples]
}

// moment names what the page shows: a strip, with the rhythm strip's span around it.
type moment struct {
	excerpt
	rhythm  ecg.Span
	medians bool
}

// leadSamples are by index in the layout.
type leadSamples struct {
	strips, rhythm [][]float32
	medians        []analysis.Waveform
	bodies         []plot.Range
	rhythmBody     plot.Range
}

const leadsInColumn = 3

var twelveLeadKeys = []key.Binding{
	page.Bind("←→", "beat", "left", "h", "right", "l"),
	page.Bind("b", "median beats", "b"),
	gainKeys, toTrace,
}

func (*twelveLeads) Key() key.Binding    { return page.Bind("6", "12 leads", "6") }
func (*twelveLeads) Keys() []key.Binding { return twelveLeadKeys }

func columnsFor(layout ecg.Layout) int {
	return (len(layout.Channels) + leadsInColumn - 1) / leadsInColumn
}

// rhythmLead is lead II, in which P waves are clearest, or else the first.
func rhythmLead(layout ecg.Layout) ecg.Lead {
	if standard := digest.Standard(layout); standard != nil {
		return standard[1]
	}
	return layout.Channels[0].Lead
}

// beatFrom is the index of the first beat at or after a time, or else of the last.
func beatFrom(beats []ecg.Beat, at time.Duration) int {
	return min(len(ecg.BeatsIn(beats, ecg.Span{End: at})), len(beats)-1)
}

// twelveLeadPaper holds the usual 2.5 s in each column, or more where there are few, and gives a column's cells.
func twelveLeadPaper(scene page.Scene) (paper plot.Paper, column int) {
	const length, margin = 2500 * time.Millisecond, 280 * time.Millisecond
	columns := columnsFor(scene.Layout)
	paper = plot.PaperFor(scene.Theme, scene.Width-2, length*time.Duration(columns)+margin)
	paper.Pitch = min(paper.Pitch, paper.Cell.Width)
	return paper, (scene.Width - 2 - paper.Margin()) / columns
}

func (t *twelveLeads) wanted(scene page.Scene) moment {
	// Fewer cells than this and an ST segment has no shape.
	const cellsPerSecond, leadIn = 18, 300 * time.Millisecond
	cells := scene.Width / columnsFor(scene.Layout)
	length := max((time.Duration(cells) * time.Second / cellsPerSecond).Truncate(200*time.Millisecond), time.Second)
	whole := max(10*time.Second, length)
	if scene.Theme.Pixels() {
		paper, column := twelveLeadPaper(scene)
		length = paper.PerCell() * time.Duration(column)
		whole = length * time.Duration(columnsFor(scene.Layout))
	}
	at := scene.Cursor
	if i := beatFrom(scene.Result.Beats, at); i >= 0 && (scene.Result.Beats[i].Peak-at).Abs() < 2*time.Second {
		at = scene.Result.Beats[i].Peak
	}
	strip := around(at-leadIn+length/2, length, scene.Layout)
	return moment{excerptOf(scene, strip), around(at, whole, scene.Layout), t.medians}
}

func (t *twelveLeads) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	var asked tea.Cmd
	if pressed, ok := msg.(tea.KeyMsg); ok {
		asked = t.press(pressed.String(), scene)
	}
	wanted := t.wanted(scene)
	work := t.shown.Update(msg, wanted, func(context.Context) (leadSamples, error) { return wanted.read(scene) })
	var tallest float64
	for _, b := range t.shown.Value.bodies {
		tallest = max(tallest, b.Length())
	}
	t.gain = t.gain.fitted(tallest * 1.15)
	return tea.Batch(asked, work)
}

func (t *twelveLeads) press(name string, scene page.Scene) tea.Cmd {
	step := func(by int) tea.Cmd {
		beats := scene.Result.Beats
		if len(beats) == 0 {
			return moveCursor(scene, time.Duration(by)*time.Second)
		}
		return scene.Ask(page.GoTo{Time: beats[min(max(beatFrom(beats, scene.Cursor)+by, 0), len(beats)-1)].Peak})
	}
	switch name {
	case "left", "h":
		return step(-1)
	case "right", "l":
		return step(1)
	case "b":
		t.medians = !t.medians
	case "v", "V":
		if scene.Theme.Pixels() {
			t.doubled = min(max(t.doubled+map[string]int{"v": 1, "V": -1}[name], -3), 3)
		} else {
			t.gain = t.gain.pressed(name)
		}
	case "enter":
		return scene.Ask(page.Close{})
	}
	return nil
}

func (m moment) read(scene page.Scene) (s leadSamples, err error) {
	if s.rhythm, err = read(scene.Trace, m.rhythm, rhythmLead(scene.Layout)); err != nil {
		return s, err
	}
	s.rhythmBody = body(s.rhythm[scene.Layout.Index(rhythmLead(scene.Layout))])
	if s.strips, err = read(scene.Trace, m.Span, digest.Ordered(scene.Layout)...); err != nil {
		return s, err
	}
	for i, channel := range scene.Layout.Channels {
		samples := s.strips[i]
		if m.medians {
			w, err := m.result.MedianBeat(channel.Lead, m.Start)
			if err != nil {
				return s, err
			}
			s.medians, samples = append(s.medians, w), w.Samples
		}
		s.bodies = append(s.bodies, body(samples))
	}
	return s, nil
}

func (t *twelveLeads) View(scene page.Scene) string {
	if view, missing := instead(&t.shown, scene); missing {
		return view
	}
	c := plot.New(scene.Width, scene.Height)
	top := writeSentences(c, twelveLeadFindings(scene, scene.Height < 30))
	body := plot.Rect{X: 1, Y: top, Width: scene.Width - 2, Height: scene.Height - top - 1}
	leads, column, scale := digest.Ordered(scene.Layout), scene.Width/columnsFor(scene.Layout), "grid 0.2 s × 0.5 mV"
	// lane gives a trace its area: in characters a grid of its own, and on paper a part of the one sheet.
	lane := func(rect plot.Rect, across, usual plot.Range, square float64) plot.Area {
		rect.Width -= 2
		area := c.Area(rect, across, centred(usual, t.gain.microvolts()))
		area.Grid(square, 500, scene.Theme)
		return area
	}
	beat := beatWindow
	if scene.Theme.Pixels() {
		var paper plot.Paper
		paper, column = twelveLeadPaper(scene)
		sheet := c.Sheet(body, paper, 10*math.Exp2(float64(t.doubled)), scene.Theme)
		body.X += paper.Margin()
		beat.Max = beat.Min + pane.Milliseconds(paper.PerCell()*time.Duration(column))/2
		scale = fmt.Sprintf("%d mm/s  %g mm/mV", map[bool]int{false: 25, true: 50}[t.shown.Key.medians], sheet.Gain)
		lane = func(rect plot.Rect, across, usual plot.Range, _ float64) plot.Area {
			if len(leads) > leadsInColumn {
				usual = plot.Range{} // the leads of a line share their zero
			}
			area := sheet.Lane(rect, across, usual)
			if rect.X == body.X {
				sheet.Calibrate(area)
			}
			return area
		}
	}
	lines := min(len(leads), leadsInColumn)
	rows := body.Height / lines
	if scene.Height >= 34 && len(leads) > leadsInColumn {
		rows = body.Height / (lines + 1)
		t.drawRhythm(c, plot.Rect{X: body.X, Y: top + lines*rows, Width: column * columnsFor(scene.Layout), Height: rows}, lane, scene)
	}
	for i, lead := range leads {
		t.drawLead(c, plot.Rect{X: body.X + i/lines*column, Y: top + i%lines*rows, Width: column, Height: rows}, lane, beat, lead, scene)
	}
	shown := t.shown.Key
	what := fmt.Sprintf("%.2g s from %s", shown.Length().Seconds(), scene.Clock.Format(shown.Start))
	if shown.medians {
		what = "medians and ST levels at " + scene.Clock.Format(shown.Start)
	}
	c.Text(1, scene.Height-1, what+"; "+scale, theme.Dim)
	return c.Render(scene.Theme)
}

// laneMaker gives a trace its area. square is 0.2 s in the unit of across.
type laneMaker func(rect plot.Rect, across, usual plot.Range, square float64) plot.Area

func (t *twelveLeads) drawLead(c *plot.Canvas, rect plot.Rect, lane laneMaker, beat plot.Range, lead ecg.Lead, scene page.Scene) {
	shown, index := t.shown.Value, scene.Layout.Index(lead)
	if t.shown.Key.medians {
		drawBeat(lane(rect, beat, shown.bodies[index], 200), shown.medians[index], theme.Trace)
		c.Text(rect.X+len(scene.Layout.Name(lead)), rect.Y, "  "+digest.Deviation(shown.medians[index].Level), theme.Marker)
	} else {
		drawStrip(lane(rect, pane.Seconds(t.shown.Key.Span), shown.bodies[index], 0.2), scene, shown.strips[index])
	}
	c.Text(rect.X, rect.Y, scene.Layout.Name(lead), theme.Accent)
}

func (t *twelveLeads) drawRhythm(c *plot.Canvas, rect plot.Rect, lane laneMaker, scene page.Scene) {
	lead, shown := rhythmLead(scene.Layout), t.shown.Key
	area := lane(rect, pane.Seconds(shown.rhythm), t.shown.Value.rhythmBody, 0.2)
	drawStrip(area, scene, t.shown.Value.rhythm[scene.Layout.Index(lead)])
	area.Y, area.Height = rect.Y, rect.Height
	area.Shade(shown.Start.Seconds(), shown.End.Seconds(), theme.Band)
	c.Text(rect.X, rect.Y, fmt.Sprintf("%s, %s", scene.Layout.Name(lead), ecg.FormatLength(min(shown.rhythm.Length(), scene.Layout.Duration()))), theme.Accent)
}
