// Package viewer is the root of the main screen. It hands keys and messages to
// its parts, which are the packages below it, and lays their panes out.
package viewer

import (
	"context"
	"io"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/theme"
	"holterm/ui/internal/viewer/compare"
	"holterm/ui/internal/viewer/desk"
	"holterm/ui/internal/viewer/edit"
	"holterm/ui/internal/viewer/findings"
	"holterm/ui/internal/viewer/move"
	"holterm/ui/internal/viewer/overlay"
	"holterm/ui/internal/viewer/run"
	"holterm/ui/internal/viewer/words"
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
	// Test, unless nil, is what another algorithm found.
	Test *ecg.Labels
	// Blind hides the reference, the colleagues and the machine until they are asked for.
	Blind    bool
	Review   *review.Review
	Params   analysis.Params
	Model    *analysis.Model
	Workers  int
	Warnings []string
	Theme    theme.Theme
	Pages    []page.Page
	// FromWorklist says that quitting leads back there.
	FromWorklist bool
	// Report writes the printed report of a scene.
	Report func(io.Writer, page.Scene) error
}

// Model is the viewer.
type Model struct {
	desk.Desk
	options Options
	// frame is the scene before the parts have filled it in.
	frame         page.Scene
	width, height int

	parts []desk.Part
	// The parts that have something to lay out.
	findings *findings.Part
	run      *run.Part
	move     *move.Part
	edit     *edit.Part
	overlay  *overlay.Part
	compare  *compare.Part

	first                  tea.Cmd
	waiting                []tea.KeyMsg // see [Model.press]
	news                   desk.Said
	quitting, quitsProgram bool
}

// assemble lists the parts. They get each message in this order.
func assemble(ctx context.Context, o Options) *Model {
	m := &Model{options: o}
	d := desk.Desk{Context: ctx, Scene: m.scene, Status: m.status, Ask: m.route}
	m.Desk, m.findings, m.move, m.compare = d, findings.New(d), &move.Part{Desk: d}, compare.New(d, o.Test, o.Blind)
	m.run = run.New(d, analysis.Request{Source: o.Source, Params: o.Params, Model: o.Model, Workers: o.Workers, Background: true}, o.Annotator, o.Labels)
	m.edit, m.overlay = &edit.Part{Desk: d, Report: o.Report}, &overlay.Part{Desk: d, Pages: o.Pages, Listed: m.listed}
	m.parts = []desk.Part{m.findings, m.run, m.move, m.edit, m.overlay, m.compare, &words.Part{Desk: d}}
	return m
}

// New prepares a viewer. Its background work ends with the context.
func New(ctx context.Context, o Options) *Model {
	m := assemble(ctx, o)
	m.frame = page.Scene{
		Theme: o.Theme, Recording: o.Recording, Review: o.Review, Name: ecg.Printable(o.Name), Simulated: o.Recording == nil || o.Recording.Simulated,
		Layout: o.Source.Layout(), Raw: o.Source,
	}
	if o.Recording != nil {
		m.frame.Clock = page.Clock{Start: o.Recording.Start, Known: o.Recording.HasClock}
	}
	m.first = m.route(desk.Opened{})
	return m
}

// Init starts the analysis.
func (m *Model) Init() tea.Cmd { return m.first }

func (m *Model) scene() page.Scene {
	s := m.frame
	for _, part := range m.parts {
		part.Show(&s)
	}
	return s
}

func (m *Model) status() desk.Status {
	status := desk.Status{News: m.news, Warnings: slices.Clone(m.options.Warnings)}
	for _, part := range m.parts {
		part.Tell(&status)
	}
	return status
}

func (m *Model) route(msg tea.Msg) (cmd tea.Cmd) {
	switch msg := msg.(type) {
	case desk.Said:
		m.news = msg
	case page.Status:
		if m.Say("%s", msg.Text); msg.Failed {
			m.news.Ink = theme.Warning
		}
	}
	for _, part := range m.parts {
		cmd = tea.Batch(cmd, part.Update(msg))
	}
	return cmd
}

// Update takes one message from outside.
func (m *Model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case tea.KeyMsg:
		cmd = m.press(msg)
	case tea.MouseMsg:
		cmd = m.point(msg)
	case tea.WindowSizeMsg:
		m.width, m.height = max(msg.Width, 1), max(msg.Height, 1)
		m.arrange()
		cmd = m.route(msg)
	case theme.Theme:
		m.frame.Theme = msg
	case desk.Then:
		cmd = tea.Batch(msg(), m.resume())
	default:
		cmd = tea.Batch(m.route(msg), m.overlay.Answer(msg))
	}
	return m, tea.Batch(cmd, m.settle())
}

func (m *Model) settle() tea.Cmd {
	m.arrange()
	return m.route(desk.Settled{})
}

// point hands the mouse to what lies under it.
func (m *Model) point(mouse tea.MouseMsg) tea.Cmd {
	mouse.Y -= linesAbove
	wheel := map[tea.MouseButton]int{tea.MouseButtonWheelUp: -1, tea.MouseButtonWheelLeft: -1, tea.MouseButtonWheelDown: +1, tea.MouseButtonWheelRight: +1}[mouse.Button]
	view, sheet, prompt := m.overlay.Front()
	switch saving, _ := m.edit.Saving(); {
	case prompt != nil, saving != nil, m.quitting, sheet != nil && wheel == 0:
		return nil
	case sheet != nil:
		return m.press(tea.KeyMsg{Type: map[int]tea.KeyType{-1: tea.KeyUp, +1: tea.KeyDown}[wheel]})
	case view != nil:
		return m.overlay.ToPage(mouse)
	case m.findings.Table.Contains(mouse.X, mouse.Y) && mouse.Action == tea.MouseActionPress && !m.scene().Holding:
		return m.findings.Point(mouse, wheel)
	}
	return m.move.Point(mouse, wheel)
}

// Close finishes the edits that were typed, and keeps the place if the viewer
// was cut off rather than quit. It returns what the user should still be told.
func (m *Model) Close() (notes []string) {
	if saving, _ := m.edit.Saving(); saving != nil {
		m.Update(saving())
		return m.Close()
	}
	if m.scene().Holding {
		m.route(desk.Drag{LetGo: true})
		return m.Close()
	}
	m.move.Leave(m.quitting)
	return m.edit.Notes()
}
