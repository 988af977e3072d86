// Package corpus gathers the labelled recordings of some folders, and works out
// which of them come from one patient.
package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/internal/atomicfile"
)

// Options says how to read a corpus.
type Options struct {
	Open store.Options
	// Annotator is the extension of the annotation files; empty takes the usual reference.
	Annotator string
	// Protocol chooses among the usual references where there is one for each, such as stb for B.
	Protocol analysis.Protocol
	// PatientsFile, if set, lists on each line the names of records that are one patient.
	PatientsFile string
	// Rhythms also lists the recordings that have only their beats or rhythms labelled.
	Rhythms bool
}

// entry is one recording that was found.
type entry struct {
	analysis.Case
	path     string
	comments []string
	// owner is the patient that a table or a folder's name gives, if any.
	owner string
	// unusable says why the recording cannot be analysed.
	unusable error
}

func (e *entry) tellsRhythm() bool { return e.HasBeats || e.HasRhythms || e.Rhythm != "" }

// Load lists the labelled recordings among paths, which are folders or
// recordings, in an order that does not depend on that of paths. The warnings
// name what was left out.
func Load(ctx context.Context, paths []string, o Options) (cases []analysis.Case, warnings []string, err error) {
	entries, err := findEntries(ctx, paths, o)
	if err != nil {
		return nil, nil, err
	}
	if err := namePatients(entries, o.PatientsFile); err != nil {
		return nil, nil, err
	}
	// Annotations without an episode mean "no episode" only in a database where episodes were marked at all.
	marksEpisodes := map[string]bool{}
	for _, e := range entries {
		if e.Labels != nil && len(e.Labels.Episodes) > 0 {
			marksEpisodes[databaseFolder(e.path)] = true
		}
	}
	var unusable []error
	var unlabelled []string
	for _, e := range entries {
		if !marksEpisodes[databaseFolder(e.path)] {
			e.Labels = nil
		}
		switch {
		case e.unusable != nil:
			unusable = append(unusable, e.unusable)
		case e.Labels == nil && e.Diagnosis == "" && (!o.Rhythms || !e.tellsRhythm()):
			unlabelled = append(unlabelled, e.path)
		default:
			cases = append(cases, e.Case)
		}
	}
	if len(unusable) > 0 {
		warnings = append(warnings, fmt.Sprintf("left out %d of %d recordings that cannot be read; the first: %v", len(unusable), len(entries), unusable[0]))
	}
	wanted := "annotated ST episodes or a diagnosis"
	if o.Rhythms {
		wanted = "annotated beats, rhythms or ST episodes, or a diagnosis"
	}
	if len(unlabelled) > 0 {
		warnings = append(warnings, fmt.Sprintf("left out %d of %d recordings without %s; the first: %s", len(unlabelled), len(entries), wanted, unlabelled[0]))
	}
	warnings = append(warnings, otherProtocols(cases, o.Protocol)...)
	if len(cases) == 0 {
		return nil, warnings, fmt.Errorf("%s: no recording has %s in %s", paths[0], wanted, tableName)
	}
	return cases, warnings, nil
}

// otherProtocols warns of Long-Term ST references that follow another protocol than the analysis.
func otherProtocols(cases []analysis.Case, protocol analysis.Protocol) (warnings []string) {
	for _, theirs := range []analysis.Protocol{"A", "B", "C"} {
		annotator := "st" + strings.ToLower(string(theirs))
		reads := func(c analysis.Case) bool { return slices.Contains(strings.Split(c.Annotator, "+"), annotator) }
		if protocol != "" && theirs != protocol && slices.ContainsFunc(cases, reads) {
			warnings = append(warnings, fmt.Sprintf("the .%s files follow protocol %s and the analysis %s; give --protocol %s", annotator, theirs, protocol, theirs))
		}
	}
	return warnings
}

