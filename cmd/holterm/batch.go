package main

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"strconv"
	"sync"

	"github.com/spf13/cobra"
)

// jobsValue is the number of cores to use, or 0 for all.
type jobsValue int

func addJobsFlag(cmd *cobra.Command, jobs *jobsValue) {
	cmd.Flags().Var(jobs, "jobs", "number of cores to use (default: all)")
}

func (j *jobsValue) Type() string   { return "number" }
func (j *jobsValue) String() string { return strconv.Itoa(int(*j)) }

func (j *jobsValue) Set(text string) error {
	count, err := strconv.Atoi(text)
	if err != nil || count < 0 {
		return errors.New("write a number of cores, such as 4")
	}
	*j = jobsValue(count)
	return nil
}

// inOrder runs work for each of count items, jobs at a time, and hands the
// outcomes to emit in order. It stops when emit fails. work is told how many
// goroutines it may use itself.
func inOrder[T any](ctx context.Context, jobs jobsValue, count int, work func(ctx context.Context, i, workers int) T, emit func(i int, outcome T) error) error {
	cores := cmp.Or(int(jobs), runtime.GOMAXPROCS(0))
	atOnce := max(min(cores, count), 1)
	workers := cores / atOnce
	if jobs == 0 {
		// Two each keep the cores busy while the last recordings finish.
		workers = min(cores, max(workers, 2))
	}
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
					outcomes[i] <- work(ctx, i, workers)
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
