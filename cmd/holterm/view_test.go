//go:build unix

package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/review"
	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

// desk is a user's home with a short recording of one episode in it.
type desk struct {
	t            *testing.T
	home, record string
}

func newDesk(t *testing.T) desk {
	if testing.Short() {
		t.Skip("it builds and runs the binary")
	}
	d := desk{t: t, home: t.TempDir()}
	source, err := simulate.New(simulate.Options{Duration: 8 * time.Minute, RateHz: 125, Episodes: []ecg.Episode{
		{Span: ecg.Span{Start: 3 * time.Minute, End: 5 * time.Minute}, Deviation: -250},
	}})
	if err != nil {
		t.Fatal(err)
	}
	d.record = filepath.Join(d.home, "short")
	if _, err := store.WriteRecord(t.Context(), d.record, source, store.WriteOptions{}); err != nil {
		t.Fatal(err)
	}
	return d
}

func (d desk) start(environment []string, args ...string) *terminal.Session {
	cmd := exec.Command(terminal.Build(d.t), args...)
	cmd.Env = append(terminal.Environment(d.home), environment...)
	return terminal.Start(d.t, 80, 24, cmd)
}

func quitViewer(t *testing.T, s *terminal.Session) {
	t.Helper()
	s.Type("q")
	if status := s.Wait(); status != 0 || !s.Restored() {
		t.Errorf("it left with status %d, the terminal restored: %v\n%s", status, s.Restored(), s.Screen())
	}
}

func TestViewOpensScrollsTunesEditsAndQuits(t *testing.T) {
	d := newDesk(t)
	s := d.start(nil, d.record, "--user", "ana")
	s.WaitFor("short", "00:00:00 / 00:08:00", "analysed", "1 episode")
	s.Type(terminal.Right + "l" + terminal.Right)
	s.WaitFor("00:00:03 / ")
	s.Type("\x1b[4~") // End and Home as PuTTY sends them
	s.WaitFor("00:07:59 / ")
	s.Type("\x1b[1~")
	s.WaitFor("00:00:00 / ")
	s.Type("tjj" + terminal.Right)
	s.WaitFor("*0.6", "Result:")
	s.Resize(160, 45)
	s.WaitFor("ST lens", "Tuning", "trained on builtin (other patients)")
	s.Type("rtneag3:30\r[")
	s.WaitFor("accepted", "00:03:30  00:0", "saved")

	second := d.start(nil, "view", d.record, "--user", "ana")
	second.WaitFor("read-only", "accepted")
	quitViewer(t, second)

	s.Type("x") // and no wait for it
	quitViewer(t, s)
	s = d.start(nil, d.record, "--user", "ana")
	s.WaitFor("00:00:00 / ", "rejected")
	s.Type("u")
	s.WaitFor("accepted", "saved")
	quitViewer(t, s)
}

func TestViewShowsTheEpisodesOfARealHour(t *testing.T) {
	s := newDesk(t).start(nil, need.Shared(t, "data/edb/e0103_0000"))
	s.Resize(160, 45)
	screen := s.WaitFor("analysed", "to review", "ref ")
	if n := len(regexp.MustCompile(`MLIII +00:\d\d:\d\d`).FindAllString(screen, -1)); n != 4 {
		t.Errorf("the table has %d episodes in MLIII, want 4:\n%s", n, screen)
	}
	quitViewer(t, s)
}

func TestTheTerminalIsRestoredOnEverySignal(t *testing.T) {
	d := newDesk(t)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		// The shell prints the terminal's modes before and after.
		cmd := exec.Command("sh", "-c", `stty -g; sh -c 'echo "pid $$."; exec "$0" "$1"' "$0" "$1"; stty -g`, terminal.Build(t), d.record)
		s := terminal.Start(t, 80, 24, cmd)
		s.WaitFor("view only")
		pid, _ := strconv.Atoi(regexp.MustCompile(`pid (\d+)\.`).FindStringSubmatch(s.Output())[1])
		if err := syscall.Kill(pid, signal); err != nil {
			t.Fatal(err)
		}
		s.Wait()
		if lines := strings.Fields(s.Output()); !s.Restored() || lines[0] != lines[len(lines)-1] {
			t.Errorf("after %v:\n%s", signal, s.Screen())
		}
	}
}

