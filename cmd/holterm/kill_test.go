//go:build unix

package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"holterm/store"
	"holterm/store/review"
	"holterm/testdata/terminal"
)

var viewerKills = flag.Int("kills", 12, "how often to kill the viewer in the middle of editing")

// The script decides one episode after another, so the number still to review
// on the last screen says how many edits had been shown as saved.
func TestKillingTheViewerLosesNoEditShownAsSaved(t *testing.T) {
	if testing.Short() {
		t.Skip("starts the viewer many times")
	}
	program := terminal.Build(t)
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 1h --rate 100 --lead-count 1 --episodes 8 --shifts 0 --dropouts 0")
	rec, err := store.Open("rec", store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	const script = "AXXAXAAX"
	toReview := regexp.MustCompile(`(\d+) to review`)
	random, shownAtKill := rand.New(rand.NewPCG(3, 4)), map[int]int{}

	for i := range *viewerKills {
		reviews := t.TempDir()
		s := terminal.Start(t, 100, 30, exec.Command(program, "rec", "--reviews", reviews, "--user", "ana"))
		s.WaitFor("analysed", fmt.Sprint(len(script), " to review"))
		s.Type("ne")
		// Some edits are waited for, and the signal comes among the next ones.
		waited := 1 + random.IntN(len(script)-3)
		s.Type(script[:waited])
		s.WaitFor("saved ✓", fmt.Sprint(len(script)-waited, " to review"))
		s.Type(script[waited : waited+2])
		time.Sleep(time.Duration(random.IntN(40_000)) * time.Microsecond)
		if i%2 == 0 {
			s.Signal(syscall.SIGKILL)
		} else {
			s.HangUp()
		}
		s.Wait()
		shown := waited
		if left := toReview.FindStringSubmatch(s.Screen()); left != nil {
			count, _ := strconv.Atoi(left[1])
			shown = max(shown, len(script)-count)
		}
		shownAtKill[shown-waited]++

		r, err := review.Open(rec, review.Options{Folder: reviews, User: "ana"})
		if err != nil || r.ReadOnly() != "" {
			t.Fatalf("kill %d: the review does not open for editing: %v", i, err)
		}
		var kept string
		for _, e := range r.Overlay(nil) {
			kept += map[review.Status]string{review.Accepted: "A", review.Rejected: "X"}[e.Status]
		}
		if _ = r.Close(); len(kept) < shown || !strings.HasPrefix(script, kept) {
			t.Fatalf("kill %d: the screen showed %s and the journal has %s\n%s", i, script[:shown], kept, s.Screen())
		}
	}
	t.Logf("kills by how many of the two edits under way had been shown: %v", shownAtKill)
}
