package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/store/corpus"
)

// studyHelp tells how train and evaluate read their folders.
const studyHelp = `ST episodes come from each recording's annotation file: .sta, .stb or .stc by
--protocol, where there is a choice. A diagnosis comes from PTB-XL's
ptbxl_database.csv, from the headers of the PTB database, or from a labels.csv
with the columns record, patient and label (mi or control). Records are one
patient when those tables, a folder such as patient001, PhysioNet's names or
their headers say so, or when they share a line of the --patients file.`

// studyFlags are the flags of the commands that work on labelled recordings.
type studyFlags struct {
	open                *openFlags
	params              *paramFlags
	reference, patients string
	jobs                jobsValue
	// rhythms also loads the recordings that have only their beats or rhythms labelled.
	rhythms bool
}

func addStudyFlags(cmd *cobra.Command) *studyFlags {
	f := &studyFlags{open: addOpenFlags(cmd), params: addParamFlags(cmd)}
	addReferenceFlag(cmd, &f.reference)
	cmd.Flags().StringVar(&f.patients, "patients", "", "text `file` with the names of one patient's records on each line")
	addJobsFlag(cmd, &f.jobs)
	return f
}

// load finds the cases. The study shows its progress on a terminal.
func (f *studyFlags) load(cmd *cobra.Command, paths []string) (analysis.Study, error) {
	study := analysis.Study{Workers: int(f.jobs), Progress: passProgress(cmd.ErrOrStderr()), Fitting: fitProgress(cmd.ErrOrStderr())}
	params, model, err := f.params.load()
	switch {
	case err != nil:
		return study, err
	case model != nil || cmd.Flags().Changed("train"):
		return study, usageError{fmt.Errorf("%s learns from the folders' own labels, so it takes neither --model nor --train", cmd.Name())}
	}
	options := corpus.Options{Open: f.open.options(), Annotator: f.reference, Protocol: params.Protocol, PatientsFile: f.patients, Rhythms: f.rhythms}
	if err := f.open.check(); err != nil {
		return study, err
	}
	if err := checkOneReference(f.reference, true); err != nil {
		return study, err
	}
	cases, warnings, err := corpus.Load(cmd.Context(), allFetched(paths), options)
	for _, warning := range warnings {
		warn(cmd.ErrOrStderr(), warning)
	}
	study.Cases, study.Params = cases, params
	return study, err
}

// fitProgress is [passProgress] for a method's fits.
func fitProgress(stderr io.Writer) func(method string, done float64) {
	if !writesToTerminal(stderr) {
		return nil
	}
	return func(method string, done float64) {
		if fmt.Fprint(stderr, "\x1b[K"); done < 1 {
			fmt.Fprintf(stderr, "fitting %s: %2.0f %%\r", method, 100*done)
		}
	}
}
