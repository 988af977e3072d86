//go:build unix

package main

import (
	"path/filepath"
	"strings"
	"testing"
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

func TestADumbTerminalGetsAReasonAndNoSequence(t *testing.T) {
	d := newDesk(t)
	for _, path := range []string{d.record, d.home} {
		s := d.start([]string{"TERM=dumb"}, path)
		if status := s.Wait(); status != exitFailed || !strings.Contains(s.Output(), "TERM=dumb") || strings.Contains(s.Output(), "\x1b") {
			t.Errorf("status %d and %q", status, s.Output())
		}
	}
}
