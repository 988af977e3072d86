// Package terminal runs a Bubble Tea model on the whole screen, in a way that
// suits slow links and odd terminals, and restores the terminal on every way out.
//
// It replaces Bubble Tea's renderer, which resends whole lines as fast as keys
// arrive and so falls behind a held key on a slow link.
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

const (
	// The alternate screen, no cursor, and reports of mouse clicks and drags.
	enterScreen = "\x1b[?1049h\x1b[?25l\x1b[?1002h\x1b[?1006h"
	leaveScreen = "\x1b[m\x1b[?1006l\x1b[?1002l\x1b[?25h\x1b[?1049l"
	// The answer, if there ever is one, arrives among the keys.
	askBackground = "\x1b]11;?\a"
)

// ErrNoTerminal means that standard input or output is a file or a pipe.
var ErrNoTerminal = errors.New("the viewer needs a terminal: use 'holterm analyze' in a script or a pipe, and 'ssh -t' over SSH")

// Check returns [ErrNoTerminal] if [Run] would.
func Check(out io.Writer) error {
	if f, ok := out.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) || !term.IsTerminal(int(os.Stdin.Fd())) {
		return ErrNoTerminal
	}
	return nil
}

// Run shows a model until it quits, the context ends or the terminal hangs up;
// the last two give [context.Canceled]. The model first gets its size, then one
// message for each key, and a [theme.Theme] if the terminal tells its background.
func Run(ctx context.Context, model tea.Model, t theme.Theme) (tea.Model, error) {
	if err := Check(os.Stdout); err != nil {
		return model, err
	}
	restoreOutput, err := termenv.EnableVirtualTerminalProcessing(termenv.NewOutput(os.Stdout))
	if err != nil {
		return model, fmt.Errorf("cannot use the terminal: %w", err)
	}
	defer restoreOutput() //nolint:errcheck // the terminal may be gone
	cooked, err := term.MakeRaw(int(os.Stdin.Fd()))
	if err != nil {
		return model, fmt.Errorf("cannot use the terminal: %w", err)
	}
	defer term.Restore(int(os.Stdin.Fd()), cooked) //nolint:errcheck // the terminal may be gone

	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	defer stop()
	greeting := enterScreen
	if t.Background == theme.Unknown && t.Colours != theme.NoColours && runtime.GOOS != "windows" {
		greeting += askBackground
	}
	keys := &input{File: os.Stdin, hangUp: stop}
	resized := make(chan os.Signal, 1)
	notifyResize(resized)
	defer signal.Stop(resized)
	return run(ctx, model, t, device{keys, os.Stdout, greeting, size(), resized})
}

// RunOn is [Run] on any pair of streams, for benchmarks.
func RunOn(ctx context.Context, model tea.Model, t theme.Theme, in *os.File, out io.Writer, size tea.WindowSizeMsg) (tea.Model, error) {
	return run(ctx, model, t, device{&input{File: in, hangUp: func() {}}, out, enterScreen, size, nil})
}

// device is a terminal that has been set up.
type device struct {
	keys     *input
	out      io.Writer
	greeting string
	size     tea.WindowSizeMsg
	resized  <-chan os.Signal
}

func run(ctx context.Context, model tea.Model, t theme.Theme, tty device) (tea.Model, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	d := &driver{model: model, theme: t, size: tty.size, frames: make(chan frame, 1)}
	program := tea.NewProgram(d, tea.WithContext(ctx), tea.WithInput(tty.keys), tea.WithoutRenderer(),
		tea.WithoutSignalHandler(), tea.WithMouseCellMotion())
	tty.keys.background = func(b theme.Background) { program.Send(b) }
	go func() {
		for {
			select {
			case <-tty.resized:
				program.Send(size())
			case <-ctx.Done():
				return
			}
		}
	}()

	painted := make(chan struct{})
	go func() {
		defer close(painted)
		_, _ = io.WriteString(tty.out, tty.greeting)
		paint(tty.out, d.frames, func(carried time.Time) { program.Send(paintedMsg{carried}) })
		_, _ = io.WriteString(tty.out, leaveScreen)
	}()
	_, err := program.Run()
	close(d.frames)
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

func size() tea.WindowSizeMsg {
	width, height, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil || width <= 0 || height <= 0 {
		return tea.WindowSizeMsg{Width: 80, Height: 24}
	}
	return tea.WindowSizeMsg{Width: width, Height: height}
}
