package main

import (
	"github.com/spf13/cobra"

	"holterm/store"
)

// openFlags are the flags of every command that opens a recording.
type openFlags struct {
	rateHz float64
	unit   string
	leads  []string
}

func addOpenFlags(cmd *cobra.Command) *openFlags {
	f := new(openFlags)
	cmd.Flags().Float64Var(&f.rateHz, "rate", 0, "sampling rate in `hertz`, for a text file that does not state it")
	cmd.Flags().StringVar(&f.unit, "unit", "", "`unit` of the samples, for a file that does not state it: mV, uV or V")
	cmd.Flags().StringSliceVar(&f.leads, "leads", nil, "`signals` to take as ECG, by name or by number from 0, such as II,V5 (default: those that look like ECG)")
	return f
}

func (f *openFlags) options() store.Options {
	return store.Options{RateHz: f.rateHz, Unit: store.Unit(f.unit), Leads: f.leads}
}

// open opens a recording for its ECG, and prints its warnings.
func (f *openFlags) open(cmd *cobra.Command, path string) (*store.Recording, error) {
	return openRecording(cmd, path, f.options())
}

// openAny also opens a recording that has no ECG to analyse.
func (f *openFlags) openAny(cmd *cobra.Command, path string) (*store.Recording, error) {
	options := f.options()
	options.WithoutECG = true
	return openRecording(cmd, path, options)
}

func openRecording(cmd *cobra.Command, path string, options store.Options) (*store.Recording, error) {
	if err := options.Check(); err != nil {
		return nil, usageError{err}
	}
	rec, err := store.Open(path, options)
	if err != nil {
		return nil, err
	}
	for _, warning := range rec.Warnings {
		warn(cmd.ErrOrStderr(), warning)
	}
	return rec, nil
}
