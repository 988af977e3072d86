package viewer

import (
	"errors"
	"reflect"
	"slices"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
)

// editor is the state of editing. One edit at a time is written, off Update,
// and nothing of it shows until it is on disk.
type editor struct {
	on bool
	// saving is the write under way. It runs once, whoever calls it.
	saving tea.Cmd
	// moves says that it may move the cursor when it is done.
	moves bool
	// saved and failed tell of the latest edit.
	saved, failed bool
	lost          int
	lastLoss      error
	// finishKey is the key that put the calipers down, and ends the stretch between them.
	finishKey string
	others    []*review.Review
}

func (e editor) state(s page.Scene) string {
	switch {
	case e.saving != nil:
		return s.Theme.Paint(theme.Dim, "saving…")
	case e.failed:
		return s.Theme.Paint(theme.Badge, " NOT SAVED ")
	case s.Review.ReadOnly() != "":
		return s.Theme.Paint(theme.Badge, " read-only ")
	case e.saved:
		return s.Theme.Paint(theme.Good, "saved ✓")
	}
	return ""
}

func (m *Model) reviewKeys() pane.Keys {
	return pane.Keys{Title: "Review", Actions: []pane.Action{
		pane.Pair("u U", "undo or redo", m.undo, "u", "U"),
		pane.On("G", "history of the review", m.opener(m.history), "G"),
		pane.On("R", "write the report as a PDF", m.writeReport, "R").Hinted("report"),
	}}
}

func (m *Model) decisionKeys() pane.Keys {
	decide := func(then func() tea.Cmd) func(int) tea.Cmd {
		return func(direction int) tea.Cmd {
			then := then
			if e, _ := m.scene.Episode(); then == nil && m.scene.Unreviewed() == 1 && e.Status == review.Unreviewed {
				then = m.nextUnreviewed // to say that this was the last
			}
			return m.onSelected(func(e review.Episode) tea.Cmd {
				if direction > 0 {
					return m.apply(review.Accept{Episode: e}, then)
				}
				return m.apply(review.Reject{Episode: e}, then)
			})()
		}
	}
	return pane.Keys{Title: "Editing: decide", Actions: []pane.Action{
		pane.Pair("a x", "accept or reject the episode", decide(nil), "x", "a").Hinted("accept, reject"),
		pane.Pair("A X", "the same, then the next unreviewed", decide(m.nextUnreviewed), "X", "A").Hinted("and next"),
		pane.On(`"`, "write a note on the episode", m.onSelected(m.askNote), `"`),
	}}
}

func (m *Model) toggleEditing() tea.Cmd {
	if m.editor.on || m.scene.Review.ReadOnly() == "" {
		m.editor.on = !m.editor.on
		return nil
	}
	return m.inOrder(func(r *review.Review, _ analysis.Params) update {
		r.Refresh() // the other viewer may have gone
		return func(m *Model) tea.Cmd {
			if m.editor.on = r.ReadOnly() == ""; !m.editor.on {
				m.refuse("Cannot edit: %s", r.ReadOnly())
			}
			return m.reviewChanged()
		}
	})
}

// watchReadOnly follows the other viewer's edits, until it lets go of the review.
func (m *Model) watchReadOnly() tea.Cmd {
	r := m.scene.Review
	if r.ReadOnly() == "" || r.Damage() != nil {
		return nil
	}
	return tea.Tick(2*time.Second, func(time.Time) tea.Msg {
		r.Refresh()
		return update(func(m *Model) tea.Cmd { return tea.Batch(m.reviewChanged(), m.watchReadOnly()) })
	})
}

// inOrder runs work on the review off Update. The keys that follow wait for it.
func (m *Model) inOrder(work func(*review.Review, analysis.Params) update) tea.Cmd {
	r, params := m.scene.Review, m.scene.Request.Params
	if m.scene.Result != nil {
		params = m.scene.Result.Params // those behind what is on screen
	}
	finished := false
	m.editor.saving = sync.OnceValue(func() tea.Msg {
		finish := work(r, params)
		return update(func(m *Model) tea.Cmd {
			if finished {
				return nil
			}
			finished, m.editor.saving, m.editor.moves = true, nil, false
			return finish(m)
		})
	})
	return m.editor.saving
}

// apply saves an edit and then, if it succeeded, calls then.
func (m *Model) apply(edit review.Edit, then func() tea.Cmd) tea.Cmd {
	m.editor.moves = then != nil
	return m.inOrder(func(r *review.Review, params analysis.Params) update {
		var entry review.Entry
		err := r.Apply(edit, params)
		if history := r.History(); err == nil && len(history) > 0 {
			entry = history[len(history)-1]
		}
		return func(m *Model) tea.Cmd { return m.edited(entry, err, then) }
	})
}

func (m *Model) undo(direction int) tea.Cmd {
	m.editor.moves = true
	return m.inOrder(func(r *review.Review, params analysis.Params) update {
		step := r.Undo
		if direction > 0 {
			step = r.Redo
		}
		entry, err := step(params)
		return func(m *Model) tea.Cmd {
			return m.edited(entry, err, func() tea.Cmd { return m.reveal(entry.At) })
		}
	})
}

// reveal goes to where something was undone or redone, unless that is the selected episode.
func (m *Model) reveal(at time.Duration) tea.Cmd {
	holds := func(e review.Episode) bool { return e.Start-time.Millisecond <= at && at <= e.End+time.Millisecond }
	if e, ok := m.scene.Episode(); at < 0 || ok && holds(e) && e.Contains(m.scene.Cursor) {
		return nil
	}
	if i := slices.IndexFunc(m.scene.Episodes, holds); i >= 0 {
		m.scene.Selected = i
		m.focus(m.scene.Episodes[i].Lead)
	}
	return m.goTo(at)
}

func (m *Model) edited(entry review.Entry, err error, then func() tea.Cmd) tea.Cmd {
	m.editor.saved = err == nil
	switch {
	case errors.Is(err, review.ErrNotSaved):
		m.editor.failed, m.editor.lost, m.editor.lastLoss = true, m.editor.lost+1, err
		return m.fail(err)
	case err != nil:
		return m.refuse("No change: %v.", err)
	}
	m.editor.failed = false
	m.say("%s", entry.Text)
	cmd := m.reviewChanged()
	if then != nil {
		cmd = tea.Batch(cmd, then())
	}
	return cmd
}

// reviewChanged shows the review as it now is, and reruns the analysis if that depends on the change.
func (m *Model) reviewChanged() tea.Cmd {
	r, asked := m.scene.Review, m.scene.Request
	cmd := m.overlay()
	if !reflect.DeepEqual(r.Corrections(), asked.Corrections) ||
		asked.Params.Training == analysis.TrainReview && !slices.Equal(r.Decisions(), asked.Decisions) {
		cmd = tea.Batch(cmd, m.analyse())
	}
	return cmd
}

// onSelected makes an action that needs a selected episode.
func (m *Model) onSelected(do func(review.Episode) tea.Cmd) func() tea.Cmd {
	return func() tea.Cmd {
		e, ok := m.scene.Episode()
		if !ok {
			return m.refuse("No episode is selected: press n.")
		}
		return do(e)
	}
}

func (m *Model) askNote(e review.Episode) tea.Cmd {
	m.prompt = pane.NewPrompt(m.scene.Theme, "Note:", e.Note)
	m.prompt.Explain = func(string) string { return "enter keeps it, esc cancels; an empty note removes it" }
	m.prompt.Accept = func(text string) (tea.Cmd, error) {
		return m.apply(review.SetNote{Episode: e, Text: ecg.Printable(text)}, nil), nil
	}
	return nil
}
