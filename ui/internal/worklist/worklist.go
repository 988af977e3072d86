// Package worklist lists the recordings of a folder to choose from, and analyses
// them in the background.
package worklist

import (
	"cmp"
	"context"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/theme"
)

// Model is the worklist. It keeps its place, order and filter from one visit to the next.
type Model struct {
	title, user string
	catalogue   Catalogue
	theme       theme.Theme

	width, height int
	rows          []*row // all of them
	shown         []*row // filtered and sorted
	cursor, top   int
	longestName   int
	// anchored keeps the cursor on its recording when rows move. Until the user
	// moves it, it stays at the top.
	anchored bool

	order    int // an index into columns
	reversed bool
	subset   int
	filter   string
	typing   bool
	helping  bool

	visit
}

// visit lasts from showing the list until a recording is chosen.
type visit struct {
	ctx               context.Context
	finding           bool
	lookups, analyses int // under way
	failure, chosen   string
}

// New returns the worklist of a folder, under a title.
func New(title string, catalogue Catalogue, t theme.Theme) *Model {
	return &Model{title: title, user: catalogue.Reviewer(), catalogue: catalogue, theme: t}
}

// Begin prepares a visit, whose work ends with ctx. A failure, if not empty, is
// shown until the first key.
func (m *Model) Begin(ctx context.Context, failure string) {
	m.visit = visit{ctx: ctx, finding: true, failure: failure}
	for _, r := range m.rows {
		r.stage = toLookUp
	}
}

// Chosen is the path of the recording to open, or "" if the user has quit.
func (m *Model) Chosen() string { return m.chosen }

// Theme includes what the terminal has told of its background.
func (m *Model) Theme() theme.Theme { return m.theme }

// Init implements [tea.Model].
func (m *Model) Init() tea.Cmd { return m.find() }

// Update implements [tea.Model].
func (m *Model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case theme.Theme:
		m.theme = msg
	case found:
		m.takeFound(msg)
	case batch:
		m.takeBatch(msg)
	case tea.KeyMsg:
		if m.chosen != "" {
			return m, nil // typed ahead, while the list closes
		}
		cmd = m.press(msg)
	case tea.MouseMsg:
		cmd = m.point(msg)
	}
	m.reveal()
	return m, tea.Batch(cmd, m.work())
}

func (m *Model) current() *row {
	if m.cursor >= len(m.shown) {
		return nil
	}
	return m.shown[m.cursor]
}

func (m *Model) open() tea.Cmd {
	if m.current() == nil {
		return nil
	}
	m.chosen, m.anchored = m.current().path, true
	return tea.Quit
}

func (m *Model) move(by int) {
	m.cursor, m.anchored = max(min(m.cursor+by, len(m.shown)-1), 0), true
}

func (m *Model) nextToReview(direction int) {
	for away := 1; away <= len(m.shown); away++ {
		i := (m.cursor + direction*away + len(m.shown)) % len(m.shown)
		if m.shown[i].toReview() {
			m.move(i - m.cursor)
			return
		}
	}
	m.failure = "No recording in this list has findings to review."
}

func (m *Model) sortBy(order int, reversed bool) {
	m.order, m.reversed, m.anchored = order, reversed, false
	m.arrange()
}

// arrange filters and sorts the rows. Those without figures come last in any order but by name.
func (m *Model) arrange() {
	current, words := m.current(), strings.Fields(strings.ToLower(m.filter))
	m.shown = m.shown[:0]
	for _, r := range m.rows {
		lacks := func(word string) bool { return !strings.Contains(r.lowerName, word) }
		if subsets[m.subset].holds(r) && !slices.ContainsFunc(words, lacks) {
			m.shown = append(m.shown, r)
		}
	}
	slices.SortFunc(m.shown, m.compare)
	switch i := slices.Index(m.shown, current); {
	case !m.anchored:
		m.cursor = 0
	case i >= 0:
		m.top, m.cursor = m.top+i-m.cursor, i
	default:
		m.move(0)
	}
}

func (m *Model) compare(a, b *row) int {
	if m.order > 0 && a.usable() != b.usable() {
		if a.usable() {
			return -1
		}
		return 1
	}
	order := columns[m.order].compare(a, b)
	if m.reversed {
		order = -order
	}
	if order != 0 {
		return order
	}
	return cmp.Compare(a.path, b.path)
}

func (m *Model) reveal() {
	height := m.listHeight()
	m.top = max(min(max(m.top, m.cursor-height+1), m.cursor, len(m.shown)-height), 0)
}
