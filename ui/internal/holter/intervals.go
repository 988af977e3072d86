package holter

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// intervals shows how the times between beats are spread, and leads from any of them to its beats.
type intervals struct {
	sieve, measure int
	// period counts from 1, and is 0 for the whole recording.
	period int
	// bin is the chosen interval, and next the one after it or -1 for any.
	bin, next int
	// peaks are the chosen beats, of which the one at the position beat is shown.
	peaks []time.Duration
	beat  int

	shown  bool
	all    []interval
	spread *spread
	hours  job.Job[byHour, []analysis.Period]
	strip  job.Job[stripView, string]
}

var intervalKeys = []key.Binding{
	page.Bind("←→", "interval", "left", "h", "right", "l"),
	page.Bind("↑↓", "next one", "up", "k", "down", "j"),
	page.Bind(", .", "beat", ",", "."),
	page.Bind("enter", "trace", "enter"),
	page.Bind("b", "class", "b"),
	page.Bind("{ }", "hour", "{", "}"),
	page.Bind("o", "bars", "o"),
	page.Bind("Home End", "shortest, longest", "home", "end"),
}

func (*intervals) Key() key.Binding    { return page.Bind("W", "intervals", "W") }
func (*intervals) Keys() []key.Binding { return intervalKeys }

// places is where the parts of the page lie. The strip, under the others, has no height in a small window.
type places struct {
	histogram, poincare, bars plot.Rect
	stripHeight               int
}

// gutter is the columns that a chart's upright axis takes.
const gutter = 5

func placesIn(scene page.Scene) (p places) {
	const roomy = 30
	if scene.Height >= roomy {
		p.stripHeight = scene.Height / 5
	}
	height := scene.Height - 1 - p.stripHeight
	charts := height * 2 / 3
	square := min(scene.Width*9/20, 2*charts+2*gutter)
	p.histogram = plot.Rect{X: 1, Y: 1, Width: scene.Width - square - 3, Height: charts}
	p.poincare = plot.Rect{X: scene.Width - square - 1, Y: 1, Width: square, Height: charts}
	p.bars = plot.Rect{X: 1, Y: 1 + charts, Width: scene.Width - 2, Height: height - charts}
	return p
}

// count brings the spread up to date, and keeps the choice at its milliseconds.
func (v *intervals) count(scene page.Scene) {
	periods := periodsOf(scene)
	wanted := cut{scene.Result, sieves[v.sieve], ecg.Span{End: scene.Layout.Duration() + 1}, placesIn(scene).histogram.Width - gutter}
	if v.period = min(v.period, len(periods.spans())); v.period > 0 {
		wanted.during = periods.spans()[v.period-1]
	}
	old := v.spread
	if old != nil && old.cut == wanted {
		return
	}
	if old == nil || old.result != scene.Result {
		v.all = intervalsOf(scene.Result)
	}
	v.spread = wanted.spread(v.all)
	counts := v.spread.counts
	bin, next := slices.Index(counts, slices.Max(counts)), -1
	if old != nil {
		if same := v.spread.bin(float32(old.from(v.bin) + old.stepMs/2)); counts[same] > 0 {
			if bin = same; old.scale == v.spread.scale && v.next >= 0 && v.spread.pairs[bin][v.next] > 0 {
				next = v.next
			}
		}
	}
	v.choose(bin, next, scene.Cursor)
}

// choose shows the first of the chosen beats from a time on.
func (v *intervals) choose(bin, next int, from time.Duration) {
	if bin < 0 {
		return
	}
	v.bin, v.next, v.peaks = bin, next, v.spread.peaks(bin, next)
	if v.beat, _ = slices.BinarySearch(v.peaks, from); v.beat == len(v.peaks) {
		v.beat = 0
	}
}

func (v *intervals) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	v.hours.Receive(msg)
	v.strip.Receive(msg)
	switch msg.(type) {
	case page.Changed:
		v.shown = true
	case page.Closed:
		v.shown = false
	}
	if _, is := unfit(scene); is || !v.shown {
		return nil
	}
	v.count(scene)
	var asked tea.Cmd
	switch msg := msg.(type) {
	case tea.KeyMsg:
		asked = v.press(msg.String(), scene)
	case tea.MouseMsg:
		if msg.Action == tea.MouseActionPress && msg.Button == tea.MouseButtonLeft {
			v.click(msg.X, msg.Y, placesIn(scene))
		}
	}
	v.count(scene)
	hours := periodsOf(scene)
	cmd := tea.Batch(asked, v.hours.Want(hours, hours.sumUp))
	if height := placesIn(scene).stripHeight; height > 0 && len(v.peaks) > 0 {
		view := stripView{stripAt(scene, v.peaks[v.beat]), scene.Width, height, scene.Theme}
		cmd = tea.Batch(cmd, v.strip.Want(view, func(context.Context) (string, error) { return view.render(scene.Trace) }))
	}
	return cmd
}

