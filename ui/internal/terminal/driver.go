package terminal

import (
	"fmt"
	"runtime/debug"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/theme"
)

// Crash is a panic in a model or one of its commands.
type Crash struct {
	Cause string
	Stack []byte
}

func (c *Crash) Error() string { return "internal error: " + c.Cause }

// readyMsg says that the link has room for another frame.
type readyMsg struct{}

// driver stands between Bubble Tea and a model. It draws the model only when
// the last frame has gone out, so a burst of keys costs one frame.
type driver struct {
	model  tea.Model
	theme  theme.Theme
	size   tea.WindowSizeMsg
	frames chan frame

	painting, stale, repaint bool
	crash                    *Crash
}

func (d *driver) Init() (cmd tea.Cmd) {
	defer d.catch(&cmd)
	cmd = tea.Batch(d.model.Init(), d.send(d.size))
	d.draw()
	return guard(cmd)
}

func (d *driver) Update(msg tea.Msg) (self tea.Model, cmd tea.Cmd) {
	self = d
	defer d.catch(&cmd)
	switch msg := msg.(type) {
	case *Crash:
		d.crash = msg
		return d, tea.Quit
	case readyMsg:
		d.painting = false
	case theme.Background:
		d.theme.Background = msg
		cmd = d.send(d.theme)
	case tea.WindowSizeMsg:
		d.size, d.repaint = msg, true
		cmd = d.send(msg)
	case tea.KeyMsg:
		d.repaint = d.repaint || msg.Type == tea.KeyCtrlL
		for _, single := range singleKeys(msg) {
			cmd = tea.Batch(cmd, d.send(single))
		}
	default:
		cmd = d.send(msg)
	}
	d.draw()
	return d, guard(cmd)
}

// View is empty because frames go to the painter.
func (d *driver) View() string { return "" }

func (d *driver) send(msg tea.Msg) (cmd tea.Cmd) {
	d.model, cmd = d.model.Update(msg)
	d.stale = true
	return cmd
}

func (d *driver) draw() {
	if d.painting || !d.stale || d.crash != nil {
		return
	}
	d.frames <- frame{text: d.theme.Spell(d.model.View()), width: d.size.Width, height: d.size.Height, whole: d.repaint}
	d.painting, d.stale, d.repaint = true, false, false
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
