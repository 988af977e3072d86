// Holterm views, analyses and annotates Holter ECG recordings in a terminal.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"holterm/analysis/ecg"
)

// The exit statuses besides 0.
const (
	exitFailed    = 1
	exitWrongCall = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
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