func (v *intervals) press(name string, scene page.Scene) tea.Cmd {
	counts, pairs := v.spread.counts, v.spread.pairs[v.bin]
	cycle := func(at, by, count int) int { return (at + by + count) % max(count, 1) }
	direction := 1
	if slices.Contains([]string{"left", "h", "down", "j", ",", "{"}, name) {
		direction = -1
	}
	switch name {
	case "left", "h", "right", "l":
		v.choose(filled(counts, v.bin+direction, direction), -1, 0)
	case "home":
		v.choose(filled(counts, 0, 1), -1, 0)
	case "end":
		v.choose(filled(counts, len(counts)-1, -1), -1, 0)
	case "up", "k", "down", "j":
		from := v.next + direction
		if v.next < 0 && direction < 0 {
			from = len(pairs) - 1
		}
		v.choose(v.bin, filled(pairs, from, direction), 0)
	case ",", ".":
		v.beat = max(cycle(v.beat, direction, len(v.peaks)), 0)
	case "{", "}":
		v.period = cycle(v.period, direction, len(periodsOf(scene).spans())+1)
	case "b":
		v.sieve = cycle(v.sieve, 1, len(sieves))
	case "o":
		v.measure = cycle(v.measure, 1, len(measures))
	case "enter":
		if len(v.peaks) > 0 {
			return scene.Ask(page.GoTo{Time: v.peaks[v.beat], Close: true})
		}
	}
	return nil
}

// click chooses a bar of the histogram, or the filled cell nearest to a point of the Poincaré plot.
func (v *intervals) click(x, y int, p places) {
	s := v.spread
	if bin := x - p.histogram.X - gutter; p.histogram.Contains(x, y) && bin >= 0 && s.counts[min(bin, len(s.counts)-1)] > 0 {
		v.choose(bin, -1, 0)
	}
	if !p.poincare.Contains(x, y) {
		return
	}
	ms, nextMs := s.poincareArea(plot.New(p.poincare.X+p.poincare.Width, p.poincare.Y+p.poincare.Height), p.poincare).Value(x, y)
	bin, next, least := -1, -1, 0
	for i, pairs := range s.pairs {
		for j, count := range pairs {
			across, up := i-s.bin(float32(ms)), j-s.bin(float32(nextMs))
			if away := across*across + up*up; count > 0 && (bin < 0 || away < least) {
				bin, next, least = i, j, away
			}
		}
	}
	v.choose(bin, next, 0)
}

type stripView struct {
	strip
	width, height int
	theme         theme.Theme
}

func (s stripView) render(source ecg.Source) (string, error) {
	c := plot.New(s.width, s.height)
	err := s.draw(c, plot.Rect{X: 1, Width: s.width - 2, Height: s.height}, source)
	return c.Render(s.theme), err
}

func (v *intervals) View(scene page.Scene) string {
	if notice, is := unfit(scene); is {
		return notice
	}
	if v.spread == nil {
		return ""
	}
	if v.strip.Err != nil {
		return unreadable(scene, v.strip.Err)
	}
	p := placesIn(scene)
	c := plot.New(scene.Width, scene.Height-p.stripHeight)
	v.title(c, scene)
	v.drawHistogram(c, p.histogram)
	v.drawPoincare(c, p.poincare, scene.Theme)
	if v.hours.Ready {
		v.drawBars(c, p.bars, v.hours.Key)
	}
	if p.stripHeight > 0 && len(v.peaks) > 0 {
		return c.Render(scene.Theme) + "\n" + v.strip.Value
	}
	return c.Render(scene.Theme)
}

func (s scale) words(bin int) string {
	if bin == s.bins-1 {
		return fmt.Sprintf("≥%.0f", s.from(bin))
	}
	return fmt.Sprintf("%.0f–%.0f", s.from(bin), s.from(bin+1))
}

func (v *intervals) title(c *plot.Canvas, scene page.Scene) {
	s := v.spread
	x := c.Text(1, 0, s.sieve.String(), theme.Strong)
	if len(v.peaks) == 0 {
		c.Text(x+2, 0, "none", theme.Plain)
		return
	}
	chosen := s.words(v.bin)
	if v.next >= 0 {
		chosen += " then " + s.words(v.next)
	}
	x = c.Text(x+2, 0, chosen+" ms", theme.Accent)
	c.Text(x+2, 0, fmt.Sprintf("beat %d of %d at %s", v.beat+1, len(v.peaks), scene.Clock.Format(v.peaks[v.beat])), theme.Plain)
}
