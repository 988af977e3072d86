// Package edit is the part of the viewer that writes the review, with the keys that correct episodes and what is measured.
package edit

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
	"holterm/ui/internal/viewer/desk"
)

// Part owns the journal. One edit at a time is written, off Update, and nothing of it shows until it is on disk.
type Part struct {
	desk.Desk
	// Report writes the printed report of a scene.
	Report func(io.Writer, page.Scene) error

	on            bool
	bound         bound
	saving        tea.Cmd // the write under way; it runs once, whoever calls it
	moves         bool    // it may move the cursor when it is done
	saved, failed bool    // of the latest edit
	lost          int
	lastLoss      error
	reports       []string // the paths of those written
}

// Saving is the write under way, or nil, and whether it may move the cursor.
func (p *Part) Saving() (write tea.Cmd, moves bool) { return p.saving, p.moves }

// Notes are what the user should still be told when the viewer has closed.
func (p *Part) Notes() (notes []string) {
	if p.lost > 0 {
		notes = append(notes, fmt.Sprintf("warning: %s could not be written; the last was %v", digest.Count(p.lost, "edit"), p.lastLoss))
	}
	for _, path := range p.reports {
		notes = append(notes, "wrote "+path)
	}
	return notes
}

// Show implements [desk.Part].
func (p *Part) Show(s *page.Scene) { s.Editing, s.Holding = p.on, p.bound.held != none }

