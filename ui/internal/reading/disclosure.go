package reading

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// disclosure shows every beat of one lead, in lines like those of a book.
type disclosure struct {
	zoom  int // steps through lineLengths from the one that suits the width
	gains map[ecg.Lead]gain
	lines job.Job[disclosed, []disclosureLine]
}

// disclosed names one page.
type disclosed struct {
	excerpt
	lead           ecg.Lead
	line           time.Duration
	cells, columns int
}

type disclosureLine struct {
	ecg.Span
	extents []plot.Extent
	body    plot.Range
}

var lineLengths = []time.Duration{2 * time.Second, 5 * time.Second, 10 * time.Second, 20 * time.Second, 30 * time.Second, time.Minute, 2 * time.Minute}

// The columns beside the lines: times on the left, rate and episode on the right.
const timeGutter, rateGutter = 10, 8

var disclosureKeys = []key.Binding{
	page.Bind("↑↓", "line", "up", "k", "down", "j"),
	page.Bind("H L", "page", "H", "L", "pgup", "pgdown"),
	page.Bind("+ -", "line length", "+", "=", "-", "_"),
	nextLead, gainKeys, toTrace,
}

func newDisclosure() *disclosure { return &disclosure{gains: map[ecg.Lead]gain{}} }

func (*disclosure) Key() key.Binding    { return page.Bind("2", "full disclosure", "2") }
func (*disclosure) Keys() []key.Binding { return disclosureKeys }

func rowsPerLine(scene page.Scene) int {
	if scene.Height < 30 {
		return 2
	}
	return 3
}

// suited is the index of the longest line on which beats still stand apart.
func suited(scene page.Scene) int {
	const cellsPerSecond = 6
	most := time.Duration(scene.Width-timeGutter-rateGutter) * time.Second / cellsPerSecond
	i, _ := slices.BinarySearch(lineLengths, most+1)
	return max(i-1, 0)
}

// sheet is the page that holds the cursor.
func (d *disclosure) sheet(scene page.Scene) disclosed {
	line := lineLengths[min(max(suited(scene)+d.zoom, 0), len(lineLengths)-1)]
	length := line * time.Duration(max((scene.Height-1)/rowsPerLine(scene), 1))
	start := max(min(scene.Cursor, scene.Layout.Duration()-1), 0).Truncate(length)
	cells := max(scene.Width-timeGutter-rateGutter, 1)
	return disclosed{
		excerpt: excerptOf(scene, ecg.Span{Start: start, End: start + length}),
		lead:    scene.Lead, line: line, cells: cells, columns: plot.Columns(scene.Theme, cells),
	}
}

func (d *disclosure) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	var asked tea.Cmd
	switch msg := msg.(type) {
	case tea.KeyMsg:
		asked = d.press(msg.String(), scene)
	case tea.MouseMsg:
		asked = d.point(msg, scene)
	}
	sheet := d.sheet(scene)
	work := d.lines.Update(msg, sheet, func(context.Context) ([]disclosureLine, error) { return readLines(scene, sheet) })
	if d.lines.Ready && len(d.lines.Value) > 0 {
		lead := d.lines.Key.lead
		d.gains[lead] = d.gains[lead].fitted(medianHeight(d.lines.Value))
	}
	return tea.Batch(asked, work)
}

func (d *disclosure) press(name string, scene page.Scene) tea.Cmd {
	sheet := d.sheet(scene)
	switch name {
	case "up", "k":
		return moveCursor(scene, -sheet.line)
	case "down", "j":
		return moveCursor(scene, sheet.line)
	case "H", "pgup":
		return moveCursor(scene, -sheet.Length())
	case "L", "pgdown":
		return moveCursor(scene, sheet.Length())
	case "+", "=":
		d.zoom = max(d.zoom-1, -suited(scene))
	case "-", "_":
		d.zoom = min(d.zoom+1, len(lineLengths)-1-suited(scene))
	case "v", "V":
		d.gains[scene.Lead] = d.gains[scene.Lead].pressed(name)
	case "c":
		return focusNextLead(scene)
	case "enter":
		return scene.Ask(page.Close{})
	}
	return nil
}

func (d *disclosure) point(mouse tea.MouseMsg, scene page.Scene) tea.Cmd {
	sheet := d.sheet(scene)
	switch {
	case mouse.Button == tea.MouseButtonWheelUp:
		return moveCursor(scene, -sheet.line)
	case mouse.Button == tea.MouseButtonWheelDown:
		return moveCursor(scene, sheet.line)
	case mouse.Action != tea.MouseActionPress || mouse.Y < 1:
		return nil
	}
	along := min(max((float64(mouse.X-timeGutter)+0.5)/float64(sheet.cells), 0), 0.999)
	lines := float64((mouse.Y-1)/rowsPerLine(scene)) + along
	return moveCursor(scene, sheet.Start+time.Duration(lines*float64(sheet.line))-scene.Cursor)
}

