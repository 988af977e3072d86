package worklist

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/cohort"
	"holterm/store/review"
)

// Folder is the [Catalogue] of the recordings in a folder and below it.
type Folder struct {
	path    string
	options cohort.Options
	reviews review.Options
	cache   *cohort.Cache
}

// NewFolder sums recordings up by one way to analyse, and under one person's reviews.
func NewFolder(path string, options cohort.Options, reviews review.Options) *Folder {
	return &Folder{path, options, reviews, cohort.NewCache(options)}
}

// Reviewer implements [Catalogue].
func (f *Folder) Reviewer() string {
	// Any review knows its user, the default too.
	if r, err := review.Peek("", "", "", f.reviews); err == nil {
		return r.User()
	}
	return f.reviews.User
}

// Find implements [Catalogue].
func (f *Folder) Find() ([]string, error) { return store.Find(f.path, f.options.Store) }

// Name implements [Catalogue]. It is a name that opens the recording from the folder.
func (f *Folder) Name(path string) string {
	if relative, err := filepath.Rel(f.path, path); err == nil {
		path = relative
	}
	return filepath.ToSlash(strings.TrimSuffix(path, ".hea"))
}

// Lookup implements [Catalogue].
func (f *Folder) Lookup(path string) (Entry, bool) {
	line, ok := f.cache.Lookup(path)
	if !ok {
		return Entry{}, false
	}
	r, err := f.review(line)
	if err != nil {
		return Entry{Problem: err.Error()}, true
	}
	// The cache holds what is found without a reviewer's corrections.
	return entryOf(line, r), !corrected(r)
}

// Analyse implements [Catalogue].
func (f *Folder) Analyse(ctx context.Context, path string) Entry {
	line, ok := f.cache.Lookup(path)
	if !ok {
		line = f.cache.Compute(ctx, path, analysis.Analyze)
	}
	r, err := f.review(line)
	if err == nil && corrected(r) {
		line, err = f.withCorrections(ctx, line, r.Corrections())
	}
	if err != nil {
		return Entry{Problem: err.Error()}
	}
	return entryOf(line, r)
}

func (f *Folder) review(line cohort.Line) (*review.Review, error) {
	if line.Err != nil {
		return nil, line.Err
	}
	r, err := review.Peek(line.Name, line.Path, line.Fingerprint, f.reviews)
	if err != nil {
		return nil, err
	}
	return r, r.Damage()
}

func corrected(r *review.Review) bool {
	c := r.Corrections()
	return len(c.AddedBeats)+len(c.RemovedBeats)+len(c.Points)+len(c.References)+len(c.Unreadable)+
		len(c.Beats)+len(c.Relabels)+len(c.AddedShifts)+len(c.RemovedShifts) > 0
}

func (f *Folder) withCorrections(ctx context.Context, line cohort.Line, corrections ecg.Corrections) (cohort.Line, error) {
	rec, err := store.Open(line.Path, f.options.Store)
	if err != nil {
		return line, err
	}
	defer rec.Close() //nolint:errcheck // only read
	result, err := analysis.Analyze(ctx, analysis.Request{
		Source: rec, Params: f.options.Params, Model: f.options.Model, Corrections: corrections, Workers: 1,
	})
	if err != nil {
		return line, err
	}
	return line.With(result), nil
}

func entryOf(line cohort.Line, r *review.Review) Entry {
	outcome := line.Under(r)
	entry := Entry{
		Length: line.Duration, Unreadable: line.Duration - line.Readable, Uninterpretable: line.Readable - line.Analysable,
		Simulated: line.Simulated, Flags: flagsOf(outcome), Unreviewed: outcome.ToReview,
	}
	_, entry.Finished = r.Finished()
	for _, f := range outcome.Findings() {
		if f.Status != review.Unreviewed {
			entry.Reviewed++
		}
	}
	var kept, found []ecg.Span
	for _, e := range outcome.Episodes {
		if e.Status == review.Rejected {
			continue
		}
		kept = append(kept, e.Span)
		if math.Abs(float64(e.Deviation)) > math.Abs(float64(entry.Deepest)) {
			entry.Deepest = e.Deviation
		}
	}
	for _, e := range line.Episodes {
		found = append(found, e.Span)
	}
	// The line's burden leaves unreadable time out, but does not say where that lies.
	entry.Episodes, entry.Burden = len(kept), line.Burden
	if kept = ecg.Union(kept); !slices.Equal(kept, ecg.Union(found)) {
		entry.Burden = ecg.Total(kept)
	}
	return entry
}
