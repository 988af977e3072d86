package reading

import (
	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/page"
)

// job keeps a value that takes too long to work out in Update. At most one is
// under way, so a held key skips what it has passed rather than queueing it, and
// the last value stays on screen until the next arrives.
type job[K comparable, T any] struct {
	// key says what value and err were worked out for, once ready.
	key   K
	value T
	err   error
	ready bool

	shown, running bool
}

type finished[K comparable, T any] struct {
	job   *job[K, T]
	key   K
	value T
	err   error
}

// update gets each of its page's messages. While the page is shown, it starts
// work unless the value is already that of key.
func (j *job[K, T]) update(msg tea.Msg, key K, work func() (T, error)) tea.Cmd {
	switch msg := msg.(type) {
	case page.Changed:
		j.shown = true
	case page.Closed:
		j.shown, j.ready = false, false
	case finished[K, T]:
		if msg.job == j {
			j.key, j.value, j.err, j.ready, j.running = msg.key, msg.value, msg.err, j.shown, false
		}
	}
	if !j.shown || j.running || j.ready && j.key == key {
		return nil
	}
	j.running = true
	return func() tea.Msg {
		value, err := work()
		return finished[K, T]{job: j, key: key, value: value, err: err}
	}
}

// instead is what to show while there is no value.
func (j *job[K, T]) instead(scene page.Scene) (view string, missing bool) {
	if j.ready && j.err != nil {
		return cannotRead(scene, j.err), true
	}
	return "", !j.ready
}
