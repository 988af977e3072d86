package reading

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// superimposed lays the beats around the cursor over each other, so that one of
// another shape, or an ST segment that moves, stands out.
type superimposed struct {
	count      int
	normalOnly bool
	gain       gain
	// Hundreds of traces take too long for View, so the job draws them too.
	drawn job.Job[stacked, drawing]
}

type drawing struct {
	view string
	gain gain
}

// stacked is all that a drawing depends on.
type stacked struct {
	result            *analysis.Result
	first, count      int
	leads             [mostStacks]ecg.Lead
	leadCount         int
	focus             ecg.Lead
	normalOnly, blind bool
	gain              gain

	width, height int
	theme         theme.Theme
	clock         page.Clock
}

// stack holds one lead's waveform for each beat.
type stack struct {
	lead  ecg.Lead
	beats []analysis.Waveform
}

const mostStacks, fewestBeats, mostBeats = 3, 2, 256

// beatWindow is the milliseconds around the QRS peak, from the P wave to the T wave's end.
var beatWindow = plot.Range{Min: -250, Max: 550}

var superimposedKeys = []key.Binding{
	page.Bind("←→", "earlier, later", "left", "h", "right", "l"),
	page.Bind("+ -", "more, fewer", "+", "=", "-", "_"),
	page.Bind("b", "normal only", "b"),
	nextLead, gainKeys, toTrace,
}

func newSuperimposed() *superimposed { return &superimposed{count: 32} }

func (*superimposed) Key() key.Binding    { return page.Bind("3", "beats superimposed", "3") }
func (*superimposed) Keys() []key.Binding { return superimposedKeys }

func (s *superimposed) wanted(scene page.Scene) stacked {
	beats := scene.Result.Beats
	before := len(ecg.BeatsIn(beats, ecg.Span{End: scene.Cursor}))
	w := stacked{
		result: scene.Result, count: min(s.count, len(beats)), focus: scene.Lead, normalOnly: s.normalOnly, blind: scene.Blind, gain: s.gain,
		width: scene.Width, height: scene.Height, theme: scene.Theme, clock: scene.Clock,
	}
	w.first = min(max(before-w.count/2, 0), len(beats)-w.count)

	const leastWidth = 38
	leads := scene.Leads
	if !slices.Contains(leads, scene.Lead) {
		leads = []ecg.Lead{scene.Lead}
	}
	fit := min(max(scene.Width/leastWidth, 1), mostStacks)
	w.leadCount = copy(w.leads[:fit], leads[slices.Index(leads, scene.Lead)/fit*fit:])
	return w
}

func (w stacked) beats() []ecg.Beat { return w.result.Beats[w.first : w.first+w.count] }

func (s *superimposed) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	var asked tea.Cmd
	if pressed, ok := msg.(tea.KeyMsg); ok {
		asked = s.press(pressed.String(), scene)
	}
	if s.drawn.Receive(msg) && s.gain == 0 {
		s.gain = s.drawn.Value.gain
	}
	wanted := s.wanted(scene)
	return tea.Batch(asked, s.drawn.Want(wanted, wanted.draw))
}

func (s *superimposed) press(name string, scene page.Scene) tea.Cmd {
	step := func(direction int) tea.Cmd {
		w := s.wanted(scene)
		if w.count == 0 {
			return nil
		}
		middle := min(max(w.first+w.count/2+direction*max(w.count/2, 1), 0), len(scene.Result.Beats)-1)
		return scene.Ask(page.GoTo{Time: scene.Result.Beats[middle].Peak})
	}
	switch name {
	case "left", "h":
		return step(-1)
	case "right", "l":
		return step(1)
	case "+", "=":
		s.count = min(s.count*2, mostBeats)
	case "-", "_":
		s.count = max(s.count/2, fewestBeats)
	case "b":
		s.normalOnly = !s.normalOnly
	case "v", "V":
		s.gain = s.gain.pressed(name)
	case "c":
		return focusNextLead(scene)
	case "enter":
		return scene.Ask(page.Close{})
	}
	return nil
}

