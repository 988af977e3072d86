package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/cohort"
	"holterm/store/export"
	"holterm/store/review"
)

// analyst opens and analyses recordings as the flags say, for the commands that have no screen.
type analyst struct {
	open    *openFlags
	tuning  *paramFlags
	reviews *reviewFlags

	params analysis.Params
	model  *analysis.Model
}

func addAnalystFlags(cmd *cobra.Command) *analyst {
	return &analyst{open: addOpenFlags(cmd), tuning: addParamFlags(cmd), reviews: addReviewFlags(cmd)}
}

// load checks the flags. It comes before any other method.
func (a *analyst) load() (err error) {
	if err := a.open.options().Check(); err != nil {
		return usageError{err}
	}
	a.params, a.model, err = a.tuning.load()
	return err
}

// list expands the arguments, which may be folders or fetched names, into recordings.
func (a *analyst) list(args []string) ([]cohort.Member, error) {
	paths := make([]string, len(args))
	for i, arg := range args {
		paths[i] = fetched(arg)
	}
	return cohort.List(paths, a.open.options())
}

// openQuietly leaves the recording's warnings for the caller to print in their turn.
func (a *analyst) openQuietly(ctx context.Context, path string, withoutECG bool) (*store.Recording, error) {
	quiet, options := &cobra.Command{}, a.open.options()
	quiet.SetErr(io.Discard)
	quiet.SetContext(ctx)
	options.WithoutECG = withoutECG
	return openRecording(quiet, path, options)
}

// request reads the annotations or the review only if the classifiers are to learn from them.
func (a *analyst) request(rec *store.Recording, workers int) (analysis.Request, error) {
	req := analysis.Request{Source: rec, Params: a.params, Model: a.model, Workers: workers}
	switch a.params.Training {
	case analysis.TrainReference:
		labels, err := rec.Labels(rec.Annotator(string(a.params.Protocol)))
		if err != nil {
			return req, fmt.Errorf("%w, which --train reference needs", err)
		}
		req.Labels = labels
	case analysis.TrainReview:
		rev, err := readReview(rec, a.reviews.options())
		if err != nil {
			return req, err
		}
		req.Decisions, req.Corrections = rev.Decisions(), rev.Corrections()
	}
	return req, nil
}

// readReview refuses a damaged journal, since a part of a review would pass for the whole.
func readReview(rec *store.Recording, o review.Options) (*review.Review, error) {
	o.ReadOnly = true
	rev, err := review.Open(rec, o)
	if err != nil {
		return nil, err
	}
	return rev, rev.Damage()
}

// machineFindings analyses a recording, and checks its checksums meanwhile.
func machineFindings(ctx context.Context, req analysis.Request, rec *store.Recording) (export.Findings, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	f, verified := export.Findings{Recording: rec}, make(chan error)
	var warnings []string
	go func() {
		var err error
		warnings, err = rec.Verify(ctx)
		verified <- err
	}()
	result, err := analysis.Analyze(ctx, req)
	if err != nil {
		cancel()
	}
	if verifyErr := <-verified; err == nil {
		err = verifyErr
	}
	f.Result, f.Warnings = result, warnings
	return f, naming(rec.Path, err)
}

// reviewedFindings analyses a recording with a review's corrections, and lays the review over the result.
func reviewedFindings(ctx context.Context, req analysis.Request, rec *store.Recording, rev *review.Review) (export.Findings, error) {
	req.Corrections, req.Decisions = rev.Corrections(), rev.Decisions()
	f, err := machineFindings(ctx, req, rec)
	if err != nil {
		return f, err
	}
	f.Reviewer, f.Reviewed, f.Warnings = rev.User(), rev.Overlay(f.Result.Episodes), append(f.Warnings, rev.Warnings()...)
	for i, e := range f.Reviewed {
		if len(e.Verdicts) == 0 && req.Until == "" && f.Result.Layout.Index(e.Lead) >= 0 {
			if f.Reviewed[i].Verdicts, err = f.Result.Judge(ctx, ecg.Stretch{Lead: e.Lead, Span: e.Span}); err != nil {
				return f, naming(rec.Path, err)
			}
		}
	}
	return f, nil
}

// reviewHints warn of the flags that are easily forgotten after a review.
func reviewHints(rev *review.Review, params analysis.Params) []string {
	if other := rev.OtherParameters(params); other != "" {
		return []string{fmt.Sprintf("the review was made with %s; without that, the unreviewed episodes may differ from those on screen", other)}
	}
	if others, _ := rev.Others(); len(rev.History()) == 0 && len(others) > 0 {
		return []string{fmt.Sprintf("%s has not reviewed it, but %s has; choose the reviewer with --user", rev.User(), others[0].User())}
	}
	return nil
}

// naming makes sure that an error says which recording it is about.
func naming(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || strings.Contains(err.Error(), strings.TrimSuffix(path, ".hea")) {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// warnAbout prints warnings, each with the recording's name unless it names one of its files.
func warnAbout(stderr io.Writer, name string, warnings []string) {
	for _, warning := range warnings {
		if !strings.Contains(warning, name+".") {
			warning = name + ": " + warning
		}
		warn(stderr, warning)
	}
}

// failures gathers the errors of the recordings that a command went past.
type failures []error

// report lists them, and returns the error that ends the command.
func (f failures) report(stderr io.Writer, total int) error {
	switch {
	case len(f) == 0:
		return nil
	case total == 1:
		return f[0]
	}
	for _, err := range f {
		fmt.Fprintf(stderr, "holterm: %s\n", ecg.Printable(err.Error()))
	}
	return fmt.Errorf("%d of %d recordings failed", len(f), total)
}
