// Package viewer is the root of the main screen. It owns the scene, hands each
// key to whichever pane or kind of work has it, and lays the panes out.
package viewer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
)

// Options say what to show.
type Options struct {
	Name   string
	Source ecg.Source
	// Recording is nil for a simulated Source that has no file.
	Recording *store.Recording
	// Labels, unless nil, reads the reference annotations, and Annotator names them.
	// It is called in the background, since a day's take longer than the first frame.
	Labels    func() (*ecg.Labels, error)
	Annotator string
	Review    *review.Review
	Params    analysis.Params
	Model     *analysis.Model
	Workers   int
	Warnings  []string
	Theme     theme.Theme
	Pages     []page.Page
	// FromWorklist says that quitting leads back there.
	FromWorklist bool
	// Report writes the printed report of a scene.
	Report func(io.Writer, page.Scene) error
}

// Model is the viewer.
type Model struct {
	ctx     context.Context
	options Options
	scene   page.Scene

	width, height int
	strip         pane.Strip
	lens          pane.Lens
	trends        pane.Trends
	table         pane.Table
	tuning        pane.Tuning
	tuningOpen    bool
	lensLarge     bool
	gainChosen    bool // by the user, so a resize leaves it alone

	// What lies in front of the trace, if anything.
	page   page.Page
	sheet  *pane.Sheet
	prompt *pane.Prompt

	analyser  analyser
	overview  overview
	verdicts  verdicts
	editor    editor
	bound     bound
	player    player
	bookmark  bookmark
	dragging  bool
	lanes     []pane.Lane
	reference reference

	waiting  []tea.KeyMsg // see [Model.press]
	message  message
	warnings []string
	reports  []string // the paths of those written

	quitting, quitsProgram bool
}

// message stays on the status line until the next key.
type message struct {
	text string
	ink  theme.Ink
}

// update is a message from one of the viewer's own commands: the change that it makes.
type update func(*Model) tea.Cmd

// New prepares a viewer. Its background work ends with the context.
func New(ctx context.Context, o Options) *Model {
	layout := o.Source.Layout()
	m := &Model{ctx: ctx, options: o, tuning: pane.NewTuning(), warnings: o.Warnings}
	m.scene = page.Scene{
		Theme: o.Theme, Recording: o.Recording, Review: o.Review, Name: ecg.Printable(o.Name), Simulated: o.Recording == nil || o.Recording.Simulated,
		Layout: layout, Raw: o.Source, Selected: -1, Lead: layout.Channels[0].Lead,
		Request: analysis.Request{Source: o.Source, Params: o.Params, Model: o.Model, Workers: o.Workers, Background: true},
	}
	if o.Recording != nil {
		m.scene.Clock = page.Clock{Start: o.Recording.Start, Known: o.Recording.HasClock}
	}
	for _, channel := range layout.Channels {
		m.scene.Leads = append(m.scene.Leads, channel.Lead)
	}
	m.strip.Window = pane.Window{PerCell: pane.DefaultZoom, Duration: layout.Duration()}
	m.strip.Usual = pane.Amplitudes(o.Source)
	m.chooseTrace()
	m.loadLanes()
	return m
}

// Init reads the annotations, which the analysis may learn from, and then starts it.
func (m *Model) Init() tea.Cmd {
	if m.options.Labels == nil {
		return tea.Batch(m.analyse(), m.watchReadOnly())
	}
	return tea.Batch(m.readReference(), m.watchReadOnly())
}

// Update routes one message.
func (m *Model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	before := m.outline()
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case tea.KeyMsg:
		cmd = m.press(msg)
	case tea.MouseMsg:
		cmd = m.point(msg)
	case tea.WindowSizeMsg:
		m.resize(msg.Width, msg.Height)
	case theme.Theme:
		m.scene.Theme = msg
	case update:
		cmd = tea.Batch(msg(m), m.resume())
	default:
		cmd = m.fromPage(msg)
	}
	if !m.strip.Measuring || !m.editor.on {
		m.editor.finishKey = ""
	}
	m.arrange()
	return m, tea.Batch(cmd, m.tellPage(before), m.preview(), m.buildOverview(), m.keepPlace())
}

// Close finishes the edits that were typed, and keeps the place if the viewer
// was cut off rather than quit. It returns what the user should still be told.
func (m *Model) Close() (notes []string) {
	for m.editor.saving != nil {
		m.Update(m.editor.saving())
	}
	if m.bound.held != none {
		m.release()
		return m.Close()
	}
	m.leavePlace()
	if m.editor.lost > 0 {
		notes = append(notes, fmt.Sprintf("warning: %s could not be written; the last was %v", digest.Count(m.editor.lost, "edit"), m.editor.lastLoss))
	}
	for _, path := range m.reports {
		notes = append(notes, "wrote "+path)
	}
	return notes
}

func (m *Model) say(format string, args ...any) tea.Cmd {
	m.message = message{ecg.Printable(fmt.Sprintf(format, args...)), theme.Plain}
	return nil
}

func (m *Model) refuse(format string, args ...any) tea.Cmd {
	m.message = message{ecg.Printable(fmt.Sprintf(format, args...)), theme.Warning}
	return nil
}

func (m *Model) fail(err error) tea.Cmd {
	if !errors.Is(err, context.Canceled) {
		m.message = message{ecg.Printable(err.Error()), theme.Bad}
	}
	return nil
}

// after makes a change when some time has passed.
func after(wait time.Duration, change update) tea.Cmd {
	return tea.Tick(wait, func(time.Time) tea.Msg { return change })
}
