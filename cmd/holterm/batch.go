package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"

	"golang.org/x/term"
)

// inOrder runs work for each of count items on every core, and hands the
// outcomes to emit in order. It stops when emit fails. work is told how many
// goroutines it may use itself.
func inOrder[T any](ctx context.Context, count int, work func(ctx context.Context, i, workers int) T, emit func(i int, outcome T) error) error {
	cores := runtime.GOMAXPROCS(0)
	atOnce := max(min(cores, count), 1)
	outcomes, next := make([]chan T, count), make(chan int, count)
	for i := range outcomes {
		outcomes[i] = make(chan T, 1)
		next <- i
	}
	close(next)

	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for range atOnce {
		running.Go(func() {
			for i := range next {
				if ctx.Err() == nil {
					// Two each keep the cores busy while the last recordings finish.
					outcomes[i] <- work(ctx, i, min(cores, max(cores/atOnce, 2)))
				}
			}
		})
	}
	for i := range outcomes {
		select {
		case outcome := <-outcomes[i]:
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if err := emit(i, outcome); err != nil {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func writesToTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// counter keeps "12 of 90 recordings" on a terminal's last line, and is silent elsewhere.
type counter struct {
	stderr io.Writer
	total  int
}

func (c counter) show(done int) {
	if c.total > 1 && writesToTerminal(c.stderr) {
		fmt.Fprintf(c.stderr, "\r%d of %d recordings", done, c.total)
	}
}

func (c counter) clear() {
	if c.total > 1 && writesToTerminal(c.stderr) {
		fmt.Fprintf(c.stderr, "\r%40s\r", "")
	}
}
