// Holterm views, analyses and annotates Holter ECG recordings in a terminal.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"holterm/analysis/ecg"
)

// The exit statuses besides 0.
const (
	exitFailed    = 1
	exitWrongCall = 2
)

// timeToStop is how long the work may take to end after a signal. A write to a
// pipe that nobody reads would never end.
const timeToStop = 5 * time.Second

func main() {
	tuneHeap()
	// Asking for a signal that is ignored would undo nohup.
	signals := append(slices.DeleteFunc([]os.Signal{os.Interrupt, syscall.SIGHUP}, signal.Ignored), syscall.SIGTERM)
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, func() {
		time.Sleep(timeToStop)
		os.Exit(exitFailed)
	})
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// run carries out one command line and returns its exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args when given nil
	root.SetOut(stdout)
	root.SetErr(stderr)
	addCompletion(root)
	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case errors.As(err, new(usageError)):
		fmt.Fprintf(stderr, "holterm: %s; see '%s --help'\n", ecg.Printable(err.Error()), command.CommandPath())
		return exitWrongCall
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "holterm: interrupted")
		return exitFailed
	default:
		fmt.Fprintf(stderr, "holterm: %s\n", ecg.Printable(err.Error()))
		return exitFailed
	}
}

// usageError is a wrong call, as opposed to work that failed.
type usageError struct{ error }
