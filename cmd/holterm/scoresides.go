package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store"
	"holterm/store/cohort"
	"holterm/store/review"
)

// This file finds the two sides that score compares for each recording.

var errNoReview = errors.New("no review")

func folderOf(m cohort.Member) string { return filepath.Dir(m.Path) }

// kindsByFolder decides what to score. A file with no episodes may mean that there
// are none or that nobody looked for them; the other files of its folder tell which.
func (r *scoreRun) kindsByFolder(members []cohort.Member) map[string]score.Kinds {
	reference, test := map[string]score.Kinds{}, map[string]score.Kinds{}
	for _, m := range members {
		folder := folderOf(m)
		if len(r.what) > 0 {
			has := func(kind string) bool { return slices.Contains(r.what, kind) }
			reference[folder] = score.Kinds{Beats: has("beats"), Classes: has("classes"), Rhythm: has("rhythm"), Waves: has("waves"), Episodes: has("episodes")}
		} else if len(r.reviewers) > 0 {
			reference[folder] = score.Kinds{Episodes: true}
		} else if rec, err := r.openRecording(m.Path, true); err == nil { // an error comes again when it is scored
			if labels, err := rec.Labels(r.referenceName(rec)); err == nil {
				reference[folder] = reference[folder].Or(score.KindsOfReference(labels, rec.Simulated))
			}
			if labels, err := r.testLabels(rec); r.test != "" && err == nil {
				test[folder] = test[folder].Or(score.KindsIn(labels))
			}
			_ = rec.Close()
		}
	}
	for folder, kinds := range reference {
		reference[folder] = cmp.Or(kinds.And(test[folder]), kinds)
	}
	return reference
}

func (r *scoreRun) testLabels(rec *store.Recording) (*ecg.Labels, error) {
	switch {
	case r.test == "":
		return nil, store.ErrNoLabels
	case r.testFolder == "":
		return rec.Labels(r.test)
	}
	name := filepath.Base(rec.Name)
	path := filepath.Join(r.testFolder, name+"."+strings.TrimPrefix(r.test, "."))
	if _, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("%s: %w", path, store.ErrNoLabels)
	}
	return rec.Labels(path)
}

func (r *scoreRun) score(ctx context.Context, path string, kinds score.Kinds, workers int, s *scored) error {
	rec, err := r.openRecording(path, r.test != "")
	if err != nil {
		return err
	}
	defer func() { _ = rec.Close() }()
	if time.Duration(r.from) > rec.Duration() && rec.Duration() > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("it ends at %s, before --from", ecg.FormatTime(rec.Duration())))
	}
	s.Simulated = rec.Simulated
	if r.test == "" {
		s.warnings = append(s.warnings, rec.Warnings...)
	}
	if len(r.reviewers) == 2 {
		return r.agreement(ctx, rec, workers, s)
	}
	s.Reference = ecg.Printable(r.referenceName(rec))
	reference, err := rec.Labels(r.referenceName(rec))
	if err != nil {
		return err
	}
	var test *ecg.Labels
	var trends []ecg.Trend
	switch {
	case r.test != "":
		test, err = r.testLabels(rec)
	case len(r.reviewers) == 1:
		test, err = r.reviewedLabels(ctx, rec, r.reviewers[0], workers, s)
	default:
		test, trends, err = r.machineLabels(ctx, rec, kinds, workers)
	}
	if err != nil {
		return err
	}
	o := score.Options{Kinds: kinds, From: time.Duration(r.from), RateHz: rec.Layout().RateHz}
	if len(rec.Signals) > 0 {
		o.RateHz = cmp.Or(o.RateHz, rec.Signals[0].RateHz)
	}
	s.Card = score.Compare(reference, test, trends, o)
	return nil
}

// scoringRequest stops before the verdicts, which no score depends on.
func (r *scoreRun) scoringRequest(rec *store.Recording, workers int) analysis.Request {
	return analysis.Request{Source: rec, Params: r.params, Model: r.model, Workers: workers, Until: analysis.StageCause}
}

func (r *scoreRun) machineLabels(ctx context.Context, rec *store.Recording, kinds score.Kinds, workers int) (*ecg.Labels, []ecg.Trend, error) {
	req := r.scoringRequest(rec, workers)
	switch {
	case kinds.Episodes:
	case kinds.Classes || kinds.Rhythm:
		req.Until = analysis.StageRhythm
	default:
		req.Until = analysis.StageWaves
	}
	result, err := analysis.Analyze(ctx, req)
	if err != nil {
		return nil, nil, naming(rec.Path, err)
	}
	return &ecg.Labels{Beats: result.Beats, Episodes: result.Episodes, Rhythm: result.Rhythm}, result.Trends, nil
}

func (r *scoreRun) reviewedLabels(ctx context.Context, rec *store.Recording, user string, workers int, s *scored) (*ecg.Labels, error) {
	options := r.reviews.options()
	options.User = user
	rev, err := readReview(rec, options)
	if err != nil {
		return nil, err
	}
	if len(rev.History()) == 0 {
		return nil, fmt.Errorf("%s: %w by %s; if the journals are elsewhere, give --reviews", rec.Path, errNoReview, rev.User())
	}
	f, err := reviewedFindings(ctx, r.scoringRequest(rec, workers), rec, rev)
	if err != nil {
		return nil, err
	}
	s.warnings = slices.Concat(s.warnings, rev.Warnings())
	if open := slices.DeleteFunc(slices.Clone(f.Reviewed), func(e review.Episode) bool { return e.Status != review.Unreviewed }); len(open) > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%s has left %d of %d episodes unreviewed; they count as kept", rev.User(), len(open), len(f.Reviewed)))
	}
	return &ecg.Labels{Beats: f.Result.Beats, Episodes: review.Kept(f.Reviewed), Rhythm: f.Outcome.Kept().Rhythm}, nil
}

func (r *scoreRun) agreement(ctx context.Context, rec *store.Recording, workers int, s *scored) error {
	var sides [2]*ecg.Labels
	for i, user := range r.reviewers {
		var err error
		if sides[i], err = r.reviewedLabels(ctx, rec, user, workers, s); err != nil {
			return err
		}
	}
	within := ecg.Span{Start: time.Duration(r.from), End: rec.Duration()}
	s.Reference = "reviewer " + ecg.Printable(r.reviewers[0])
	s.Episodes = new(score.Episodes(sides[0].Episodes, sides[1].Episodes, within.Start))
	s.Agreement = new(score.Agree(sides[0].Episodes, sides[1].Episodes, within))
	return nil
}
