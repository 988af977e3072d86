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
	stacks     job.Job[stacked, []stack]
}

// stacked names the beats on show.
type stacked struct {
	result       *analysis.Result
	first, count int
	leads        [mostStacks]ecg.Lead
	leadCount    int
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
	page.Bind("← →", "earlier, later", "left", "h", "right", "l"),
	page.Bind("+ -", "more, fewer", "+", "=", "-"),
	page.Bind("b", "normal only", "b"),
	nextLead, gainKeys, toTrace,
}

func newSuperimposed() *superimposed { return &superimposed{count: 32} }

func (*superimposed) Key() key.Binding    { return page.Bind("3", "beats superimposed", "3") }
func (*superimposed) Keys() []key.Binding { return superimposedKeys }

func (s *superimposed) wanted(scene page.Scene) stacked {
	beats := scene.Result.Beats
	before := len(ecg.BeatsIn(beats, ecg.Span{End: scene.Cursor}))
	w := stacked{result: scene.Result, count: min(s.count, len(beats))}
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
	wanted := s.wanted(scene)
	work := s.stacks.Update(msg, wanted, wanted.read)
	var tallest float64
	for _, st := range s.stacks.Value {
		tallest = max(tallest, st.body().Length())
	}
	s.gain = s.gain.fitted(tallest * 1.1)
	return tea.Batch(asked, work)
}

func (s *superimposed) press(name string, scene page.Scene) tea.Cmd {
	step := func(direction int) tea.Cmd {
		w := s.wanted(scene)
		if w.count == 0 {
			return nil
		}
		middle := min(max(w.first+w.count/2+direction*max(w.count/2, 1), 0), len(scene.Result.Beats)-1)
		return page.Send(page.GoTo{Time: scene.Result.Beats[middle].Peak})
	}
	switch name {
	case "left", "h":
		return step(-1)
	case "right", "l":
		return step(1)
	case "+", "=":
		s.count = min(s.count*2, mostBeats)
	case "-":
		s.count = max(s.count/2, fewestBeats)
	case "b":
		s.normalOnly = !s.normalOnly
	case "v", "V":
		s.gain = s.gain.pressed(name)
	case "c":
		return focusNextLead(scene)
	case "enter":
		return page.Send(page.Close{})
	}
	return nil
}

func (w stacked) read(context.Context) ([]stack, error) {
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
	if view, missing := instead(&s.stacks, scene); missing {
		return view
	}
	beats := s.stacks.Key.beats()
	if len(beats) == 0 {
		return page.Notice(scene, "No beats were found", "esc returns to the trace")
	}
	c := plot.New(scene.Width, scene.Height)
	s.title(c, beats, scene.Clock)
	width := scene.Width / len(s.stacks.Value)
	for i, st := range s.stacks.Value {
		area := c.Chart(plot.Rect{X: 1 + i*width, Y: 1, Width: width - 2, Height: scene.Height - 1},
			plot.Axis{Range: beatWindow, Title: "ms", Step: 200},
			plot.Axis{Range: steady(st.body(), s.gain.microvolts()), Title: "µV"})
		ink := theme.Strong
		if st.lead == scene.Lead {
			ink = theme.Accent
		}
		c.Text(area.X, area.Y-1, scene.Layout.Name(st.lead), ink)
		area.GuideAcross(0, theme.Grid)
		s.drawStack(area, st, beats)
	}
	return c.Render(scene.Theme)
}

// steady is a range of a length around a body that moves only in whole steps,
// so that the axis stands still from one batch of beats to the next.
func steady(on plot.Range, length float64) plot.Range {
	r, step := centred(on, length), length/10
	low := float64(int(r.Min/step-0.5)) * step
	low = min(max(low, step-length), -step) // the isoelectric line stays in view
	return plot.Range{Min: low, Max: low + length}
}

// drawStack draws the normal beats last, so that the others show only where they differ.
func (s *superimposed) drawStack(area plot.Area, st stack, beats []ecg.Beat) {
	for i, beat := range beats {
		if beat.Kind != ecg.Normal && !s.normalOnly {
			drawBeat(area, st.beats[i], kindInk(beat.Kind))
		}
	}
	for i, beat := range beats {
		if beat.Kind == ecg.Normal {
			drawBeat(area, st.beats[i], theme.Trace)
		}
	}
}

func kindInk(kind ecg.BeatKind) theme.Ink {
	switch kind {
	case ecg.Normal:
		return theme.Trace
	case ecg.Noisy:
		return theme.Dim
	default:
		return theme.Warning
	}
}

func (s *superimposed) title(c *plot.Canvas, beats []ecg.Beat, clock page.Clock) {
	x := c.Text(1, 0, digest.Count(len(beats), "beat"), theme.Strong)
	x = c.Text(x+1, 0, fmt.Sprintf("from %s to %s:", clock.Format(beats[0].Peak), clock.Format(beats[len(beats)-1].Peak.Round(time.Second))), theme.Plain)
	var counts [ecg.Noisy + 1]int
	for _, beat := range beats {
		counts[min(beat.Kind, ecg.Noisy)]++
	}
	for kind, count := range counts {
		if count > 0 && (ecg.BeatKind(kind) == ecg.Normal || !s.normalOnly) {
			x = c.Text(x+2, 0, fmt.Sprintf("%d %s", count, ecg.BeatKind(kind)), kindInk(ecg.BeatKind(kind)))
		}
	}
	if s.normalOnly {
		c.Text(x+2, 0, fmt.Sprintf("%d others hidden", len(beats)-counts[ecg.Normal]), theme.Dim)
	}
}
