// Package store opens ECG recordings and their annotation files, whatever their
// format. It never writes to one.
package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/disk"
	"holterm/store/internal/record"
)

// Recording is an open recording. It is an [ecg.Source] of its ECG leads, safe for
// concurrent use. All its text but Path is safe to print.
type Recording struct {
	Name string
	// Path is the main file: of a WFDB record, the header. One inside a
	// zip file has that as its folder, as in export.zip/ecg/1.xml.
	Path   string
	Format Format
	// Start is the time on the recorder's clock, labelled UTC. HasClock says
	// that its time of day is known, and HasDate that its date is.
	Start             time.Time
	HasClock, HasDate bool
	Patient           Patient
	Comments          []string
	// Signals are all that the file has, ECG or not, so an [ecg.Lead] indexes them.
	Signals  []Signal
	Warnings []string
	// Simulated says that a comment in the header starts with "simulated".
	Simulated bool

	disk disk.Disk
	file *record.Record
	// tickRateHz is the unit of time in annotation files that state none.
	tickRateHz float64
	leads      *leads
	noECG      error
}

// Patient is what a file says about whom it was recorded from. What it does not say is empty.
type Patient struct {
	Name, ID string
	Age      int    // in years
	Sex      string // "M" or "F"
	Born     time.Time
}

// Signal describes one of a file's signals.
type Signal struct {
	Name   string
	RateHz float64
	// Samples counts what is stored, and so no gap between the records of EDF+D.
	Samples int64
	// Unit is empty when neither the file nor [Options] gives one.
	Unit string
	// Annotations marks an EDF+ signal that holds text and no samples.
	Annotations bool
}

// Person is the patient's sex and age at the recording's start, for [ecg.PersonOf].
func (r *Recording) Person() ecg.Person {
	return ecg.Person{Sex: ecg.Sex(r.Patient.Sex), AgeYears: r.Patient.Age}
}

// Notes are the annotations in the recording's own file, such as a diary in EDF+, in
// order of time. Unlike [Recording.Labels] it gives them whatever annotation files lie beside it.
func (r *Recording) Notes() ([]ecg.Note, error) {
	if r.file == nil || r.file.Notes == nil {
		return nil, nil
	}
	labels, err := labelsOfNotes(r.file, 0)
	if err != nil {
		return nil, withStep(err)
	}
	return labels.Notes, nil
}

// Layout implements [ecg.Source]. Leads of different rates are brought to the highest.
func (r *Recording) Layout() ecg.Layout {
	if r.leads == nil {
		return ecg.Layout{RateHz: r.tickRateHz, Samples: ecg.Layout{RateHz: r.tickRateHz}.Sample(r.Duration())}
	}
	return r.leads.layout
}

// Read implements [ecg.Source].
func (r *Recording) Read(dst [][]float32, from int64) error {
	if r.leads == nil {
		return r.noECG
	}
	if err := r.leads.read(dst, from); err != nil {
		return withStep(err)
	}
	return nil
}

// CheckECG says why a recording opened with [Options].WithoutECG cannot be
// analysed, and what would help. It is nil when it can be.
func (r *Recording) CheckECG() error { return r.noECG }

// ReadSignal fills dst with a signal's stored samples, at its own rate and in its
// own unit. Invalid samples, and whatever lies outside the signal, are NaN.
func (r *Recording) ReadSignal(dst []float64, signal ecg.Lead, from int64) error {
	switch {
	case signal < 0 || int(signal) >= len(r.Signals):
		return fmt.Errorf("%s has no signal %d: it has %d, counted from 0; 'holterm info' lists them", r.Path, signal, len(r.Signals))
	case r.Signals[signal].Annotations:
		return fmt.Errorf("%s: signal %d holds annotations, not samples; 'holterm info' lists the others", r.Path, signal)
	case r.file.Samples == nil:
		return r.file.Missing
	}
	n := int64(len(dst))
	first := min(max(-from, 0), n)
	end := max(min(r.Signals[signal].Samples-from, n), first)
	record.Invalidate(dst[:first])
	record.Invalidate(dst[end:])
	if first == end {
		return nil
	}
	return withStep(r.file.Samples.Read(dst[first:end], int(signal), from+first))
}

// SampleTime is when a sample of [Recording.ReadSignal] was taken. It jumps at a gap.
func (r *Recording) SampleTime(signal ecg.Lead, sample int64) time.Duration {
	own := ecg.Layout{RateHz: r.Signals[signal].RateHz}
	runs := r.file.Runs
	i := sort.Search(len(runs), func(i int) bool { return own.Sample(runs[i].Stored) > sample }) - 1
	if i < 0 {
		return own.Time(sample)
	}
	return runs[i].Start + own.Time(sample-own.Sample(runs[i].Stored))
}

// Gaps are the stretches of the clock for which the file stores nothing.
func (r *Recording) Gaps() []ecg.Span {
	var gaps []ecg.Span
	var end time.Duration
	for _, run := range r.file.Runs {
		if run.Start > end {
			gaps = append(gaps, ecg.Span{Start: end, End: run.Start})
		}
		end = run.Start + run.Length
	}
	return gaps
}

// Duration is the time from the first sample to the end, gaps included.
func (r *Recording) Duration() (length time.Duration) {
	if runs := r.file.Runs; len(runs) > 0 {
		return runs[len(runs)-1].Start + runs[len(runs)-1].Length
	}
	for _, s := range r.Signals {
		if s.Samples > 0 {
			length = max(length, ecg.Layout{RateHz: s.RateHz}.Time(s.Samples))
		}
	}
	return length
}

// Verify returns a warning for each checksum that the samples do not match. It
// reads them all, which [Open] does not, and may run beside other reads.
func (r *Recording) Verify(ctx context.Context) (warnings []string, err error) {
	if samples, ok := r.file.Samples.(record.Checksummed); ok {
		warnings, err = samples.Verify(ctx)
	}
	return printableWarnings(warnings), withStep(err)
}

// SignalFiles lists the headers and signal files. Unlike [Recording.Files] it does
// not look through the folder, which is slow in one of thousands.
func (r *Recording) SignalFiles() []string { return r.origins(r.file.Files) }

// origins are the real files that hold the content of paths, which may be packed.
func (r *Recording) origins(paths []string) (files []string) {
	for _, path := range paths {
		files = append(files, r.disk.Origin(path))
	}
	return slices.Compact(files)
}

// Files lists every file of the recording, its annotation files too.
func (r *Recording) Files() []string {
	return slices.Compact(slices.Sorted(slices.Values(r.origins(slices.Concat(r.file.Files, r.annotationFiles())))))
}

// Close closes the recording's files, and removes what was unpacked from them.
func (r *Recording) Close() error {
	if r.file == nil || r.file.Samples == nil {
		return r.disk.Close()
	}
	return errors.Join(r.file.Samples.Close(), r.disk.Close())
}