func readLines(scene page.Scene, sheet disclosed) ([]disclosureLine, error) {
	index := scene.Layout.Index(sheet.lead)
	var lines []disclosureLine
	for start := sheet.Start; index >= 0 && start < min(sheet.End, scene.Layout.Duration()); start += sheet.line {
		span := ecg.Span{Start: start, End: start + sheet.line}
		leads, err := read(scene.Trace, span, sheet.lead)
		if err != nil {
			return nil, err
		}
		samples := leads[index]
		step := float64(sheet.columns) / (sheet.line.Seconds() * scene.Layout.RateHz)
		lines = append(lines, disclosureLine{Span: span, extents: plot.Extents(samples, 0, step, sheet.columns), body: body(samples)})
	}
	return lines, nil
}

func medianHeight(lines []disclosureLine) float64 {
	var heights []float64
	for _, l := range lines {
		heights = append(heights, l.body.Length())
	}
	slices.Sort(heights)
	return heights[len(heights)/2]
}

func (d *disclosure) View(scene page.Scene) string {
	if view, missing := instead(&d.lines, scene); missing {
		return view
	}
	c, sheet, rows := plot.New(scene.Width, scene.Height), d.lines.Key, rowsPerLine(scene)
	x := c.Text(1, 0, scene.Layout.Name(sheet.lead), theme.Accent)
	x = c.Text(x+2, 0, fmt.Sprintf("each line %s by %s", ecg.FormatLength(sheet.line), d.gains[sheet.lead]), theme.Dim)
	x++
	for _, class := range ecg.BeatClasses()[1:] {
		x = c.Text(x+1, 0, class.String(), theme.BeatInk(class))
	}
	x = c.Text(x+1, 0, "beat", theme.Dim)
	x = c.Text(x+2, 0, "#", theme.Ischemic)
	x = c.Text(x+1, 0, "episode", theme.Dim)
	c.Text(x+2, 0, "? unreadable", theme.Dim)
	c.TextRight(scene.Width-rateGutter+4, 0, "bpm", theme.Dim)
	for i, l := range d.lines.Value {
		rect := plot.Rect{X: timeGutter, Y: 1 + i*rows, Width: sheet.cells, Height: rows}
		area := c.Area(rect, pane.Seconds(l.Span), centred(l.body, d.gains[sheet.lead].microvolts()))
		drawLine(c, area, l, sheet.lead, scene)
	}
	return c.Render(scene.Theme)
}

func drawLine(c *plot.Canvas, area plot.Area, l disclosureLine, lead ecg.Lead, scene page.Scene) {
	y, right := area.Y+area.Height-1, area.X+area.Width
	area.Envelope(l.extents, theme.Trace)
	c.TextRight(right+4, y, digest.Whole(scene.Result.Period(l.Span, nil).MeanRate), theme.Dim)
	for _, stretch := range scene.Result.Unreadable {
		if stretch.Lead == lead && stretch.Overlap(l.Span) > 0 {
			area.Recolour(stretch.Start.Seconds(), stretch.End.Seconds(), theme.Dim)
			c.Text(right+5, y, "?", theme.Dim)
		}
	}
	for i, e := range scene.Episodes {
		if e.Lead == lead && e.Status != review.Rejected && e.Overlap(l.Span) > 0 {
			area.Recolour(e.Start.Seconds(), e.End.Seconds(), theme.ClassInk(e.Class))
			c.TextRight(right+rateGutter, y-1, fmt.Sprintf("#%d", i+1), theme.ClassInk(e.Class))
		}
	}
	for _, beat := range ecg.BeatsIn(scene.Result.Beats, l.Span) {
		if unusual(beat, scene) {
			pane.ColourBeat(area, beat)
			c.Text(min(area.Column(beat.Peak.Seconds())+1, right-1), area.Y, beat.Class.String(), theme.BeatInk(beat.Class))
		}
	}
	ink := theme.Dim
	if l.Start <= scene.Cursor && scene.Cursor < l.End {
		ink = theme.Selected
		area.Beam(scene.Cursor.Seconds(), theme.Accent, scene.Theme)
		c.Text(area.Column(scene.Cursor.Seconds()), area.Y, "▼", theme.Accent)
	}
	c.TextRight(area.X-1, y, scene.Clock.Format(l.Start), ink)
}