func (w stacked) read() ([]stack, error) {
	stacks := make([]stack, w.leadCount)
	for i := range stacks {
		stacks[i].lead = w.leads[i]
		for _, beat := range w.beats() {
			waveform, err := w.result.SingleBeat(w.leads[i], beat)
			if err != nil {
				return nil, err
			}
			stacks[i].beats = append(stacks[i].beats, waveform)
		}
	}
	return stacks, nil
}

// body is the range of the stack, from a few of its beats.
func (st stack) body() plot.Range {
	var samples []float32
	for i := 0; i < len(st.beats); i += 1 + len(st.beats)/4 {
		samples = append(samples, st.beats[i].Samples...)
	}
	return body(samples)
}

func (s *superimposed) View(scene page.Scene) string {
	if len(scene.Result.Beats) == 0 {
		return page.Notice(scene, "No beats were found", "esc returns to the trace")
	}
	if view, missing := instead(&s.drawn, scene); missing {
		return view
	}
	return s.drawn.Value.view
}

func (w stacked) draw(context.Context) (drawing, error) {
	stacks, err := w.read()
	if err != nil || w.count == 0 {
		return drawing{}, err
	}
	var tallest float64
	for _, st := range stacks {
		tallest = max(tallest, st.body().Length())
	}
	c, fitted, width := plot.New(w.width, w.height), w.gain.fitted(1.1*tallest), w.width/len(stacks)
	w.title(c)
	for i, st := range stacks {
		area := c.Chart(plot.Rect{X: 1 + i*width, Y: 1, Width: width - 2, Height: w.height - 1},
			plot.Axis{Range: beatWindow, Title: "ms", Step: 200},
			plot.Axis{Range: steady(st.body(), fitted.microvolts()), Title: "µV"})
		ink := theme.Strong
		if st.lead == w.focus {
			ink = theme.Accent
		}
		c.Text(area.X, area.Y-1, w.result.Layout.Name(st.lead), ink)
		area.GuideAcross(0, theme.Grid)
		w.drawStack(area, st)
	}
	return drawing{c.Render(w.theme), fitted}, nil
}

// steady is a range of a length around a body that moves only in whole steps,
// so that the axis stands still from one batch of beats to the next.
func steady(on plot.Range, length float64) plot.Range {
	r, step := centred(on, length), length/10
	low := float64(int(r.Min/step-0.5)) * step
	low = min(max(low, step-length), -step) // the isoelectric line stays in view
	return plot.Range{Min: low, Max: low + length}
}

// class is N for a beat whose class is not known or is hidden.
func (w stacked) class(beat ecg.Beat) ecg.BeatClass {
	if beat.Class == 0 || w.blind {
		return ecg.ClassN
	}
	return beat.Class
}

// drawStack draws the normal beats last, so that the others show only where they differ.
func (w stacked) drawStack(area plot.Area, st stack) {
	for _, class := range slices.Backward(ecg.BeatClasses()) {
		for i, beat := range w.beats() {
			if w.class(beat) == class && (class == ecg.ClassN || !w.normalOnly) {
				drawBeat(area, st.beats[i], theme.BeatInk(class))
			}
		}
	}
}

func (w stacked) title(c *plot.Canvas) {
	beats, clock := w.beats(), w.clock
	x := c.Text(1, 0, digest.Count(len(beats), "beat"), theme.Strong)
	x = c.Text(x+1, 0, fmt.Sprintf("from %s to %s:", clock.Format(beats[0].Peak), clock.Format(beats[len(beats)-1].Peak.Round(time.Second))), theme.Plain)
	counts := map[ecg.BeatClass]int{}
	for _, beat := range beats {
		counts[w.class(beat)]++
	}
	if w.blind {
		c.Text(x+2, 0, "classes hidden", theme.Dim)
		return
	}
	for _, class := range ecg.BeatClasses() {
		if counts[class] > 0 && (class == ecg.ClassN || !w.normalOnly) {
			x = c.Text(x+2, 0, fmt.Sprintf("%d %s", counts[class], class), theme.BeatInk(class))
		}
	}
	if w.normalOnly {
		c.Text(x+2, 0, digest.Count(len(beats)-counts[ecg.ClassN], "other")+" hidden", theme.Dim)
	}
}
