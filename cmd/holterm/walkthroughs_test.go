//go:build unix

package main

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

// visits has, for each command that opens a screen, what to wait for and what to type then, in turn.
var visits = map[string][]string{
	"holterm mitdb --reviews clinic":      {"all analysed", "", "VF", "\r", "view only", "", "analysed ✓", "1", "Ventricular ectopy", "\x1b", "view only", "e#(", "saved", "q", "Worklist", "q"},
	"holterm ward/first --user ana":       {"analysed ✓", "nea", "saved", "q"},
	"holterm ward/first --reviews tuning": {"analysed ✓", "n8", "boundary", "s", ".toml", "q"},
	"holterm ward/first --test fan.csv":   {"analysed ✓", "d", "test", "q"},
}

// mirror serves two records of a folder on loopback, laid out as PhysioNet's are.
func mirror(t *testing.T, folder string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch within, name := path.Split(r.URL.Path); {
		case within != "/files/mitdb/1.0.0/":
			http.NotFound(w, r)
		case name == "SHA256SUMS.txt":
			files, _ := filepath.Glob(filepath.Join(folder, "20[57].*"))
			for _, file := range files {
				content, _ := os.ReadFile(file)
				fmt.Fprintf(w, "%x %s\n", sha256.Sum256(content), filepath.Base(file))
			}
		default:
			http.ServeFile(w, r, filepath.Join(folder, name))
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestEveryCommandOfTheWalkThroughsRuns(t *testing.T) {
	skipLongAnalysis(t)
	page := contentOf(t, filepath.Join(need.ModuleRoot(t), "docs", "using", "walkthroughs.md"))
	server, program, home, folder := mirror(t, need.Shared(t, "data/mitdb")), terminal.Build(t), t.TempDir(), t.TempDir()
	visited := 0
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)\n```").FindAllStringSubmatch(page, -1) {
		for line := range strings.SplitSeq(block[1], "\n") {
			words := strings.Fields(line)
			if words[0] == "holterm" {
				words[0] = program
			}
			if words[1] == "fetch" {
				words = append(words, "--server", server)
			}
			cmd := exec.Command(words[0], words[1:]...)
			cmd.Dir, cmd.Env = folder, terminal.Environment(home)
			steps, onScreen := visits[line]
			if !onScreen {
				if out, err := cmd.CombinedOutput(); err != nil {
					t.Fatalf("%s: %v\n%s", line, err, out)
				}
				continue
			}
			session := terminal.Start(t, 120, 35, cmd)
			for i := 0; i < len(steps); i += 2 {
				session.WaitFor(steps[i])
				session.Type(steps[i+1])
			}
			if visited++; session.Wait() != 0 {
				t.Fatalf("%s failed:\n%s", line, session.Screen())
			}
		}
	}
	if visited != len(visits) {
		t.Errorf("the page opens %d screens, and the test knows %d", visited, len(visits))
	}
	for _, written := range []string{"case.pdf", "first.rev", "results/summary.csv"} {
		if contentOf(t, filepath.Join(folder, written)) == "" {
			t.Errorf("%s is empty", written)
		}
	}
}
