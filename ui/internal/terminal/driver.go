package terminal

import (
	"context"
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
	// wakeMsg says that the time has come.
	wakeMsg struct{}
	// stopMsg asks for a suspend, and continuedMsg says that the process may have been stopped.
	stopMsg      struct{ wholeJob bool }
	continuedMsg struct{}
	// leaveMsg is a quit that waits for the terminal's last answer.
	leaveMsg struct{}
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
	ctx      context.Context
	model    tea.Model
	suspends bool
	terminal abilities
	theme    theme.Theme
	size     tea.WindowSizeMsg

	painter *painter
	jobs    chan tea.Cmd // for the painter's goroutine, one at a time
	errands []tea.Cmd    // jobs that come before the next frame

	painting, stale, repaint bool
	urgent, leaving          bool
	last                     paintedMsg
	lastKey, alarm           time.Time
	ask                      string // with the next frame
	crash                    *Crash
}

func newDriver(ctx context.Context, model tea.Model, o Options, p *painter, size tea.WindowSizeMsg) *driver {
	d := &driver{
		ctx: ctx, model: model, suspends: o.Suspends, terminal: abilities{given: o.Theme, choice: o.Graphics}, theme: o.Theme, size: size,
		painter: p, jobs: make(chan tea.Cmd, 1),
	}
	d.measure()
	return d
}

func (d *driver) Init() (cmd tea.Cmd) {
	defer d.catch(&cmd)
	cmd = tea.Batch(d.model.Init(), d.send(d.size), d.retheme())
	return guard(tea.Batch(cmd, d.draw()))
}

// filter takes the messages that Bubble Tea would act on before Update.
func (d *driver) filter(_ tea.Model, msg tea.Msg) tea.Msg {
	switch msg.(type) {
	case tea.SuspendMsg:
		return stopMsg{wholeJob: true}
	case tea.QuitMsg:
		if _, owed, _ := d.painter.questions.state(); owed && !d.leaving {
			return leaveMsg{}
		}
	}
	return msg
}

func (d *driver) Update(msg tea.Msg) (self tea.Model, cmd tea.Cmd) {
	self = d
	if d.leaving {
		return d, nil
	}
	defer d.catch(&cmd)
	switch msg := msg.(type) {
	case *Crash:
		d.crash = msg
		return d, tea.Quit
	case leaveMsg:
		d.leaving = true
		return d, func() tea.Msg { d.painter.questions.settle(); return tea.Quit() }
	case paintedMsg:
		if d.painting, d.last = false, msg; msg.resumed {
			cmd = d.resize(size())
		}
	case wakeMsg:
		d.alarm = time.Time{}
	case stopMsg:
		d.suspend(msg.wholeJob)
	case continuedMsg:
		d.errands = append(d.errands, func() tea.Msg { return d.painter.resume(d.ctx) })
	case tea.WindowSizeMsg:
		cmd = d.resize(msg)
	case tea.KeyMsg:
		cmd = d.press(msg)
	default:
		if d.terminal.learn(msg, d.size) {
			cmd = d.retheme()
		} else {
			d.repaint = d.repaint || msg == tea.ClearScreen()
			cmd = d.send(msg)
		}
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

func (d *driver) press(keys tea.KeyMsg) (cmd tea.Cmd) {
	d.urgent, d.lastKey = d.urgent || time.Since(d.lastKey) > singleKeyGap, time.Now()
	for _, key := range singleKeys(keys) {
		if key.Type == tea.KeyCtrlZ {
			d.suspend(true)
			continue
		}
		d.repaint = d.repaint || key.Type == tea.KeyCtrlL
		cmd = tea.Batch(cmd, d.send(key))
	}
	return cmd
}

func (d *driver) suspend(wholeJob bool) {
	if d.suspends {
		d.errands = append(d.errands, func() tea.Msg { return d.painter.suspend(d.ctx, wholeJob) })
	}
}

// resize also follows a change of font, and so asks for the size of a cell again.
func (d *driver) resize(size tea.WindowSizeMsg) tea.Cmd {
	d.size, d.repaint = size, true
	if d.measure(); d.terminal.mayDraw() {
		d.ask = askCellSize
	}
	return tea.Batch(d.send(size), d.retheme())
}

func (d *driver) measure() {
	if d.painter.console != nil {
		d.terminal.system = cellSize()
	}
}

// retheme tells the model if what is known of the terminal has changed its theme.
func (d *driver) retheme() tea.Cmd {
	t := d.terminal.theme()
	if t == d.theme {
		return nil
	}
	d.theme, d.repaint = t, d.repaint || t.Pixels()
	return d.send(t)
}

// draw hands over a frame, or gives the command that wakes the driver when it may.
func (d *driver) draw() tea.Cmd {
	switch {
	case d.painting, d.crash != nil:
		return nil
	case len(d.errands) > 0:
		d.jobs <- d.errands[0]
		d.painting, d.errands = true, d.errands[1:]
		return nil
	case !d.stale && d.last.sharpen.IsZero():
		return nil
	case !d.stale && time.Until(d.last.sharpen) > 0:
		return d.wakeAt(d.last.sharpen)
	}
	_, owed, _ := d.painter.questions.state()
	if backlog := time.Until(d.last.carried); backlog > 0 && (owed || !d.last.fenced) && (!d.urgent || backlog > mostBacklog) {
		return d.wakeAt(d.last.carried)
	}
	f := frame{text: d.theme.Spell(d.model.View()), theme: d.theme, ask: d.ask, width: d.size.Width, height: d.size.Height, whole: d.repaint}
	d.jobs <- func() tea.Msg { return d.painter.paint(f) }
	d.painting, d.stale, d.repaint, d.urgent, d.ask = true, false, false, false, ""
	return nil
}

// wakeAt gives the command that wakes the driver, unless one will by then.
func (d *driver) wakeAt(when time.Time) tea.Cmd {
	if !d.alarm.IsZero() && !d.alarm.After(when) {
		return nil
	}
	d.alarm = when
	return tea.Tick(time.Until(when), func(time.Time) tea.Msg { return wakeMsg{} })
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
