// Package terminal runs a Bubble Tea model on the whole screen, in a way that
// suits slow links and odd terminals, and restores the terminal on every way out.
//
// It replaces Bubble Tea's renderer, which resends whole lines as fast as keys
// arrive and so falls behind a held key on a slow link. This is all that that
// renderer does, and what becomes of it here:
//
//   - The alternate screen, the hidden cursor, mouse reports and bracketed paste
//     are on while a model runs, so the commands that switch them do nothing.
//   - All four are switched off, and the terminal's modes restored, on the way
//     out and for a suspend; afterwards they are switched on again.
//   - The whole screen is drawn again after a resize, a suspend and [tea.ClearScreen].
//   - Lines are measured in grapheme clusters and cut to the width, and short
//     ones are cleared to their end. Of too many lines, the first are kept.
//   - Escape sequences pass through a frame only if they set colours and styles.
//   - Focus reports, the window's title, [tea.Println], scroll areas and
//     [tea.Exec] are not offered: no view uses them, and holterm starts no program.
package terminal

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"
	"golang.org/x/term"

	"holterm/ui/internal/terminal/noquery"
	"holterm/ui/internal/theme"
)

func init() { noquery.Done() }

// The reasons why the viewer cannot run.
var (
	ErrNoTerminal = errors.New("the viewer needs a terminal: use 'holterm analyze' in a script or a pipe, and 'ssh -t' over SSH")
	ErrDumb       = errors.New("the viewer needs a terminal that can move its cursor, and TERM=dumb says that this one cannot: use 'holterm analyze', or set TERM=xterm if it can")
)

// Check returns [ErrNoTerminal] or [ErrDumb] if [Options.Run] would.
func Check(out io.Writer) error {
	if f, ok := out.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) || !term.IsTerminal(int(os.Stdin.Fd())) {
		return ErrNoTerminal
	}
	if os.Getenv("TERM") == "dumb" {
		return ErrDumb
	}
	return nil
}

// Options say how a model is run.
type Options struct {
	Theme    theme.Theme
	Graphics Graphics
	// Suspends lets ctrl+z and SIGTSTP stop the program, if a shell can continue it.
	Suspends bool
}

// Run shows a model until it quits, the context ends or the terminal hangs up;
// the last two give [context.Canceled]. The model first gets its size, then one
// message for each key or paste, and a [theme.Theme] whenever that changes.
func (o Options) Run(ctx context.Context, model tea.Model) (tea.Model, error) {
	if err := Check(os.Stdout); err != nil {
		return model, err
	}
	restoreOutput, err := termenv.EnableVirtualTerminalProcessing(termenv.NewOutput(os.Stdout))
	if err != nil {
		return model, fmt.Errorf("cannot use the terminal: %w", err)
	}
	defer restoreOutput() //nolint:errcheck // the terminal may be gone
	tty := &console{}
	if tty.cooked, err = term.MakeRaw(int(os.Stdin.Fd())); err != nil {
		return model, fmt.Errorf("cannot use the terminal: %w", err)
	}
	defer tty.release()

	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	defer stop()
	o.Suspends = o.Suspends && underShell()
	return o.run(ctx, model, &input{File: os.Stdin, hangUp: stop}, &painter{out: os.Stdout, console: tty}, size())
}

// RunOn is [Options.Run] on any pair of streams, for tests and benchmarks.
func (o Options) RunOn(ctx context.Context, model tea.Model, in *os.File, out io.Writer, size tea.WindowSizeMsg) (tea.Model, error) {
	return o.run(ctx, model, &input{File: in, hangUp: func() {}}, &painter{out: out}, size)
}

func (o Options) run(ctx context.Context, model tea.Model, in *input, p *painter, size tea.WindowSizeMsg) (tea.Model, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	p.questions = &in.questions
	d := newDriver(ctx, model, o, p, size)
	program := tea.NewProgram(d, tea.WithContext(ctx), tea.WithInput(in), tea.WithoutRenderer(),
		tea.WithoutSignalHandler(), tea.WithMouseCellMotion(), tea.WithFilter(d.filter))
	in.tell = program.Send
	if p.console != nil {
		watchSignals(ctx, program.Send)
	}

	painted, greeting := make(chan struct{}), d.terminal.questions()
	go func() {
		defer close(painted)
		p.enter(greeting)
		for job := range d.jobs {
			program.Send(guard(job)())
		}
		p.leave()
	}()
	_, err := program.Run()
	close(d.jobs)
	select {
	case <-painted:
	case <-time.After(2 * time.Second): // a dead link must not keep the review locked
	}

	switch {
	case d.crash != nil:
		return d.model, d.crash
	case ctx.Err() != nil:
		return d.model, context.Canceled
	}
	return d.model, err
}

// readsAnswers is false where Bubble Tea reads a console's events instead of our input.
const readsAnswers = runtime.GOOS != "windows"

func size() tea.WindowSizeMsg {
	width, height, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil || width <= 0 || height <= 0 {
		return tea.WindowSizeMsg{Width: 80, Height: 24}
	}
	return tea.WindowSizeMsg{Width: width, Height: height}
}
