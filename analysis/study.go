package analysis

import (
	"context"
	"fmt"
	"io"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// Diagnosis is what is known of a patient's infarction.
type Diagnosis string

// The diagnoses. The zero value means that none is known.
const (
	Infarcted Diagnosis = "infarction"
	Control   Diagnosis = "control"
)

// Case is a labelled recording to learn from or to test on.
type Case struct {
	Name string
	// Database names the collection that the recording belongs to, such as its folder.
	Database string
	// Patient is the same for all recordings of one person.
	Patient string
	// Labels is nil unless ST episodes were annotated. It may list none.
	Labels    *ecg.Labels
	Diagnosis Diagnosis
	Simulated bool
	// Open may be called many times, and from any goroutine.
	Open func() (SourceCloser, error)
}

// SourceCloser is a source that holds something open.
type SourceCloser interface {
	ecg.Source
	io.Closer
}

// Study is a set of cases, and how to analyse them.
type Study struct {
	Cases  []Case
	Params Params
	// Workers limits the goroutines at work; 0 uses every core.
	Workers int
	// Progress, if set, is told the finished share of a pass over the cases, one call at a time.
	Progress func(done float64)
}

// Example is a case while it is open, analysed up to its episodes without its labels.
type Example struct {
	Case
	Index  int // in Study.Cases
	Source ecg.Source
	Result *Result
}

// Each opens and analyses the cases, and calls visit for each, from several goroutines.
func (s Study) Each(ctx context.Context, visit func(Example) error) error {
	one := func(index int) error {
		c := s.Cases[index]
		src, err := c.Open()
		if err != nil {
			return err
		}
		defer func() { _ = src.Close() }() // it was only read
		r, err := Analyze(ctx, Request{Source: src, Params: s.Params, Workers: 1, Until: StageEpisodes})
		if err == nil {
			err = visit(Example{Case: c, Index: index, Source: src, Result: r})
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		return nil
	}
	return block.Plan{Workers: s.Workers, Progress: s.Progress}.Parallel(ctx, len(s.Cases), each(one))
}
