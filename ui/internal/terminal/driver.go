package terminal

import (
	"fmt"
	"runtime/debug"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/theme"
)

// Crash is a panic in a model or one of its commands.
type Crash struct {
	Cause string
	Stack []byte
}

func (c *Crash) Error() string { return "internal error: " + c.Cause }

type (
	// paintedMsg says that a frame is written, and when a slow link will have carried it.
	paintedMsg struct{ carried time.Time }
	// wakeMsg says that the time has come.
	wakeMsg struct{}
)

const (
	// A key this long after the last is no repeat of a held one. Its frame need
	// not wait for the link, unless that is further behind than mostBacklog.
	singleKeyGap = 75 * time.Millisecond
	mostBacklog  = 150 * time.Millisecond
)

// driver stands between Bubble Tea and a model. It draws the model only when
// the last frame has gone out, so a burst of keys costs one frame.
type driver struct {
	model  tea.Model
	theme  theme.Theme
	size   tea.WindowSizeMsg
	frames chan frame

	painting, stale, repaint bool
	urgent, waking           bool
	carried, lastKey         time.Time
	crash                    *Crash
}

func (d *driver) Init() (cmd tea.Cmd) {
	defer d.catch(&cmd)
	cmd = tea.Batch(d.model.Init(), d.send(d.size))
	return guard(tea.Batch(cmd, d.draw()))
}

func (d *driver) Update(msg tea.Msg) (self tea.Model, cmd tea.Cmd) {
	self = d
	defer d.catch(&cmd)
	switch msg := msg.(type) {
	case *Crash:
		d.crash = msg
		return d, tea.Quit
	case paintedMsg:
		d.painting, d.carried = false, msg.carried
	case wakeMsg:
		d.waking = false
	case theme.Background:
		d.theme.Background = msg
		cmd = d.send(d.theme)
	case tea.WindowSizeMsg:
		d.size, d.repaint = msg, true
		cmd = d.send(msg)
	case tea.KeyMsg:
		d.repaint = d.repaint || msg.Type == tea.KeyCtrlL
		d.urgent, d.lastKey = d.urgent || time.Since(d.lastKey) > singleKeyGap, time.Now()
		for _, single := range singleKeys(msg) {
			cmd = tea.Batch(cmd, d.send(single))
		}
	default:
		cmd = d.send(msg)
	}
	return d, guard(tea.Batch(cmd, d.draw()))
}

// View is empty because frames go to the painter.
func (d *driver) View() string { return "" }

func (d *driver) send(msg tea.Msg) (cmd tea.Cmd) {
	d.model, cmd = d.model.Update(msg)
	d.stale = true
	return cmd
}

// draw hands over a frame, or gives the command that wakes the driver when it may.
func (d *driver) draw() tea.Cmd {
	if d.painting || !d.stale || d.crash != nil {
		return nil
	}
	if backlog := time.Until(d.carried); backlog > 0 && (!d.urgent || backlog > mostBacklog) {
		if d.waking {
			return nil
		}
		d.waking = true
		return tea.Tick(backlog, func(time.Time) tea.Msg { return wakeMsg{} })
	}
	d.frames <- frame{text: d.theme.Spell(d.model.View()), width: d.size.Width, height: d.size.Height, whole: d.repaint}
	d.painting, d.stale, d.repaint, d.urgent = true, false, false, false
	return nil
}

// singleKeys undoes what happens to keys that arrive together: letters come as
// one message, and a key after esc comes as that key with alt.
func singleKeys(msg tea.KeyMsg) []tea.KeyMsg {
	var keys []tea.KeyMsg
	if msg.Alt {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyEsc})
	}
	switch msg.Type {
	case tea.KeyRunes:
	case tea.KeyCtrlJ:
		return append(keys, tea.KeyMsg{Type: tea.KeyEnter})
	default:
		return append(keys, tea.KeyMsg{Type: msg.Type, Runes: msg.Runes})
	}
	for _, r := range msg.Runes {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
	}
	return keys
}

func (d *driver) catch(cmd *tea.Cmd) {
	if cause := recover(); cause != nil {
		d.crash, *cmd = &Crash{Cause: fmt.Sprint(cause), Stack: debug.Stack()}, tea.Quit
	}
}

// guard turns a panic in a command into a message.
func guard(cmd tea.Cmd) tea.Cmd {
	if cmd == nil {
		return nil
	}
	return func() (msg tea.Msg) {
		defer func() {
			if cause := recover(); cause != nil {
				msg = &Crash{Cause: fmt.Sprint(cause), Stack: debug.Stack()}
			}
		}()
		msg = cmd()
		if batch, ok := msg.(tea.BatchMsg); ok {
			for i := range batch {
				batch[i] = guard(batch[i])
			}
		}
		return msg
	}
}
