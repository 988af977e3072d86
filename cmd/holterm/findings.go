package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/export"
	"holterm/store/review"
)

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
	f.Outcome = rev.Over(f.Result)
	f.Reviewer, f.Reviewed, f.Warnings = rev.User(), slices.Clone(f.Outcome.Episodes), append(f.Warnings, rev.Warnings()...)
	for i, e := range f.Reviewed {
		if len(e.Verdicts) == 0 && req.Until == "" && f.Result.Layout.Index(e.Lead) >= 0 {
			if f.Reviewed[i].Verdicts, err = f.Result.Judge(ctx, ecg.Stretch{Lead: e.Lead, Span: e.Span}); err != nil {
				return f, naming(rec.Path, err)
			}
		}
	}
	return f, nil
}

// reviewed is [reviewedFindings] for the reviewer that the flags name. It prints the warnings.
func (a *analyst) reviewed(cmd *cobra.Command, rec *store.Recording, reviews review.Options, until analysis.Stage) (export.Findings, *review.Review, error) {
	rev, err := readReview(rec, reviews)
	if err != nil {
		return export.Findings{}, nil, err
	}
	req, err := a.request(rec, 0)
	if err != nil {
		return export.Findings{}, nil, err
	}
	req.Until = until
	f, err := reviewedFindings(cmd.Context(), req, rec, rev)
	if err == nil {
		warnAbout(cmd.ErrOrStderr(), rec.Name, slices.Concat(f.AllWarnings(), reviewHints(rev, reviews, a.params)))
	}
	return f, rev, err
}

// reviewHints warn of the flags that are easily forgotten after a review.
func reviewHints(rev *review.Review, o review.Options, params analysis.Params) []string {
	folder, isNamed := o.Folder, o.User != ""
	if other := rev.OtherParameters(params); other != "" {
		return []string{fmt.Sprintf("the review was made with %s; without that, the unreviewed findings may differ from those on screen", other)}
	}
	if others, _ := rev.Others(); len(rev.History()) == 0 && len(others) > 0 {
		return []string{fmt.Sprintf("%s has not reviewed it, but %s has; choose the reviewer with --user", rev.User(), others[0].User())}
	}
	if _, err := os.Stat(folder); folder != "" && err != nil {
		return []string{fmt.Sprintf("no review is applied, since there is no folder %s; check --reviews", folder)}
	}
	if isNamed && len(rev.History()) == 0 {
		return []string{fmt.Sprintf("%s has not reviewed it, so these are the machine's findings; check --user and --reviews", rev.User())}
	}
	return nil
}
