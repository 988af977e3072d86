//go:build unix

package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

func TestAPasteIsTextInAPromptAndNothingElsewhere(t *testing.T) {
	d := newDesk(t)
	s := d.start(nil, d.record, "--reviews", d.home)
	s.WaitFor("analysed")
	s.Type("n")
	s.Paste("exam next week")
	s.Paste("e")
	s.Type("g1:23\r")
	s.WaitFor("00:01:23 / ", "view only")
	if journals, _ := filepath.Glob(filepath.Join(d.home, "*.jsonl")); len(journals) > 0 {
		t.Errorf("a paste wrote %v", journals)
	}
	s.Type("e\"")
	s.Paste("first\r\naxu 👩\u200d⚕\ufe0f")
	s.Type("\r")
	s.WaitFor("saved")
	quitViewer(t, s)
	out := d.start(nil, "export", d.record, "--reviews", d.home, "--what", "episodes", "--format", "json")
	if out.Wait(); !strings.Contains(out.Output(), "first axu 👩\u200d⚕\ufe0f") || !strings.Contains(out.Output(), `"unreviewed"`) {
		t.Errorf("the review is %s", out.Output())
	}
}

// inShell starts the viewer as the job of an interactive shell, and gives its process's id.
func inShell(t *testing.T, d desk, arguments string) (*terminal.Session, int) {
	cmd := exec.Command(need.Program(t, "bash"), "--norc", "-i")
	cmd.Env = append(terminal.Environment(d.home), "PS1=ready> ", "PROGRAM="+terminal.Build(t))
	cmd.Dir = d.home
	s := terminal.StartDrawing(t, 80, 24, cmd, "kitty")
	s.WaitFor("ready>")
	s.Type(`sh -c 'echo "pid $$."; exec "$PROGRAM" ` + arguments + "'\r")
	s.WaitFor("analysed")
	pid, _ := strconv.Atoi(regexp.MustCompile(`pid (\d+)\.`).FindStringSubmatch(s.Output())[1])
	return s, pid
}

func TestASuspendHandsTheTerminalBackAndFgTakesItAgain(t *testing.T) {
	s, pid := inShell(t, newDesk(t), "short")
	for i, signal := range []syscall.Signal{0, syscall.SIGTSTP, syscall.SIGSTOP} {
		sharp(s)
		before := len(s.Output())
		if signal == 0 {
			s.Type("\x1a")
		} else if err := syscall.Kill(pid, signal); err != nil {
			t.Fatal(err)
		}
		s.WaitUntil("the shell is back", func(string) bool { return strings.Contains(s.Output()[before:], "ready>") })
		if signal != syscall.SIGSTOP && (!s.Restored() || s.Images() > 0) {
			t.Errorf("signal %d leaves the screen as it is", signal)
		}
		s.Resize(90+i, 30)
		before = len(s.Output())
		s.Type("fg\r")
		s.WaitUntil("it is drawn anew", func(string) bool { return strings.Contains(s.Output()[before:], "analysed") })
		s.Type("l") // which only a raw terminal hands on without a return
		s.WaitFor("00:00:0"+strconv.Itoa(i+1)+" / ", "lens")
	}
	s.Type("\x1a")
	s.WaitUntil("it is suspended", func(screen string) bool {
		return s.Restored() && strings.HasSuffix(strings.TrimSpace(screen), "ready>")
	})
	s.Type("kill %1\r")
	s.WaitUntil("it ends while suspended", func(string) bool { return syscall.Kill(pid, 0) != nil })
}

func TestCtrlZDoesNothingUnderRootOrWithoutAShell(t *testing.T) {
	d := newDesk(t)
	confined, _ := inShell(t, d, "view --root . short")
	for _, s := range []*terminal.Session{confined, d.start(nil, d.record, "--user", "ben")} {
		s.WaitFor("analysed")
		s.Type("\x1al")
		s.WaitFor("00:00:01 / ")
		if strings.Contains(s.Output(), "\x1b[?1049l") {
			t.Error("it left the screen")
		}
		s.Type("q")
	}
}

func TestADumbTerminalGetsAReasonAndNoSequence(t *testing.T) {
	d := newDesk(t)
	for _, path := range []string{d.record, d.home} {
		s := d.start([]string{"TERM=dumb"}, path)
		if status := s.Wait(); status != exitFailed || !strings.Contains(s.Output(), "TERM=dumb") || strings.Contains(s.Output(), "\x1b") {
			t.Errorf("status %d and %q", status, s.Output())
		}
	}
}
