package store

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/edf"
	"holterm/store/internal/ishne"
	"holterm/store/internal/label"
	"holterm/store/internal/label/text"
	"holterm/store/internal/record"
	"holterm/store/internal/wfdb"
)

// ErrNoLabels means that a recording has no such annotations.
var ErrNoLabels = errors.New("no annotations")

const (
	maxAnnotationBytes = 128 << 20
	maxDiaryBytes      = 4 << 20
)

// Labels reads annotations. The annotator is an extension such as "atr", several
// joined by "+", the path of a file, or "" for the usual reference. Besides WFDB, EDF+
// and ISHNE, a file may be our own JSON or CSV, the text of rdann, or a list of times.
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
	case (annotator == embedded || annotator == embeddedElsewhere) && r.file.Notes != nil:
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
	if err == nil {
		return label.Read(file, r.labelled()), nil
	}
	var labels *ecg.Labels
	if plain, isText := text.Decode(data); isText {
		labels, err = text.Labels(plain, r.described())
	} else {
		err = record.Advise(err, "copy or download it again")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return labels, nil
}

// Diary reads a patient's diary: a text file with a time and some words on each
// line, or the annotations of an EDF+ file. The path "" gives [Recording.Notes].
func (r *Recording) Diary(path string) ([]ecg.Note, error) {
	if path == "" {
		return r.Notes()
	}
	if format := formatOf(r.disk, path); format == EDF || format == BDF {
		labels, err := r.labelsOfEDF(path)
		if err != nil {
			return nil, err
		}
		return labels.Notes, nil
	}
	data, err := r.disk.ReadFile(path, maxDiaryBytes)
	if err != nil {
		return nil, err
	}
	plain, isText := text.Decode(data)
	if !isText {
		return nil, fmt.Errorf("%s: it is neither text nor EDF+; save the diary as CSV", path)
	}
	if !text.IsLegible(data) {
		return nil, fmt.Errorf("%s: its letters are in an unknown code page; save it as CSV in UTF-8", path)
	}
	notes, err := text.Diary(plain, r.described())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return notes, nil
}

func (r *Recording) described() text.Recording {
	return text.Recording{Recording: r.labelled(), Name: r.Name, Start: r.Start, HasClock: r.HasClock, HasDate: r.HasDate}
}

// labelled describes the recording to a reader of annotations. One whose header
// states no length lasts until the last annotation in any of its files.
func (r *Recording) labelled() label.Recording {
	rec := label.Recording{FrameRateHz: r.tickRateHz, Length: r.Duration(), Signals: len(r.Signals)}
	if rec.Length > 0 {
		return rec
	}
	for _, path := range r.annotationFiles() {
		data, _ := r.disk.ReadFile(path, maxAnnotationBytes) // a file that cannot be read tells no length
		if file, err := wfdb.ParseAnnotations(data); err == nil && len(file.List) > 0 {
			last := float64(file.List[len(file.List)-1].Tick) / cmp.Or(file.TickRateHz, r.tickRateHz)
			rec.Length = max(rec.Length, record.Seconds(last))
		}
	}
	return rec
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