// Tell implements [desk.Part].
func (p *Part) Tell(status *desk.Status) {
	s := p.Scene()
	switch status.Reports = p.reports; {
	case p.bound.moved:
		status.Saved = s.Theme.Paint(theme.Dim, "enter saves")
	case p.saving != nil:
		status.Saved = s.Theme.Paint(theme.Dim, "saving…")
	case p.failed:
		status.Saved = s.Theme.Paint(theme.Badge, " NOT SAVED ")
	case s.Review.ReadOnly() != "":
		status.Saved = s.Theme.Paint(theme.Badge, " read-only ")
	case p.saved:
		status.Saved = s.Theme.Paint(theme.Good, "saved ✓")
	}
	if status.Warnings = append(status.Warnings, s.Review.Warnings()...); p.failed {
		status.Warnings = append(status.Warnings, "The last edit was "+p.lastLoss.Error())
	}
	if s.Holding {
		status.Doing = desk.Said{Text: p.describeBound(), Ink: theme.Accent}
	}
}

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys {
	return []desk.Keys{p.shapeKeys(), p.boundKeys(), p.correctionKeys(),
		{Title: "General", Actions: []pane.Action{pane.On("e", "editing on or off", p.toggleEditing, "e").Hinted("edit")}},
		{Title: "Review", Needs: desk.Latest, Actions: []pane.Action{
			pane.Pair("u U", "undo or redo", p.undo, "u", "U"),
			pane.On("G", "history of the review", p.Opener(p.history), "G").InMenu(),
			pane.On(`\`, "points, references and shifts set by hand", p.Opener(p.setByHand), `\`),
			pane.On("R", "write the report as a PDF", p.writeReport, "R").Hinted("report").InMenu(),
		}}}
}

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case desk.Opened:
		return p.watchReadOnly()
	case page.Edit:
		return p.prepare(func() (review.Edit, error) { return msg.Edit, nil }, msg.Then)
	case desk.Prepare:
		return p.prepare(msg, nil)
	case desk.Grab:
		return p.grab(msg)
	case desk.Drag:
		if msg.LetGo {
			return p.release()
		}
		return p.drag(msg.To)
	case desk.Analysed, desk.Reviewed:
		if p.Scene().Selected < 0 {
			p.bound = bound{}
		}
	}
	return nil
}

func (p *Part) toggleEditing() tea.Cmd {
	if p.on || p.Scene().Review.ReadOnly() == "" {
		p.on = !p.on
		return nil
	}
	return p.inOrder(func(r *review.Review, _ analysis.Params) desk.Then {
		r.Refresh() // the other viewer may have gone
		return func() tea.Cmd {
			if p.on = r.ReadOnly() == ""; !p.on {
				p.Refuse("Cannot edit: %s", r.ReadOnly())
			}
			return p.Ask(desk.Reviewed{})
		}
	})
}

// watchReadOnly follows the other viewer's edits, until it lets go of the review.
func (p *Part) watchReadOnly() tea.Cmd {
	r := p.Scene().Review
	if r.ReadOnly() == "" || r.Damage() != nil {
		return nil
	}
	return tea.Tick(2*time.Second, func(time.Time) tea.Msg {
		r.Refresh()
		return desk.Then(func() tea.Cmd { return tea.Batch(p.Ask(desk.Reviewed{}), p.watchReadOnly()) })
	})
}

// inOrder runs work on the review off Update. The keys that follow wait for it.
func (p *Part) inOrder(work func(*review.Review, analysis.Params) desk.Then) tea.Cmd {
	r, params := p.Scene().Review, p.Scene().Request.Params
	if p.Scene().Result != nil {
		params = p.Scene().Result.Params // those behind what is on screen
	}
	finished := false
	p.saving = sync.OnceValue(func() tea.Msg {
		finish := work(r, params)
		return desk.Then(func() tea.Cmd {
			if finished {
				return nil
			}
			finished, p.saving, p.moves = true, nil, false
			return finish()
		})
	})
	return p.saving
}

// apply saves an edit and then, if it succeeded, calls then.
func (p *Part) apply(edit review.Edit, then func() tea.Cmd) tea.Cmd {
	return p.Ask(page.Edit{Edit: edit, Then: then})
}

func (p *Part) prepare(prepare desk.Prepare, then func() tea.Cmd) tea.Cmd {
	switch {
	case !p.on:
		return p.Refuse("Editing is off: press e first.")
	case p.saving != nil:
		return p.Refuse("No change: the edit before it is still being saved.")
	}
	p.moves = then != nil
	return p.inOrder(func(r *review.Review, params analysis.Params) desk.Then {
		var entry review.Entry
		edit, err := prepare()
		if err == nil {
			err = r.Apply(edit, params)
		}
		if history := r.History(); err == nil && len(history) > 0 {
			entry = history[len(history)-1]
		}
		return func() tea.Cmd { return p.edited(entry, err, then) }
	})
}

func (p *Part) undo(direction int) tea.Cmd {
	p.moves = true
	return p.inOrder(func(r *review.Review, params analysis.Params) desk.Then {
		step := r.Undo
		if direction > 0 {
			step = r.Redo
		}
		entry, err := step(params)
		return func() tea.Cmd {
			return p.edited(entry, err, func() tea.Cmd { return p.Ask(desk.Reveal(entry.At)) })
		}
	})
}

func (p *Part) edited(entry review.Entry, err error, then func() tea.Cmd) tea.Cmd {
	p.saved = err == nil
	switch {
	case errors.Is(err, review.ErrNotSaved):
		p.failed, p.lost, p.lastLoss = true, p.lost+1, err
		return p.Fail(err)
	case err != nil:
		return p.Refuse("No change: %v.", err)
	}
	p.failed = false
	p.Say("%s", entry.Text)
	cmd := p.Ask(desk.Reviewed{})
	if then != nil {
		cmd = tea.Batch(cmd, then())
	}
	return cmd
}

func (p *Part) writeReport() tea.Cmd {
	scene, write := p.Scene(), p.Report
	switch {
	case scene.Result == nil:
		return p.Refuse("The report needs the analysis, which failed: i says why.")
	case scene.Blind:
		return p.Refuse("The report shows the machine's findings: end the blind reading with ~ first.")
	}
	p.Say("Writing the report…")
	return p.inOrder(func(r *review.Review, _ analysis.Params) desk.Then {
		path, err := r.Export(".pdf", func(w io.Writer) error { return write(w, scene) })
		return func() tea.Cmd {
			if err != nil {
				return p.Fail(err)
			}
			p.reports = append(p.reports, path)
			// The name comes first, since a long line is cut at the screen's edge.
			if !scene.Outcome.Final() {
				return p.Say("PRELIMINARY report written: %s in %s", filepath.Base(path), filepath.Dir(path))
			}
			return p.Say("Report written: %s in %s", filepath.Base(path), filepath.Dir(path))
		}
	})
}

func (p *Part) history() *pane.Sheet {
	entries := p.Scene().Review.History()
	var lines []string
	for _, e := range entries {
		line := fmt.Sprintf("%3d  %s  %s  %s", e.Number, e.Time.Local().Format("2006-01-02 15:04"), e.User, e.Text)
		if e.Undone {
			line += "  (undone)"
		}
		lines = append(lines, strings.TrimRight(line+"  "+e.Parameters, " "))
	}
	sheet := pane.List("History", "go there", "Nothing has been edited yet. Press e to start.", lines, func(i int) tea.Cmd {
		return tea.Batch(p.Ask(page.Close{}), p.Ask(desk.Reveal(entries[i].At)))
	})
	sheet.Line = max(len(lines)-1, 0)
	return sheet
}
