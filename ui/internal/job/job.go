// Package job runs a page's slow work in commands.
package job

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/page"
)

// Job keeps a value that takes too long to work out in Update. At most one is
// under way, so a held key skips what it has passed rather than queueing it, and
// the last value stays until the next arrives. Closing the page cancels the work
// and drops the value.
type Job[K comparable, T any] struct {
	// Key says what Value and Err were worked out for, once Ready.
	Key   K
	Value T
	Err   error
	Ready bool

	shown   bool
	running *run
}

type run struct{ cancel context.CancelFunc }

type finished[K comparable, T any] struct {
	run   *run
	key   K
	value T
	err   error
}

// Update is [Job.Receive], then [Job.Want].
func (j *Job[K, T]) Update(msg tea.Msg, key K, work func(context.Context) (T, error)) tea.Cmd {
	j.Receive(msg)
	return j.Want(key, work)
}

// Receive must get each of the page's messages. It reports whether a value arrived.
func (j *Job[K, T]) Receive(msg tea.Msg) bool {
	switch msg := msg.(type) {
	case page.Changed:
		j.shown = true
	case page.Closed:
		j.Cancel()
		*j = Job[K, T]{}
	case finished[K, T]:
		if msg.run == j.running {
			j.Key, j.Value, j.Err, j.Ready, j.running = msg.key, msg.value, msg.err, true, nil
			return true
		}
	}
	return false
}

// Want starts work, if the page is shown, none is under way and the value is not that of key.
func (j *Job[K, T]) Want(key K, work func(context.Context) (T, error)) tea.Cmd {
	if !j.shown || j.Running() || j.Ready && j.Key == key {
		return nil
	}
	ctx, cancel := context.WithCancel(context.Background())
	started := &run{cancel}
	j.running = started
	return func() tea.Msg {
		defer cancel()
		value, err := work(ctx)
		return finished[K, T]{run: started, key: key, value: value, err: err}
	}
}

// Running reports whether work is under way.
func (j *Job[K, T]) Running() bool { return j.running != nil }

// Cancel gives up the work that is under way.
func (j *Job[K, T]) Cancel() {
	if j.Running() {
		j.running.cancel()
		j.running = nil
	}
}
