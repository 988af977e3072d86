//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Without a terminal, a recording that opened gets as far as asking for one.
const openedWithoutTerminal = "needs a terminal"

func TestNothingLeadsOutOfTheRoot(t *testing.T) {
	home := inFreshHome(t)
	writeWardRecord(t, "private/secret")
	writeWardRecord(t, "root/bed1")
	header, err := os.ReadFile("private/secret.hea")
	if err != nil {
		t.Fatal(err)
	}
	naming := func(signals string) string { return strings.ReplaceAll(string(header), "secret.dat", signals) }
	for name, content := range map[string]string{
		"relative.hea": naming("../private/secret.dat"),
		"absolute.hea": naming(filepath.Join(home, "private/secret.dat")),
		"signals.hea":  naming("linked.dat"),
		"segments.hea": "segments/1 2 125 75000\n../private/secret 75000\n",
	} {
		if err := os.WriteFile(filepath.Join("root", name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for link, target := range map[string]string{
		"folder": "../private", "header.hea": "../private/secret.hea", "linked.dat": "../private/secret.dat", "inside": ".",
	} {
		if err := os.Symlink(target, filepath.Join("root", link)); err != nil {
			t.Fatal(err)
		}
	}

	for _, name := range []string{"bed1", "bed1.dat", "inside/bed1", "sub/../bed1", ".", ""} {
		t.Setenv("SSH_ORIGINAL_COMMAND", name)
		mustEndWith(t, 1, openedWithoutTerminal, "view", "--root", "root")
	}
	for name, says := range map[string]string{
		"..": "outside the root", "../private/secret": "outside the root", filepath.Join(home, "private/secret"): "outside the root",
		"folder": "outside the root", "folder/secret": "outside the root", "header": "outside the root", "linked.dat": "outside the root",
		"relative": "secret.dat", "absolute": "secret.dat", "signals": "linked.dat", "segments": "secret",
	} {
		t.Setenv("SSH_ORIGINAL_COMMAND", name)
		mustEndWith(t, 1, says, "view", "--root", "root")
		if pdf := mustEndWith(t, 1, "", "view", "--root", "root", name+".pdf"); len(pdf) > 0 {
			t.Errorf("%s.pdf gave a report", name)
		}
	}
	// It is the root that refuses these, not a fault in the files.
	for _, name := range []string{"folder/secret", "signals"} {
		mustEndWith(t, 1, openedWithoutTerminal, "view", filepath.Join("root", name))
	}
}

func TestTheClientsRequestIsOnlyAName(t *testing.T) {
	inFreshHome(t)
	writeWardRecord(t, "root/ward 3/bed1")
	for name, says := range map[string]string{
		"ward 3/bed1":             openedWithoutTerminal,
		"--help":                  "--help: no such file",
		"ward 3/bed1 --user eve":  "no such file",
		"\x1b]0;title\a":          "\uFFFD]0;title\uFFFD",
		strings.Repeat("x", 5000): "longer than",
	} {
		t.Setenv("SSH_ORIGINAL_COMMAND", name)
		mustEndWith(t, 1, says, "view", "--root", "root")
	}
	// The forced command's own argument comes first, and only --root listens to the client.
	t.Setenv("SSH_ORIGINAL_COMMAND", "root/ward 3/bed1")
	mustEndWith(t, 1, openedWithoutTerminal, "view", "--root", "root", "ward 3/bed1")
	mustEndWith(t, 2, "name a recording", "view")
	mustEndWith(t, 2, "--root", "view", "--root", "", "root/ward 3/bed1")
}
