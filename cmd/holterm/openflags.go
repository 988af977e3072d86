package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"holterm/store"
)

// openFlags are the flags of every command that opens a recording.
type openFlags struct {
	cmd    *cobra.Command
	rateHz float64
	unit   string
	leads  []string
}

func addOpenFlags(cmd *cobra.Command) *openFlags {
	f := &openFlags{cmd: cmd}
	cmd.Flags().Float64Var(&f.rateHz, "rate", 0, "sampling rate in `hertz`, where a file states none or a wrong one")
	cmd.Flags().StringVar(&f.unit, "unit", "", "`unit` of the samples, where a file states none or a wrong one: mV, uV or V")
	cmd.Flags().StringSliceVar(&f.leads, "leads", nil, "`signals` to take as ECG, by name or by number from 0, such as II,V5 (default: those that look like ECG)")
	return f
}

func (f *openFlags) options() store.Options {
	return store.Options{RateHz: f.rateHz, Unit: store.Unit(f.unit), Leads: f.leads}
}

func (f *openFlags) check() error {
	if f.cmd.Flags().Changed("rate") && f.rateHz == 0 {
		return usageError{errors.New("--rate must be above 0 Hz")}
	}
	if err := f.options().Check(); err != nil {
		return usageError{err}
	}
	return nil
}

func addReferenceFlag(cmd *cobra.Command, reference *string) {
	cmd.Flags().StringVar(reference, "reference", "", "the reference annotations: an `annotator` such as atr, or one recording's file (default: the recording's usual one)")
}

// checkOneReference keeps one recording's annotations from being taken for another's.
func checkOneReference(reference string, severalRecordings bool) error {
	if severalRecordings && namesFile(reference) {
		return usageError{errors.New("a file goes with one recording; for several give --reference an annotator such as atr")}
	}
	return nil
}

// namesFile tells the path of an annotation file from an annotator.
func namesFile(annotations string) bool {
	info, err := os.Stat(annotations)
	return err == nil && !info.IsDir() || strings.ContainsAny(annotations, `/\`)
}
