package worklist

import (
	"runtime"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
)

// found is the folder's listing.
type found struct {
	rows []*row
	err  error
}

// batch is work on some rows: first a request, then its answer.
type batch struct {
	stage stage // lookingUp or analysing
	rows  []*row
	// entries are for the first rows, as many as there was time for.
	entries []answer
}

type answer struct {
	Entry
	known bool
}

// A batch ends after this time, so that the screen follows the work without being
// redrawn for each recording, and the work follows the screen.
const batchTime = 150 * time.Millisecond

// analysts leaves a core to the screen, and some to others on a shared server.
func analysts() int { return min(max(runtime.GOMAXPROCS(0)-1, 1), 4) }

func (m *Model) find() tea.Cmd {
	catalogue := m.catalogue
	return func() tea.Msg {
		paths, err := catalogue.Find()
		rows := make([]*row, len(paths))
		for i, path := range paths {
			name := ecg.Printable(catalogue.Name(path))
			rows[i] = &row{path: path, name: name, lowerName: strings.ToLower(name)}
		}
		return found{rows, err}
	}
}

// takeFound keeps the rows that were there before, so that their figures stay on screen.
func (m *Model) takeFound(f found) {
	m.finding = false
	if f.err != nil {
		m.failure = f.err.Error()
	}
	old := make(map[string]*row, len(m.rows))
	for _, r := range m.rows {
		old[r.path] = r
	}
	for i, r := range f.rows {
		if kept, ok := old[r.path]; ok {
			f.rows[i] = kept
		}
		m.longestName = max(m.longestName, len(r.name))
	}
	m.rows = f.rows
	m.arrange()
}

// work starts what there is room for.
func (m *Model) work() tea.Cmd {
	var cmds []tea.Cmd
	if m.chosen != "" {
		return nil
	}
	if m.lookups == 0 {
		if b := m.claim(toLookUp, lookingUp, m.listHeight(), 512); len(b.rows) > 0 {
			m.lookups++
			cmds = append(cmds, m.run(b))
		}
	}
	for m.analyses < analysts() {
		b := m.claim(toAnalyse, analysing, 1, 32)
		if len(b.rows) == 0 {
			break
		}
		m.analyses++
		cmds = append(cmds, m.run(b))
	}
	return tea.Batch(cmds...)
}

// claim takes rows from a stage: those on screen if there are any, from the
// cursor down, and else those below, those above, and the hidden ones.
func (m *Model) claim(from, to stage, mostOnScreen, mostElsewhere int) batch {
	b := batch{stage: to}
	take := func(most int, lists ...[]*row) {
		for _, list := range lists {
			for _, r := range list {
				if r.stage == from && len(b.rows) < most {
					r.stage, b.rows = to, append(b.rows, r)
				}
			}
		}
	}
	end := min(m.top+m.listHeight(), len(m.shown))
	if take(mostOnScreen, m.shown[m.cursor:end], m.shown[m.top:m.cursor]); len(b.rows) == 0 {
		take(mostElsewhere, m.shown[end:], m.rows)
	}
	return b
}

func (m *Model) run(b batch) tea.Cmd {
	ctx, catalogue := m.ctx, m.catalogue
	return func() tea.Msg {
		began := time.Now()
		for _, r := range b.rows {
			// Another reviewer's worklist may have analysed it meanwhile.
			entry, known := catalogue.Lookup(r.path)
			if !known && b.stage == analysing {
				entry, known = catalogue.Analyse(ctx, r.path), true
			}
			if ctx.Err() != nil {
				return nil
			}
			if b.entries = append(b.entries, answer{entry, known}); time.Since(began) > batchTime {
				break
			}
		}
		return b
	}
}

func (m *Model) takeBatch(b batch) {
	waiting := toAnalyse
	if b.stage == lookingUp {
		m.lookups--
		waiting = toLookUp
	} else {
		m.analyses--
	}
	for i, r := range b.rows {
		switch {
		case i >= len(b.entries):
			r.stage = waiting
		case b.entries[i].known:
			r.Entry, r.known, r.stage = b.entries[i].Entry, true, settled
		default:
			r.Entry, r.known, r.stage = Entry{}, false, toAnalyse
		}
	}
	if m.order > 0 || m.subset > 0 {
		m.arrange()
	}
}
