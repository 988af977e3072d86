package store

import (
	"path/filepath"
	"slices"
	"strings"

	"holterm/analysis/ecg"
	"holterm/store/internal/disk"
	"holterm/store/internal/ishne"
	"holterm/store/internal/wfdb"
)

const (
	// embedded is the annotator of the notes inside an EDF+ file.
	embedded = "edf+"
	// embeddedElsewhere is that of the notes inside any other file.
	embeddedElsewhere = "notes"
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
		return r.ownNotes()
	}
	return ""
}

func (r *Recording) annotationFile(annotator string) (string, bool) {
	if strings.ContainsAny(annotator, `/\`) {
		return "", false
	}
	extension := "." + strings.TrimPrefix(annotator, ".")
	if path, found := r.disk.AnyCase(disk.Stem(r.Path) + extension); found || r.Format == WFDB {
		return path, found
	}
	return r.disk.AnyCase(r.Path + extension) // as PhysioNet names them: r01.edf.qrs
}

// filesOf lists the files that an annotator stands for, or none if it stands for something else.
func (r *Recording) filesOf(annotator string) []string {
	if path, found := r.annotationFile(annotator); found {
		return []string{path}
	}
	if r.disk.IsFile(annotator) {
		return []string{annotator}
	}
	first, rest, joined := strings.Cut(annotator, "+")
	if !joined || !r.hasAnnotator(first) || len(r.filesOf(rest)) == 0 {
		return nil
	}
	return append(r.filesOf(first), r.filesOf(rest)...)
}

func (r *Recording) hasAnnotator(annotator string) bool {
	path, found := r.annotationFile(annotator)
	return found && !slices.Contains(r.file.Files, path)
}

func (r *Recording) ownNotes() string {
	if r.Format == EDF || r.Format == BDF {
		return embedded
	}
	return embeddedElsewhere
}

func (r *Recording) hasNotes() bool {
	if r.file.Notes == nil {
		return false
	}
	notes, err := r.file.Notes()
	return err != nil || len(notes) > 0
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

// Annotators lists the annotations that the recording has, for [Recording.Labels].
func (r *Recording) Annotators() []string {
	var annotators []string
	for _, path := range r.annotationFiles() {
		annotators = append(annotators, ecg.Printable(filepath.Ext(path)[1:]))
	}
	if r.hasNotes() {
		annotators = append(annotators, r.ownNotes())
	}
	return annotators
}

// annotationFiles are the files that share the recording's name and hold annotations.
func (r *Recording) annotationFiles() (paths []string) {
	folder, name := filepath.Split(disk.Stem(r.Path))
	entries, _ := r.disk.List(filepath.Dir(r.Path))
	for _, entry := range entries {
		path, extension := folder+entry.Name(), strings.ToLower(filepath.Ext(entry.Name()))
		if extension == "" || disk.Stem(entry.Name()) != name && disk.Stem(path) != r.Path || slices.Contains(r.file.Files, path) {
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