func findEntries(ctx context.Context, paths []string, o Options) ([]*entry, error) {
	var entries []*entry
	seen, tables := map[string]bool{}, tables{}
	for _, path := range paths {
		found, top, err := recordingsAt(path, o.Open)
		if err != nil {
			return nil, err
		}
		for _, file := range found {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if seen[absolute(file)] {
				continue
			}
			seen[absolute(file)] = true
			e := describe(file, o)
			if err := tables.apply(e, top); err != nil {
				return nil, err
			}
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, func(a, b *entry) int {
		return cmp.Or(cmp.Compare(a.Database, b.Database), cmp.Compare(a.Name, b.Name), cmp.Compare(absolute(a.path), absolute(b.path)))
	})
	return withoutSecondCopies(entries), nil
}

// recordingsAt lists the recordings that a path stands for, and the folder that holds them all.
func recordingsAt(path string, o store.Options) (found []string, top string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		o.WithoutECG = true
		rec, err := store.Open(path, o)
		if err != nil {
			return nil, "", err
		}
		return []string{rec.Path}, filepath.Dir(rec.Path), rec.Close()
	}
	if found, err = store.Find(path, o); err == nil && len(found) == 0 {
		err = fmt.Errorf("%s: no recordings in this folder or below it", path)
	}
	return found, path, err
}

// describe reads a recording's header and annotations.
func describe(path string, o Options) *entry {
	e := &entry{path: path}
	e.Database = ecg.Printable(filepath.Base(databaseFolder(path)))
	if folder := filepath.Dir(absolute(path)); folder != databaseFolder(path) {
		e.owner = filepath.Base(folder)
	}
	// A header without signals may still say which records are one patient.
	lenient := o.Open
	lenient.WithoutECG = true
	rec, err := store.Open(path, lenient)
	if err != nil {
		e.unusable = err
		return e
	}
	defer func() { _ = rec.Close() }() // it was only read
	e.Name, e.Simulated, e.comments, e.Diagnosis = rec.Name, rec.Simulated, rec.Comments, admittedFor(rec.Comments)
	e.Open = func() (analysis.SourceCloser, error) { return store.Open(path, o.Open) }
	if e.unusable = rec.CheckECG(); e.unusable != nil {
		return e
	}
	// PTB-XL has no annotation files, and looking for them would take as long as its analysis.
	if o.Annotator == "" && !ptbxlRecord.MatchString(e.Name) {
		o.Annotator = rec.Annotator(string(o.Protocol))
	}
	if o.Annotator == "" {
		return e
	}
	switch labels, err := rec.Labels(o.Annotator); {
	case err == nil:
		e.Annotator = ecg.Printable(o.Annotator)
		e.Labels = &ecg.Labels{Episodes: labels.Episodes, Shifts: labels.Shifts, Unreadable: labels.Unreadable}
		e.HasBeats, e.HasRhythms = len(labels.Beats) > 0, marksRhythms(labels)
		// A database's beats are too many to hold, so they are read again when wanted.
		e.Annotations = func() (*ecg.Labels, error) { return readLabels(path, o) }
	case !errors.Is(err, store.ErrNoLabels):
		e.unusable = err
	}
	return e
}

// marksRhythms also counts a rhythm that is no event, such as "(N".
func marksRhythms(labels *ecg.Labels) bool {
	return len(labels.Rhythm)+len(labels.Flutter) > 0 ||
		slices.ContainsFunc(labels.Notes, func(n ecg.Note) bool { return strings.HasPrefix(n.Text, "(") })
}

func readLabels(path string, o Options) (*ecg.Labels, error) {
	rec, err := store.Open(path, o.Open)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rec.Close() }() // it was only read
	return rec.Labels(o.Annotator)
}

// databaseFolder is the folder of a recording, or the one above a patient's own.
func databaseFolder(path string) string {
	folder := filepath.Dir(absolute(path))
	if patientFolder.MatchString(filepath.Base(folder)) {
		return filepath.Dir(folder)
	}
	return folder
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

func fileError(path string, err error) error {
	return fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
}
