package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

// writeWardRecord writes a short recording with two episodes, from minutes 2 and 6.
func writeWardRecord(t *testing.T, path string) {
	t.Helper()
	source, err := simulate.New(simulate.Options{Duration: 10 * time.Minute, RateHz: 125, Episodes: []ecg.Episode{
		{Lead: 0, Span: ecg.Span{Start: 2 * time.Minute, End: 4 * time.Minute}, Deviation: -250},
		{Lead: 1, Span: ecg.Span{Start: 6 * time.Minute, End: 8 * time.Minute}, Deviation: 300},
	}})
	if err == nil {
		err = os.MkdirAll(filepath.Dir(path), 0o755)
	}
	if err == nil {
		_, err = store.WriteRecord(t.Context(), path, source, store.WriteOptions{Comments: []string{"simulated"}})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func textOfPDF(t *testing.T, pdf []byte) string {
	t.Helper()
	cmd := exec.Command(need.Program(t, "pdftotext"), "-", "-")
	cmd.Stdin = bytes.NewReader(pdf)
	text, err := cmd.Output()
	if err != nil {
		t.Fatalf("pdftotext: %v", err)
	}
	return string(text)
}

// inFreshHome makes an empty folder both the home and the working folder.
func inFreshHome(t *testing.T) string {
	home := t.TempDir()
	for _, variable := range terminal.Environment(home) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	t.Chdir(home)
	return home
}

func mustEndWith(t *testing.T, want int, says string, args ...string) (stdout []byte) {
	t.Helper()
	var out, errs bytes.Buffer
	if status := run(t.Context(), args, &out, &errs); status != want || !strings.Contains(errs.String(), says) {
		t.Errorf("%q ended with %d and %q, want %d and %q", args, status, errs.String(), want, says)
	}
	return out.Bytes()
}

func TestReportReplacesNothingWithoutForce(t *testing.T) {
	inFreshHome(t)
	writeWardRecord(t, "bed1")
	if err := os.WriteFile("bed1.pdf", []byte("signed"), 0o644); err != nil {
		t.Fatal(err)
	}
	mustEndWith(t, 1, "--force", "report", "bed1")
	mustEndWith(t, 1, "bed1.dat", "report", "bed1", "-o", "bed1.dat", "--force")
	mustEndWith(t, 2, "a4 or letter", "report", "bed1", "--paper", "a5")
	mustEndWith(t, 1, "missing", "report", "missing", "-o", "bed1.pdf", "--force")
	if kept, _ := os.ReadFile("bed1.pdf"); string(kept) != "signed" {
		t.Fatal("the file was replaced")
	}
	mustEndWith(t, 0, "", "report", "bed1", "--force", "--paper", "Letter")
	if pdf, _ := os.ReadFile("bed1.pdf"); !bytes.HasPrefix(pdf, []byte("%PDF")) || !bytes.Contains(pdf, []byte("612.00 792.00")) {
		t.Error("--force wrote no PDF on Letter")
	}
}

func TestAnonymousReportDoesNotNameTheRecording(t *testing.T) {
	skipLongAnalysis(t)
	inFreshHome(t)
	writeWardRecord(t, "smith")
	named := textOfPDF(t, mustEndWith(t, 0, "", "report", "smith", "-o", "-", "--user", "José", "--protocol", "A"))
	for _, want := range []string{"smith", "José", "SIMULATED", "PRELIMINARY", "2 findings", release} {
		if !strings.Contains(named, want) {
			t.Errorf("the report does not say %q", want)
		}
	}
	path := strings.TrimSpace(string(mustEndWith(t, 0, "", "report", "smith", "--anonymous")))
	pdf, err := os.ReadFile(path)
	if err != nil || strings.Contains(path+textOfPDF(t, pdf), "smith") {
		t.Errorf("%s names the recording, or is missing: %v", path, err)
	}
}
