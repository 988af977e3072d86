package terminal

import (
	"context"
	"io"
	"os"
	"sync/atomic"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/term"
)

const (
	// The alternate screen, no cursor, no wrapping, reports of mouse clicks and drags, and bracketed paste.
	enterScreen = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?1002h\x1b[?1006h\x1b[?2004h"
	leaveScreen = "\x1b[m\x1b[?2004l\x1b[?1006l\x1b[?1002l\x1b[?7h\x1b[?25h\x1b[?1049l"

	// bytesPerSecond leaves room on a 1 Mbit/s link, so that frames never queue on it.
	bytesPerSecond = 115_000
	shortestFrame  = 8 * time.Millisecond
)

// frame is lines of text with escape sequences for colour.
type frame struct {
	text          string
	width, height int
	whole         bool // what the terminal shows is not to be trusted
}

// paintedMsg says that a job of the painter is done.
type paintedMsg struct {
	carried time.Time // when a slow link will have carried all that was written
	resumed bool      // the terminal was away, and may have changed
}

// console is the modes of the process's own terminal.
type console struct {
	cooked   *term.State
	released atomic.Bool
}

func (c *console) release() {
	if !c.released.Swap(true) {
		_ = term.Restore(int(os.Stdin.Fd()), c.cooked) // the terminal may be gone
	}
}

func (c *console) take() {
	c.released.Store(false)
	_, _ = term.MakeRaw(int(os.Stdin.Fd())) // a terminal that is gone is noticed by the reader
}

// painter does all the writing, in a goroutine of its own, so that a slow terminal holds up no key.
type painter struct {
	out       io.Writer
	console   *console // nil if out is no terminal
	questions *questions

	screen  Screen
	carried time.Time
	entered bool
}

func (p *painter) write(data []byte) {
	if now := time.Now(); now.After(p.carried) {
		p.carried = now
	}
	p.carried = p.carried.Add(max(time.Duration(len(data))*time.Second/bytesPerSecond, shortestFrame))
	_, _ = p.out.Write(data) // a terminal that is gone is noticed by the reader
}

func (p *painter) enter(questions string) {
	if questions != "" {
		questions += askAttributes
		p.questions.asked()
	}
	p.entered = true
	p.write([]byte(enterScreen + questions))
}

func (p *painter) leave() {
	if p.entered {
		p.entered = false
		p.write([]byte(leaveScreen))
	}
}

func (p *painter) paint(f frame) tea.Msg {
	if f.whole {
		p.screen = Screen{}
	}
	if changes := p.screen.Changes(f.text, f.width, f.height); len(changes) > 0 && p.entered {
		p.write(changes)
	}
	return paintedMsg{carried: p.carried}
}

// suspend hands the terminal back as it was, and takes it again when the program is continued.
func (p *painter) suspend(ctx context.Context, wholeJob bool) tea.Msg {
	p.questions.settle()
	p.leave()
	p.console.release()
	stop(wholeJob)
	return p.resume(ctx)
}

// resume also follows a SIGSTOP, which gives no warning: the shell has changed the modes meanwhile.
func (p *painter) resume(ctx context.Context) tea.Msg {
	p.entered = false
	p.console.released.Store(true)
	if awaitForeground(ctx) {
		p.console.take()
		p.enter("")
	}
	return paintedMsg{resumed: true}
}
