// Package terminal drives a program on a pseudo-terminal and reads its screen,
// for end-to-end tests. The terminal answers no query, unless it is one that draws.
package terminal

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"

	"holterm/testdata/need"
)

// What some keys send.
const (
	Up    = "\x1b[A"
	Down  = "\x1b[B"
	Right = "\x1b[C"
	Left  = "\x1b[D"
	Enter = "\r"
	Esc   = "\x1b"
)

// patience is how long a wait may last on a busy machine before the test fails.
const patience = 60 * time.Second

var building sync.Mutex

// Build returns the path of the holterm binary. It comes from Go's build cache,
// so it is linked once for all tests.
func Build(t testing.TB) string {
	t.Helper()
	building.Lock()
	defer building.Unlock()
	if built == "" {
		// The first run caches the binary, and the second prints where.
		for range 2 {
			cmd := exec.Command("go", "run", "-exec", need.Program(t, "echo"), "./cmd/holterm")
			cmd.Dir, cmd.Env, cmd.Stderr = need.ModuleRoot(t), startingEnvironment, os.Stderr
			out, err := cmd.Output()
			if err != nil {
				t.Fatalf("building holterm: %v", err)
			}
			built = strings.TrimSpace(string(out))
		}
	}
	return built
}

var (
	built string
	// Tests change HOME, under which the build cache lies.
	startingEnvironment = os.Environ()
)

// Environment is that of a fresh user whose home is the given folder.
func Environment(home string) []string {
	return []string{
		"HOME=" + home, "USER=tester", "PATH=" + os.Getenv("PATH"), "TERM=xterm-256color", "LANG=C.UTF-8",
		"XDG_DATA_HOME=" + filepath.Join(home, "data"), "XDG_STATE_HOME=" + filepath.Join(home, "state"),
		"XDG_CACHE_HOME=" + filepath.Join(home, "cache"), "XDG_CONFIG_HOME=" + filepath.Join(home, "config"),
	}
}

// Session is a running program and its screen.
type Session struct {
	t    testing.TB
	cmd  *exec.Cmd
	pty  *os.File
	done chan struct{} // the program has ended, and its output is read

	mutex    sync.Mutex
	screen   *vt.Emulator
	output   bytes.Buffer
	pictures *pictures // nil unless it draws
}

// Start runs a command, in a fresh [Environment] unless it has its own. It is
// killed when the test ends.
func Start(t testing.TB, width, height int, cmd *exec.Cmd) *Session {
	t.Helper()
	return start(t, width, height, cmd, nil)
}

func start(t testing.TB, width, height int, cmd *exec.Cmd, p *pictures) *Session {
	t.Helper()
	if cmd.Env == nil {
		cmd.Env = Environment(t.TempDir())
	}
	master, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)})
	if err == pty.ErrUnsupported { //nolint:errorlint // returned as it is
		t.Skip("this system has no pseudo-terminals")
	} else if err != nil {
		t.Fatal(err)
	}
	s := &Session{t: t, cmd: cmd, pty: pollable(t, master), done: make(chan struct{}), screen: vt.NewEmulator(width, height), pictures: p}
	go io.Copy(io.Discard, s.screen) //nolint:errcheck // the emulator's answers
	go s.read()
	t.Cleanup(func() {
		s.Signal(os.Kill)
		s.HangUp()
		<-s.done
		_ = s.screen.InputPipe().(io.Closer).Close()
	})
	return s
}

func (s *Session) read() {
	defer close(s.done)
	chunk := make([]byte, 64<<10)
	for {
		n, err := s.pty.Read(chunk)
		s.mutex.Lock()
		s.output.Write(chunk[:n])
		s.feed(chunk[:n])
		s.mutex.Unlock()
		if err != nil {
			_ = s.cmd.Wait()
			return
		}
	}
}

// Type sends keys in one write.
func (s *Session) Type(keys string) {
	s.t.Helper()
	if _, err := s.pty.WriteString(keys); err != nil {
		s.t.Fatalf("typing %q: %v\n%s", keys, err, s.Screen())
	}
}

// Paste sends text as a terminal does: marked as a paste only if the program has asked for that.
func (s *Session) Paste(text string) {
	s.t.Helper()
	if out := s.Output(); strings.LastIndex(out, "\x1b[?2004h") > strings.LastIndex(out, "\x1b[?2004l") {
		text = "\x1b[200~" + text + "\x1b[201~"
	}
	s.Type(text)
}

// Screen is the text that the terminal shows.
func (s *Session) Screen() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.screen.String()
}

// Output is every byte that the program has written.
func (s *Session) Output() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.output.String()
}

// WaitFor waits until the screen shows all the texts, and returns it.
func (s *Session) WaitFor(texts ...string) string {
	s.t.Helper()
	return s.WaitUntil("it shows "+strings.Join(texts, " and "), func(screen string) bool {
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(screen, text) })
	})
}

// WaitUntil waits until the screen meets a condition, and returns it.
func (s *Session) WaitUntil(what string, met func(screen string) bool) string {
	s.t.Helper()
	deadline := time.After(patience)
	for last := false; ; {
		screen := s.Screen()
		if met(screen) {
			return screen
		} else if last {
			s.t.Fatalf("waited in vain until %s:\n%s", what, screen)
		}
		select {
		case <-s.done:
			last = true
		case <-deadline:
			last = true
		case <-time.After(15 * time.Millisecond):
		}
	}
}

// Resize changes the terminal's size.
func (s *Session) Resize(width, height int) {
	s.t.Helper()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.screen.Resize(width, height)
	if err := pty.Setsize(s.pty, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)}); err != nil {
		s.t.Fatal(err)
	}
}

// Signal sends a signal to the program, if it still runs.
func (s *Session) Signal(signal os.Signal) { _ = s.cmd.Process.Signal(signal) }

// HangUp closes the terminal, as a dropped connection does.
func (s *Session) HangUp() { _ = s.pty.Close() }

// Wait waits for the program to end and returns its exit status, or -1 if a signal ended it.
func (s *Session) Wait() int {
	s.t.Helper()
	select {
	case <-s.done:
	case <-time.After(patience):
		s.t.Fatalf("the program did not end:\n%s", s.Screen())
	}
	return s.cmd.ProcessState.ExitCode()
}

// Restored reports whether the terminal is back on its main screen, with its cursor.
func (s *Session) Restored() bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return !s.screen.IsAltScreen() && !s.screen.CursorHidden()
}
