package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/store"
	"holterm/store/cohort"
	"holterm/store/review"
)

// analyst opens and analyses recordings as the flags say, for the commands that have no screen.
type analyst struct {
	open    *openFlags
	tuning  *paramFlags
	reviews *reviewFlags
	// reference is empty for the recording's usual annotator.
	reference string

	params analysis.Params
	model  *analysis.Model
}

func addAnalystFlags(cmd *cobra.Command) *analyst {
	a := &analyst{open: addOpenFlags(cmd), tuning: addParamFlags(cmd), reviews: addReviewFlags(cmd)}
	addReferenceFlag(cmd, &a.reference)
	return a
}

// load checks the flags. It comes before any other method.
func (a *analyst) load() (err error) {
	if err := a.open.check(); err != nil {
		return err
	}
	a.params, a.model, err = a.tuning.load()
	return err
}

// list expands the arguments, which may be folders or fetched names, into recordings.
func (a *analyst) list(args []string) ([]cohort.Member, error) {
	members, err := cohort.List(allFetched(args), a.open.options())
	return members, cmp.Or(err, checkOneReference(a.reference, len(members) > 1))
}

// openRecording leaves the recording's warnings for the caller to print in their turn.
func (a *analyst) openRecording(path string, withoutECG bool) (*store.Recording, error) {
	options := a.open.options()
	options.WithoutECG = withoutECG
	return openRecording(path, options)
}

// request reads the annotations or the review only if the classifiers are to learn from them.
func (a *analyst) request(rec *store.Recording, workers int) (analysis.Request, error) {
	req := analysis.Request{Source: rec, Params: a.params, Model: a.model, Workers: workers}
	switch a.params.Training {
	case analysis.TrainReference:
		labels, err := rec.Labels(a.referenceName(rec))
		if err != nil {
			return req, fmt.Errorf("%w; --train reference needs them, and --reference names their file", err)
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

func (a *analyst) referenceName(rec *store.Recording) string {
	return cmp.Or(a.reference, rec.Annotator(string(a.params.Protocol)))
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