func TestNothingWaitsForATerminalThatDoesNotAnswer(t *testing.T) {
	d := newDesk(t)
	info := d.start(nil, "info", d.record)
	if status := info.Wait(); status != 0 || strings.Contains(info.Output(), "\x1b") {
		t.Errorf("info asks the terminal something: status %d, %q", status, info.Output())
	}
	// The viewer asks for the background, carries on, and takes an answer whenever it comes.
	s := d.start(nil, d.record)
	s.WaitFor("analysed")
	if out := s.Output(); !strings.HasPrefix(out, "\x1b[?1049h") || strings.Contains(out, "\x1b[6n") || strings.Contains(out, "48;5;") {
		t.Errorf("it starts with %q", out[:80])
	}
	s.Type("\x1b]11;rgb:ffff/ffff/ffff\x1b\\l")
	s.WaitFor("00:00:01 / ", "view only")
	s.WaitUntil("it draws for a light background", func(string) bool { return strings.Contains(s.Output(), "48;5;253") })
	quitViewer(t, s)
}

func TestPoorerTerminalsGetNothingThatTheyLack(t *testing.T) {
	d := newDesk(t)
	for _, c := range []struct{ variable, glyphs, lacks string }{
		{"NO_COLOR=1", "ascii", `[^\x00-\x7f]|[\[;](3|4|9|10)\d(;[\d;]*)?m`},
		{"TERM=xterm", "blocks", `[\x{2800}-\x{28ff}]|[34]8;[25];`},
	} {
		s := d.start([]string{c.variable}, d.record, "--glyphs", c.glyphs)
		s.Type("nea")
		s.WaitFor("saved")
		s.Type("t1?")
		s.WaitFor("Help")
		quitViewer(t, s)
		if found := regexp.MustCompile(c.lacks).FindString(s.Output()); found != "" {
			t.Errorf("with %s and %s it writes %q", c.variable, c.glyphs, found)
		}
	}
}

func TestDemoIsLabelledAsSimulated(t *testing.T) {
	s := newDesk(t).start(nil, "demo")
	s.WaitFor("simulated", "analysed", "ischemic")
	quitViewer(t, s)
}

// The journal's own tests cut a writer off 200 times; this one holds the screen to its word.
func TestAnEditShownAsSavedOutlivesAKillOrAHangUp(t *testing.T) {
	d, random := newDesk(t), rand.New(rand.NewPCG(1, 2))
	rec, err := store.Open(d.record, store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer rec.Close() //nolint:errcheck // only read
	for round := range 10 {
		s := d.start(nil, d.record, "--user", "ana", "--reviews", d.home)
		s.WaitFor("view only")
		note := fmt.Sprintf("round %d", round)
		s.Type("ne\"\x15" + note + "\r")
		s.WaitFor("saved")
		s.Type(strings.Repeat("ax", 20))
		time.Sleep(time.Duration(random.IntN(20_000)) * time.Microsecond)
		if round%2 == 0 {
			s.Signal(os.Kill)
		}
		s.HangUp()
		s.Wait()
		saved, err := review.Open(rec, review.Options{User: "ana", Folder: d.home, ReadOnly: true})
		if err != nil {
			t.Fatal(err)
		}
		if episodes := saved.Overlay(nil); len(episodes) != 1 || episodes[0].Note != note || saved.Damage() != nil {
			t.Fatalf("after round %d the review holds %+v, %v", round, episodes, saved.Damage())
		}
	}
}

func TestViewWithoutATerminalOrAFileSaysWhatToDo(t *testing.T) {
	t.Setenv("XDG_DATA_HOME", t.TempDir())
	for _, c := range []struct {
		args   []string
		status int
		says   string
	}{
		{[]string{"demo"}, exitFailed, "holterm analyze"},
		{[]string{"no-such-record"}, exitFailed, "no-such-record"},
		{[]string{"demo", "--glyphs", "runes"}, exitWrongCall, "braille, blocks, ascii"},
		{[]string{"anlyze", "e0103"}, exitWrongCall, `"analyze"`},
		{[]string{"view", ".", "--test", "./mine.csv"}, exitWrongCall, "one recording"},
		{[]string{"view"}, exitWrongCall, "holterm demo"},
	} {
		var stdout, stderr bytes.Buffer
		status := run(t.Context(), c.args, &stdout, &stderr)
		if status != c.status || !strings.Contains(stderr.String(), c.says) || strings.Count(stderr.String(), "\n") != 1 || stdout.Len() > 0 {
			t.Errorf("%v gives status %d and %q", c.args, status, stderr.String())
		}
	}
}
