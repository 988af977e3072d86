package store

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/disk"
	"holterm/store/internal/edf"
	"holterm/store/internal/ishne"
	"holterm/store/internal/label"
	"holterm/store/internal/record"
	"holterm/store/internal/wfdb"
)

// ErrNoLabels means that a recording has no such annotations.
var ErrNoLabels = errors.New("no annotations")

const (
	maxAnnotationBytes = 128 << 20

	// embedded is the annotator of the notes inside an EDF+ file.
	embedded = "edf+"
	// allLeads is the annotator that joins a file for each lead, as LUDB has them.
	allLeads = "leads"
)

// The reference files of the public databases, best first.
var (
	usualAnnotators   = []string{"q1c", "atr", "ann"}
	episodeAnnotators = []string{"sta", "stb", "stc"}
)

// Annotator names the usual reference for a protocol, for [Recording.Labels]. The
// Long-Term ST Database has episodes in sta, stb and stc for protocols A, B and C, and
// beats in atr, which gives such as "stb+atr". It is "" when there is no reference.
func (r *Recording) Annotator(protocol string) string {
	episodeFiles := episodeAnnotators
	if own := "st" + strings.ToLower(protocol); slices.Contains(episodeFiles, own) {
		episodeFiles = append([]string{own}, episodeFiles...)
	}
	var parts []string
	for _, group := range [][]string{episodeFiles, usualAnnotators} {
		if i := slices.IndexFunc(group, r.hasAnnotator); i >= 0 {
			parts = append(parts, group[i])
		}
	}
	switch {
	case len(parts) > 0:
		return strings.Join(parts, "+")
	case len(r.leadFiles()) > 0:
		return allLeads
	case r.hasNotes():
		return embedded
	}
	return ""
}

// Labels reads annotations. The annotator is an extension such as "atr", several
// joined by "+", the path of a file, or "" for the usual reference.
func (r *Recording) Labels(annotator string) (*ecg.Labels, error) {
	if annotator == "" {
		if annotator = r.Annotator(""); annotator == "" {
			return nil, fmt.Errorf("%s: %w", r.Path, ErrNoLabels)
		}
	}
	if path, found := r.annotationFile(annotator); found {
		return r.readLabels(path)
	}
	switch first, rest, joined := strings.Cut(annotator, "+"); {
	case annotator == embedded && r.file.Notes != nil:
		return labelsOfNotes(r.file, 0)
	case annotator == allLeads && len(r.leadFiles()) > 0:
		return r.labelsAcrossLeads()
	case r.disk.IsFile(annotator):
		return r.readLabels(annotator)
	case joined && rest != "" && r.hasAnnotator(first):
		labels, err := r.Labels(first)
		if err != nil {
			return nil, err
		}
		other, err := r.Labels(rest)
		if err != nil {
			return nil, err
		}
		label.Overlay(labels, other)
		return labels, nil
	}
	if others := r.Annotators(); len(others) > 0 {
		return nil, fmt.Errorf("%s: %w called %q; it has %s", r.Path, ErrNoLabels, annotator, strings.Join(others, ", "))
	}
	return nil, fmt.Errorf("%s: %w called %q", r.Path, ErrNoLabels, annotator)
}

