package terminal

import (
	"context"
	"io"
	"os"
	"slices"
	"sync/atomic"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/term"

	"holterm/ui/internal/theme"
)

const (
	// The alternate screen, no cursor, no wrapping, reports of mouse clicks and drags, and bracketed paste.
	enterScreen = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?1002h\x1b[?1006h\x1b[?2004h"
	leaveScreen = "\x1b[m\x1b[?2004l\x1b[?1006l\x1b[?1002l\x1b[?7h\x1b[?25h\x1b[?1049l"

	// bytesPerSecond leaves room on a 1 Mbit/s link, so that frames never queue on it.
	bytesPerSecond = 115_000
	shortestFrame  = 8 * time.Millisecond
	// On a slow link a drawing moves in characters, and is sent as a picture when it has rested this long.
	rest = 250 * time.Millisecond

	// The terminal shows what lies between these two all at once, if it knows them.
	beginUpdate, endUpdate = "\x1b[?2026h", "\x1b[?2026l"
)

// frame is lines of text with escape sequences for colour and for drawings.
type frame struct {
	theme         theme.Theme
	ask           string // questions to send with it
	text          string
	width, height int
	whole         bool // what the terminal shows is not to be trusted
}

// paintedMsg says that a job of the painter is done.
type paintedMsg struct {
	carried time.Time // when a slow link will have carried all that was written
	fenced  bool      // it has been carried anyway, once the terminal owes no answer
	sharpen time.Time // when to paint again, if a drawing was left in characters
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

	screen          Screen
	carried         time.Time
	moved           time.Time // when the last change to a drawing was carried
	fenced, entered bool
}

func (p *painter) write(data []byte) {
	if _, owed, _ := p.questions.state(); time.Now().After(p.carried) || p.fenced && !owed {
		p.carried = time.Now()
	}
	p.carried, p.fenced = p.carried.Add(max(time.Duration(len(data))*time.Second/bytesPerSecond, shortestFrame)), false
	_, _ = p.out.Write(data) // a terminal that is gone is noticed by the reader
}

// ask writes data and then [askAttributes], whose answer tells that it has all arrived.
func (p *painter) ask(data []byte, picture bool) {
	if _, owed, _ := p.questions.state(); p.fenced && !owed {
		p.carried = time.Time{}
	}
	p.questions.asked(picture)
	p.write(append(data, askAttributes...))
	p.fenced, _, _ = p.questions.state()
}

func (p *painter) enter(questions string) {
	if p.entered = true; questions == "" {
		p.write([]byte(enterScreen))
	} else {
		p.ask([]byte(enterScreen+questions), false)
	}
}

func (p *painter) leave() {
	if !p.entered {
		return
	}
	if p.screen.out = nil; len(p.screen.pictures) > 0 {
		p.screen.wipe()
	}
	p.entered = false
	p.write(append(p.screen.out, leaveScreen...))
}

func (p *painter) paint(f frame) tea.Msg {
	if !p.entered {
		return paintedMsg{}
	}
	answers, _, quick := p.questions.state()
	before := p.screen.wanted
	sentPicture := p.screen.change(f, quick || time.Since(p.moved) >= rest)
	changes := p.screen.out
	if sentPicture {
		changes = slices.Concat([]byte(beginUpdate), changes, []byte(endUpdate))
	}
	switch {
	case answers && (sentPicture || f.ask != ""):
		p.ask(append(changes, f.ask...), sentPicture)
	case len(changes) > 0:
		p.write(changes)
	}
	if len(p.screen.wanted) > 0 && !slices.Equal(before, p.screen.wanted) {
		p.moved = p.carried
	}
	done := paintedMsg{carried: p.carried, fenced: p.fenced}
	if len(p.screen.pictures) < len(p.screen.wanted) {
		done.sharpen = p.moved.Add(rest)
	}
	return done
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
