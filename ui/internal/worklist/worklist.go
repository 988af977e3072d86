// Package worklist lists the recordings of a folder to choose from, and analyses
// them in the background.
package worklist

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/page"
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

// Keys are those of the worklist, for its help and the manual.
func Keys() []key.Binding {
	return []key.Binding{
		page.Bind("enter", "open", "enter"),
		page.Bind("↑↓", "choose", "up", "k", "down", "j"),
		page.Bind("/", "find by name", "/"),
		page.Bind("f", "filter", "f"),
		page.Bind("s", "sort", "s"),
		page.Bind("S", "reverse the order", "S"),
		page.Bind("n p", "next or previous recording to review", "n", "p"),
		page.Bind("H L", "page up or down", "H", "pgup", "L", "pgdown"),
		page.Bind("Home End", "first or last", "home", "end"),
		page.Bind("esc", "show all again", "esc"),
		page.Bind("?", "help", "?"),
		page.Bind("q", "quit", "q", "ctrl+c"),
	}
}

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

func (m *Model) press(pressed tea.KeyMsg) tea.Cmd {
	m.failure = ""
	name := pressed.String()
	switch {
	case name == "ctrl+c":
		return tea.Quit
	case m.helping && name != "q":
		m.helping = false
		return nil
	case m.typing && m.edit(pressed):
		return nil
	}
	switch name {
	case "q":
		return tea.Quit
	case "enter":
		return m.open()
	case "?":
		m.helping = true
	case "/":
		m.typing = true
	case "esc":
		m.filter, m.subset = "", 0
		m.arrange()
	case "f":
		m.subset = (m.subset + 1) % len(subsets)
		m.arrange()
	case "s":
		m.sortBy((m.order+1)%len(columns), false)
	case "S":
		m.sortBy(m.order, !m.reversed)
	case "n":
		m.nextToReview(1)
	case "p":
		m.nextToReview(-1)
	default:
		m.navigate(name)
	}
	return nil
}

func (m *Model) navigate(name string) {
	switch name {
	case "up", "k":
		m.move(-1)
	case "down", "j":
		m.move(1)
	case "pgup", "H":
		m.move(-m.listHeight())
	case "pgdown", "L":
		m.move(m.listHeight())
	case "home":
		m.move(-len(m.shown))
	case "end":
		m.move(len(m.shown))
	}
}

// edit takes a key for the name that is being typed. Arrows go on to the list.
func (m *Model) edit(pressed tea.KeyMsg) (taken bool) {
	switch pressed.Type {
	case tea.KeyRunes:
		m.filter += string(pressed.Runes)
	case tea.KeySpace:
		m.filter += " "
	case tea.KeyBackspace, tea.KeyCtrlH:
		letters := []rune(m.filter)
		m.filter = string(letters[:max(len(letters)-1, 0)])
	case tea.KeyCtrlU:
		m.filter = ""
	case tea.KeyEsc:
		m.filter, m.typing = "", false
	case tea.KeyEnter:
		m.typing = false
		return len(m.shown) != 1 // the only match opens at once
	default:
		return false
	}
	m.arrange()
	return true
}

func (m *Model) point(mouse tea.MouseMsg) tea.Cmd {
	i := m.top + mouse.Y - listTop
	switch {
	case mouse.Button == tea.MouseButtonWheelUp:
		m.move(-3)
	case mouse.Button == tea.MouseButtonWheelDown:
		m.move(3)
	case mouse.Action != tea.MouseActionPress || m.helping:
	case mouse.Y == listTop-1:
		order := m.columnAt(mouse.X)
		m.sortBy(order, order == m.order && !m.reversed)
	case i < m.top || i >= min(len(m.shown), m.top+m.listHeight()):
	case i == m.cursor:
		return m.open()
	default:
		m.move(i - m.cursor)
	}
	return nil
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
		if m.shown[i].usable() && m.shown[i].Unreviewed > 0 {
			m.move(i - m.cursor)
			return
		}
	}
	m.failure = "No recording in this list has episodes to review."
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