func (r *Recording) annotationFile(annotator string) (string, bool) {
	if strings.ContainsAny(annotator, `/\`) {
		return "", false
	}
	extension := "." + strings.TrimPrefix(annotator, ".")
	if path, found := r.disk.AnyCase(stem(r.Path) + extension); found || r.Format == WFDB {
		return path, found
	}
	return r.disk.AnyCase(r.Path + extension) // as PhysioNet names them: r01.edf.qrs
}

func (r *Recording) hasAnnotator(annotator string) bool {
	path, found := r.annotationFile(annotator)
	return found && !slices.Contains(r.file.Files, path)
}

func (r *Recording) hasNotes() bool {
	if r.file.Notes == nil {
		return false
	}
	notes, err := r.file.Notes()
	return err != nil || len(notes) > 0
}

func (r *Recording) readLabels(path string) (*ecg.Labels, error) {
	if format := formatOf(r.disk, path); format == EDF || format == BDF {
		return r.labelsOfEDF(path)
	}
	data, err := r.disk.ReadFile(path, maxAnnotationBytes)
	if err != nil {
		return nil, err
	}
	if ishne.IsAnnotations(data) {
		labels, err := ishne.ParseAnnotations(data)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return labels, nil
	}
	file, err := wfdb.ParseAnnotations(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return label.Read(file, label.Recording{FrameRateHz: r.tickRateHz, Length: r.Duration(), Signals: len(r.Signals)}), nil
}

// labelsOfEDF reads the annotations of another EDF+ file, on this recording's clock.
func (r *Recording) labelsOfEDF(path string) (*ecg.Labels, error) {
	file, err := edf.Open(r.disk, path)
	if err != nil {
		return nil, err
	}
	defer file.Samples.Close() //nolint:errcheck // only read
	if file.Notes == nil {
		return nil, fmt.Errorf("%s: %w", path, ErrNoLabels)
	}
	if r.HasDate && r.HasClock && file.HasDate && file.HasClock {
		return labelsOfNotes(file, file.Start.Sub(r.Start))
	}
	return labelsOfNotes(file, 0)
}

func labelsOfNotes(file *record.Record, delay time.Duration) (*ecg.Labels, error) {
	notes, err := file.Notes()
	if err != nil {
		return nil, err
	}
	labels := new(ecg.Labels)
	for _, note := range notes {
		labels.Notes = append(labels.Notes, ecg.Note{Span: ecg.Span{Start: note.Start + delay, End: note.End + delay}, Text: ecg.Printable(note.Text)})
	}
	label.Sort(labels)
	return labels, nil
}

// leadFiles are the annotation files that are named after a signal.
func (r *Recording) leadFiles() (paths []string) {
	for _, s := range r.Signals {
		for _, annotator := range []string{s.Name, "atr_" + s.Name} {
			if path, found := r.annotationFile(annotator); found && !slices.Contains(r.file.Files, path) && isAnnotationFile(r.disk, path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

func (r *Recording) labelsAcrossLeads() (*ecg.Labels, error) {
	var beats [][]ecg.Beat
	for _, path := range r.leadFiles() {
		labels, err := r.readLabels(path)
		if err != nil {
			return nil, err
		}
		beats = append(beats, labels.Beats)
	}
	return &ecg.Labels{Beats: label.AcrossLeads(beats)}, nil
}

// Annotators lists the annotations that the recording has, for [Recording.Labels].
func (r *Recording) Annotators() []string {
	var annotators []string
	for _, path := range r.annotationFiles() {
		annotators = append(annotators, ecg.Printable(filepath.Ext(path)[1:]))
	}
	if r.hasNotes() {
		annotators = append(annotators, embedded)
	}
	return annotators
}

// SignalFiles lists the headers and signal files. Unlike [Recording.Files] it does
// not look through the folder, which is slow in one of thousands.
func (r *Recording) SignalFiles() []string { return slices.Clone(r.file.Files) }

// Files lists every file of the recording, its annotation files too.
func (r *Recording) Files() []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.file.Files, r.annotationFiles()))))
}

// annotationFiles are the files that share the recording's name and hold annotations.
func (r *Recording) annotationFiles() (paths []string) {
	folder, name := filepath.Split(stem(r.Path))
	entries, _ := r.disk.List(filepath.Dir(r.Path))
	for _, entry := range entries {
		path, extension := folder+entry.Name(), strings.ToLower(filepath.Ext(entry.Name()))
		if extension == "" || stem(entry.Name()) != name && stem(path) != r.Path || slices.Contains(r.file.Files, path) {
			continue
		}
		// A damaged reference is still one, and must not be overwritten.
		isReference := slices.Contains(usualAnnotators, extension[1:]) || slices.Contains(episodeAnnotators, extension[1:])
		if isReference || isAnnotationFile(r.disk, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// isAnnotationFile judges by content, as an annotator may have any name.
func isAnnotationFile(d disk.Disk, path string) bool {
	const enough = 64 << 10
	head, err := d.Head(path, enough)
	return err == nil && (ishne.IsAnnotations(head) || wfdb.IsAnnotations(head, len(head) < enough))
}
