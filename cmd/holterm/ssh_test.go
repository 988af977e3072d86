//go:build unix

package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"holterm/store"
	"holterm/store/review"
	"holterm/testdata/terminal"
)

// decisions reads a reviewer's journal as the server keeps it.
func (s *sshServer) decisions(t *testing.T, record, reviewer string) (statuses []review.Status) {
	rec, err := store.Open(filepath.Join(s.root, record), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer rec.Close() //nolint:errcheck // only read
	r, err := review.Open(rec, review.Options{Folder: s.reviews, User: reviewer, ReadOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range r.Overlay(nil) {
		statuses = append(statuses, e.Status)
	}
	return statuses
}

// awaitPlace waits until a reviewer's viewer has noted a place other than the start.
func (s *sshServer) awaitPlace(t *testing.T, session *terminal.Session, cursor string) {
	session.WaitUntil("the place is kept", func(string) bool {
		places, _ := filepath.Glob(filepath.Join(s.folder, "home/data/holterm/places/*.place"))
		return slices.ContainsFunc(places, func(path string) bool {
			place, _ := os.ReadFile(path)
			return bytes.Contains(place, []byte(cursor))
		})
	})
}

// editWhenFree presses e until the viewer that held the review has gone.
func editWhenFree(session *terminal.Session) {
	session.WaitUntil("editing is on", func(screen string) bool {
		if strings.Contains(screen, "read-only") {
			time.Sleep(200 * time.Millisecond)
			return false
		}
		return true
	})
	session.Type("e")
}

func TestSSHReviewOutlivesADroppedConnection(t *testing.T) {
	if testing.Short() {
		t.Skip("starts sshd")
	}
	server := startSSHServer(t, "ana")
	writeWardRecord(t, filepath.Join(server.root, "ward", "bed1"))

	first := server.login(t, "ana")
	first.WaitFor("Worklist", "reviewer ana", "ward/bed1", "0 of 2")
	first.Type(terminal.Enter)
	first.WaitFor("analysed", "2 to review")
	first.Type("nea")
	first.WaitFor("saved", "accepted")
	first.Type("g4:07" + terminal.Enter)
	first.WaitFor("00:04:07 /")
	first.Signal(os.Kill)

	second := server.login(t, "ana", "ward/bed1")
	second.WaitFor("analysed", "accepted", "00:04:07 /")

	// A network that fails silently leaves the old viewer running for a while.
	editWhenFree(second)
	second.Type("g5:13" + terminal.Enter)
	server.awaitPlace(t, second, "313000")
	second.Signal(syscall.SIGSTOP)
	third := server.login(t, "ana")
	third.WaitFor("1 of 2")
	third.Type(terminal.Enter)
	third.WaitFor("analysed", "accepted", "read-only", "00:05:13 /")
	second.Signal(os.Kill)
	editWhenFree(third)
	third.Type("nx")
	third.WaitFor("saved", "rejected")
	third.Type("$R")
	third.WaitFor("eport written")
	third.Type("q")
	third.WaitFor("Worklist", "✓ finished")
	third.Type("q")
	if status := third.Wait(); status != 0 || !third.Restored() {
		t.Errorf("ssh ended with %d; the terminal is restored: %v", status, third.Restored())
	}

	third.WaitFor("ssh -T HOST RECORD.pdf")

	if got := server.decisions(t, "ward/bed1", "ana"); !slices.Equal(got, []review.Status{review.Accepted, review.Rejected}) {
		t.Errorf("the journal holds %v", got)
	}
	exports, _ := filepath.Glob(filepath.Join(server.reviews, "*.pdf"))
	inRoot, _ := filepath.Glob(filepath.Join(server.root, "ward", "*"))
	if len(exports) != 1 || len(inRoot) != 2 {
		t.Errorf("the reviews folder has the reports %v, and the recording's has %v", exports, inRoot)
	}
	pdf, err := server.client(t, "ana", "-T", "ward/bed1.pdf").Output()
	if err != nil {
		t.Fatal(err)
	}
	if text := textOfPDF(t, pdf); !strings.Contains(text, "REVIEW FINISHED") || !strings.Contains(text, "ana") {
		t.Errorf("the report that came home says:\n%s", text)
	}
}

func TestSSHWithAnOrdinaryLogin(t *testing.T) {
	if testing.Short() {
		t.Skip("starts sshd")
	}
	server := startSSHServer(t)
	record := filepath.Join(server.root, "bed1")
	writeWardRecord(t, record)

	session := server.login(t, unconfinedKey, server.holterm, record)
	session.WaitFor("analysed", "2 to review")
	session.Resize(160, 45)
	session.Type("1")
	session.WaitFor("Heart rate", "Strip at") // which only a wide screen shows
	session.Type("q")
	if status := session.Wait(); status != 0 || !session.Restored() {
		t.Errorf("ssh ended with %d; the terminal is restored: %v", status, session.Restored())
	}
	if out, err := server.client(t, unconfinedKey, "-T", server.holterm, record).CombinedOutput(); err == nil || !bytes.Contains(out, []byte("ssh -t")) {
		t.Errorf("without -t: %v, %s", err, out)
	}
}

func TestSSHRefusesWhatLiesOutsideTheRoot(t *testing.T) {
	if testing.Short() {
		t.Skip("starts sshd")
	}
	server := startSSHServer(t, "ana")
	outside, marker := filepath.Join(server.folder, "private"), filepath.Join(server.folder, "marker")
	writeWardRecord(t, outside)
	writeWardRecord(t, filepath.Join(server.root, "bed1"))
	if err := os.Symlink(server.folder, filepath.Join(server.root, "link")); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"../private":                    "outside the root",
		outside:                         "outside the root",
		"link/private":                  "outside the root",
		"bed1; touch " + marker:         "no such file",
		"$(touch " + marker + ")":       "no such file",
		"bed1 --root / --user somebody": "no such file",
	} {
		session := server.login(t, "ana", name)
		if status := session.Wait(); status != 1 || !strings.Contains(session.Output(), want) {
			t.Errorf("%q ended with %d and %q, want 1 and %q", name, status, session.Output(), want)
		}
	}
	if _, err := os.Stat(marker); err == nil {
		t.Error("a name was run as a command")
	}
	for _, request := range [][]string{{"-T", "../private.pdf"}, {"-T", "scp -f bed1.dat"}, {"-s", "sftp"}} {
		if out, err := server.client(t, "ana", request[0], request[1]).Output(); err == nil || len(out) > 0 {
			t.Errorf("%v gave %d bytes and the error %v", request, len(out), err)
		}
	}
}

func TestSSHTenReviewersKeepTheirOwnEdits(t *testing.T) {
	if testing.Short() {
		t.Skip("starts sshd")
	}
	var names []string
	for i := range 10 {
		names = append(names, fmt.Sprintf("reviewer%d", i))
	}
	server := startSSHServer(t, names...)
	writeWardRecord(t, filepath.Join(server.root, "bed1"))

	var sessions []*terminal.Session
	for _, name := range names {
		sessions = append(sessions, server.login(t, name, "bed1"))
	}
	for _, session := range sessions {
		session.WaitFor("analysed", "2 to review")
	}
	// The two bits of a reviewer's number are their two decisions.
	keys, statuses := "ax", []review.Status{review.Accepted, review.Rejected}
	for i, session := range sessions {
		session.Type(fmt.Sprintf("ne%cn%c", keys[i%2], keys[i/2%2]))
	}
	for _, session := range sessions {
		session.WaitUntil("both are decided", func(screen string) bool {
			return len(regexp.MustCompile(`(?m)^.\s?\d .*(accepted|rejected)`).FindAllString(screen, -1)) == 2 && strings.Contains(screen, "saved")
		})
	}
	for i, session := range sessions {
		session.Type("q")
		want := []review.Status{statuses[i%2], statuses[i/2%2]}
		if status, got := session.Wait(), server.decisions(t, "bed1", names[i]); status != 0 || !slices.Equal(got, want) {
			t.Errorf("%s left with %d and has %v, want %v", names[i], status, got, want)
		}
	}
}
