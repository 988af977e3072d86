package store

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"holterm/analysis/ecg"
	"holterm/store/internal/disk"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

// Unit is a unit of voltage.
type Unit string

// The units that [Options] takes.
const (
	Microvolt Unit = "uV"
	Millivolt Unit = "mV"
	Volt      Unit = "V"
)

// Options says how to open a recording. The zero value suits most.
type Options struct {
	// RateHz and Unit replace what a file states, with a warning, or stand in where it states none.
	RateHz float64
	Unit   Unit
	// Leads are the signals to take as ECG, by name or by index from 0. Without
	// them the ECG is recognised by its names and units.
	Leads []string
	// Root confines every file that is opened, and paths are relative to it.
	Root *os.Root
	// WithoutECG also opens a recording that has no ECG to analyse, for its
	// description, labels or other signals. [Recording.CheckECG] then says what it lacks.
	WithoutECG bool
}

// Check refuses options that no recording could be opened with.
func (o Options) Check() error {
	if o.Unit != "" && lead.Microvolts(string(o.Unit)) == 0 {
		return fmt.Errorf("--unit must be mV, uV or V, not %q", o.Unit)
	}
	if o.RateHz != 0 {
		if record.CheckRate(o.RateHz) != nil {
			return fmt.Errorf("--rate must be above 0 and up to %d Hz, not %g", record.MaxRateHz, o.RateHz)
		}
	}
	return nil
}

// Open opens the recording that path is any file of, or that it names without
// an extension. The format is recognised from the content.
func Open(path string, o Options) (*Recording, error) { return openOn(disk.New(o.Root), path, o) }

func openOn(d disk.Disk, path string, o Options) (*Recording, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	r := &Recording{disk: d}
	if err := r.open(path, o); err != nil {
		_ = r.Close()
		return nil, withStep(err)
	}
	return r, nil
}

func (r *Recording) open(path string, o Options) (err error) {
	if r.Path, r.Format, err = locate(r.disk, path); err != nil {
		return err
	}
	if err := r.load(o); err != nil {
		return err
	}
	if err := r.supplyRate(o.RateHz); err != nil {
		return err
	}
	r.file.Missing = withStep(r.file.Missing)
	r.describe(o)
	if r.leads, r.noECG = r.chooseLeads(o); r.noECG != nil && (!o.WithoutECG || errors.Is(r.noECG, errNoSuchSignal)) {
		return r.noECG
	}
	if r.leads != nil {
		r.tickRateHz = cmp.Or(r.tickRateHz, r.leads.layout.RateHz)
	}
	for _, s := range r.Signals {
		r.tickRateHz = cmp.Or(r.tickRateHz, s.RateHz)
	}
	r.tickRateHz = cmp.Or(r.tickRateHz, 1)
	r.Warnings = printableWarnings(r.file.Warnings)
	return nil
}

// describe fills the exported fields from what the format's reader found.
func (r *Recording) describe(o Options) {
	file, p := r.file, r.file.Patient
	r.Name = ecg.Printable(filepath.Base(disk.Stem(r.Path)))
	r.Start, r.HasClock, r.HasDate = file.Start, file.HasClock, file.HasDate
	r.Patient = Patient{Name: ecg.Printable(p.Name), ID: ecg.Printable(p.ID), Age: p.Age, Sex: p.Sex, Born: p.Born}
	if p.Age == 0 && r.HasDate && !p.Born.IsZero() && p.Born.Before(r.Start) {
		if r.Patient.Age = r.Start.Year() - p.Born.Year(); p.Born.AddDate(r.Patient.Age, 0, 0).After(r.Start) {
			r.Patient.Age--
		}
	}
	for _, comment := range file.Comments {
		r.Comments = append(r.Comments, ecg.Printable(comment))
		r.Simulated = r.Simulated || strings.HasPrefix(strings.ToLower(comment), "simulated")
	}
	for _, s := range file.Signals {
		if s.Unit == "" && !s.Text {
			s.Unit = string(o.Unit)
		}
		r.Signals = append(r.Signals, Signal{
			Name: ecg.Printable(s.Name), RateHz: s.RateHz, Samples: s.Samples, Unit: ecg.Printable(s.Unit), Annotations: s.Text,
		})
	}
}

// printableWarnings drops repeats, and sums up the rest of a flood in one line.
func printableWarnings(warnings []string) (kept []string) {
	const most = 12
	for i, warning := range warnings {
		if len(kept) == most {
			return append(kept, fmt.Sprintf("and %d more warnings", len(warnings)-i))
		}
		if warning = ecg.Printable(warning); !slices.Contains(kept, warning) {
			kept = append(kept, warning)
		}
	}
	return kept
}
