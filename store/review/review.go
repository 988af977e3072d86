// Package review keeps a person's corrections of a recording in an append-only
// journal, and lays them over the machine's findings. docs/reference/journal.md describes
// the file.
package review

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"holterm/analysis"
)

// Errors that a caller may want to tell apart. Any other error from an edit
// says why the edit makes no sense.
var (
	ErrNotSaved      = errors.New("not saved")
	ErrNothingToUndo = errors.New("nothing to undo")
	ErrNothingToRedo = errors.New("nothing to redo")
)

// Review is one person's review of one recording. It is safe for concurrent
// use, and reading it never waits for the disk.
type Review struct {
	subject subject
	options Options
	// inherited is the journal of an earlier release, as it would be written today.
	inherited []byte
	view      atomic.Pointer[view]

	writing sync.Mutex
	seat    *seat
	journal *journal // nil until the lock is ours
	closed  bool
}

// view is all that can be read of a review at one moment.
type view struct {
	*state
	log
	folder   folder
	readOnly string
	damage   error
	warnings []string
}

// User is the reviewer's name, safe to print.
func (r *Review) User() string { return r.options.User }

// Path is where the journal is, or will be after the first edit.
func (r *Review) Path() string { return r.view.Load().folder.join(r.fileName()) }

// ReadOnly says why the review cannot be edited, and is empty when it can.
func (r *Review) ReadOnly() string { return r.view.Load().readOnly }

// Damage is set when the journal could be read only in part. The review then
// holds the edits before the damage, and is read-only.
func (r *Review) Damage() error { return r.view.Load().damage }

// Warnings are sentences for the user, such as that a torn line was set aside.
func (r *Review) Warnings() []string { return slices.Clone(r.view.Load().warnings) }

// Apply makes an edit, noting the parameters in force. When it returns nil the
// edit is on disk; otherwise the review is as it was.
func (r *Review) Apply(edit Edit, params analysis.Params) error {
	_, err := r.record(params, func(v *view) (change, error) {
		return edit.change(draft{state: v.state, layout: r.subject.layout, untouched: len(v.lines) == 0, newID: ID(fmt.Sprintf("n%d", len(v.lines)+1))})
	})
	return err
}

// Undo takes back the latest edit in force, and returns the step that says so.
func (r *Review) Undo(params analysis.Params) (Entry, error) {
	return r.step(actionUndo, ErrNothingToUndo, params)
}

// Redo brings back the edit that was last undone, unless another was made since.
func (r *Review) Redo(params analysis.Params) (Entry, error) {
	return r.step(actionRedo, ErrNothingToRedo, params)
}

func (r *Review) step(a action, none error, params analysis.Params) (Entry, error) {
	l, err := r.record(params, func(v *view) (change, error) {
		from, _ := v.stacks(a)
		if len(*from) == 0 {
			return change{}, none
		}
		target := v.lines[(*from)[len(*from)-1]-1]
		return change{Action: a, Text: string(a) + ": " + target.Text, At: target.At, Of: target.Number}, nil
	})
	return l.entry(parameterValues(analysis.Defaults())), err
}

// record writes the change that decide works out, and only then shows it.
func (r *Review) record(params analysis.Params, decide func(*view) (change, error)) (line, error) {
	r.writing.Lock()
	defer r.writing.Unlock()
	if err := r.claim(false); err != nil {
		return line{}, fmt.Errorf("%w: %w", ErrNotSaved, err)
	}
	if r.journal == nil {
		// An edit that is refused must not leave an empty journal behind.
		if _, err := decide(r.view.Load()); err != nil {
			return line{}, err
		}
		if err := r.claim(true); err != nil {
			return line{}, fmt.Errorf("%w: %w", ErrNotSaved, err)
		}
	}
	next := *r.view.Load()
	c, err := decide(&next)
	if err != nil {
		return line{}, err
	}
	l := line{
		Number: len(next.lines) + 1, Time: time.Now().UTC().Truncate(time.Millisecond), User: r.options.User,
		change: c, Parameters: parameterValues(params),
	}
	next.done, next.undone = slices.Clone(next.done), slices.Clone(next.undone)
	if err := next.add(l); err != nil {
		return line{}, err
	}
	if err := r.journal.append(l); err != nil {
		return line{}, fmt.Errorf("%w: %w (%s)", ErrNotSaved, err, r.Path())
	}
	next.state = next.log.state()
	r.view.Store(&next)
	return l, nil
}

// Refresh reads the journal again if this review is not the one writing it, and
// ends being read-only if the cause has gone, as when the other viewer has closed.
func (r *Review) Refresh() {
	r.writing.Lock()
	defer r.writing.Unlock()
	_ = r.claim(false) // ReadOnly has the reason
}

// Close gives up the journal. Every edit is on disk already.
func (r *Review) Close() error {
	r.writing.Lock()
	defer r.writing.Unlock()
	defer r.leaveSeat()
	j := r.journal
	r.journal, r.closed = nil, true
	if j == nil {
		return nil
	}
	return j.close()
}
