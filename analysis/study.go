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

// StripRhythm is the one rhythm that a short recording was labelled with.
type StripRhythm string

// The rhythms of a strip. The zero value means that none is known.
const (
	StripNormal       StripRhythm = "normal"
	StripFibrillation StripRhythm = "af"
	StripOther        StripRhythm = "other"
	StripNoisy        StripRhythm = "noisy"
)

// Case is a labelled recording to learn from or to test on.
type Case struct {
	Name string
	// Database names the collection that the recording belongs to, such as its folder.
	Database string
	// Patient is the same for all recordings of one person.
	Patient string
	// Labels is nil unless ST episodes were annotated. It may list none.
	Labels *ecg.Labels
	// Annotator names the annotation files that were read, such as "stb+atr".
	Annotator string
	// Annotations reads all that was annotated. It is set if HasBeats or HasRhythms is.
	Annotations func() (*ecg.Labels, error)
	// HasBeats says that beats were annotated, and HasRhythms that changes of rhythm were.
	HasBeats, HasRhythms bool
	// Rhythm is that of the whole of a short recording.
	Rhythm    StripRhythm
	Diagnosis Diagnosis
	// Territory is where the infarct lies, if Located is set.
	Territory ecg.Territory
	Located   bool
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
	// Parts, unless empty, names the only [Parts] that [Train] makes.
	Parts []string
	// Workers limits the goroutines at work; 0 uses every core.
	Workers int
	// Progress, if set, is told the finished share of a pass over the cases, one call at a time.
	Progress func(done float64)
	// Fitting is told the same of the fits of a 12-lead method, which follow the pass.
	Fitting func(method string, done float64)
}

// Example is a case while it is open, analysed without its labels.
type Example struct {
	Case
	Index  int // in Study.Cases
	Source ecg.Source
	Result *Result
}

// Each opens the cases, analyses them up to their episodes, and calls visit for each, from several goroutines.
func (s Study) Each(ctx context.Context, visit func(Example) error) error {
	return s.eachUntil(ctx, func(Case) Stage { return StageEpisodes }, visit)
}

// eachUntil analyses each case as far as last says, and skips it if that is empty.
func (s Study) eachUntil(ctx context.Context, last func(Case) Stage, visit func(Example) error) error {
	one := func(index int) error {
		c := s.Cases[index]
		until := last(c)
		if until == "" {
			return nil
		}
		src, err := c.Open()
		if err != nil {
			return err
		}
		defer func() { _ = src.Close() }() // it was only read
		r, err := Analyze(ctx, Request{Source: src, Params: s.Params, Workers: 1, Until: until})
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
