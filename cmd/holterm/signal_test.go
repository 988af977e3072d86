//go:build unix

package main

import (
	"bufio"
	"io"
	"os/exec"
	"syscall"
	"testing"

	"holterm/testdata/terminal"
)

// startExport returns a process that is writing more than a pipe holds.
func startExport(t *testing.T, script string) (*exec.Cmd, io.Reader) {
	t.Helper()
	if testing.Short() {
		t.Skip("builds the program")
	}
	binary := terminal.Build(t)
	inEmptyFolder(t)
	exits(t, 0, "simulate a --duration 5m --lead-count 1")
	cmd := exec.CommandContext(t.Context(), "sh", "-c", script+`exec "$0" export a --what samples`, binary)
	pipe, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	out := bufio.NewReader(pipe)
	if _, err := out.ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	return cmd, out
}

func TestUnderNohupAHangUpStopsNothing(t *testing.T) {
	cmd, out := startExport(t, `trap "" HUP; `)
	_ = cmd.Process.Signal(syscall.SIGHUP)
	_, _ = io.Copy(io.Discard, out)
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
}

func TestASignalEndsAWriteThatNobodyReads(t *testing.T) {
	cmd, _ := startExport(t, "")
	_ = cmd.Process.Signal(syscall.SIGTERM)
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitFailed {
		t.Errorf("got %v", err)
	}
}
