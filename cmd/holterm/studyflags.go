package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"holterm/analysis"
	"holterm/store/corpus"
)

// studyHelp tells how train and evaluate read their folders.
const studyHelp = `ST episodes come from each recording's annotation file. A diagnosis comes from a
labels.csv with the columns record, patient and label (mi or control), or from the
headers of the PTB database. Records are one patient when labels.csv, a folder such
as patient001, PhysioNet's names or their headers say so, or when they share a line
of the --patients file.`

// studyFlags are the flags of the commands that work on labelled recordings.
type studyFlags struct {
	open                *openFlags
	params              *paramFlags
	annotator, patients string
	jobs                int
}

func addStudyFlags(cmd *cobra.Command) *studyFlags {
	f := &studyFlags{open: addOpenFlags(cmd), params: addParamFlags(cmd)}
	cmd.Flags().StringVar(&f.annotator, "annotator", "", "`extension` of the annotation files, such as stb (default: the usual reference)")
	cmd.Flags().StringVar(&f.patients, "patients", "", "text `file` with the names of one patient's records on each line")
	cmd.Flags().IntVar(&f.jobs, "jobs", 0, "`number` of cores to use (default: all)")
	return f
}

// load finds the cases. The study shows its progress on a terminal.
func (f *studyFlags) load(cmd *cobra.Command, paths []string) (analysis.Study, error) {
	study := analysis.Study{Workers: f.jobs, Progress: passProgress(cmd.ErrOrStderr())}
	params, model, err := f.params.load()
	switch {
	case err != nil:
		return study, err
	case model != nil || cmd.Flags().Changed("train"):
		return study, usageError{fmt.Errorf("%s learns from the folders' own labels, so it takes neither --model nor --train", cmd.Name())}
	case f.jobs < 0:
		return study, usageError{errors.New("--jobs cannot be negative")}
	}
	options := corpus.Options{Open: f.open.options(), Annotator: f.annotator, PatientsFile: f.patients}
	if err := options.Open.Check(); err != nil {
		return study, usageError{err}
	}
	for i, path := range paths {
		paths[i] = fetched(path)
	}
	cases, warnings, err := corpus.Load(cmd.Context(), paths, options)
	for _, warning := range warnings {
		warn(cmd.ErrOrStderr(), warning)
	}
	study.Cases, study.Params = cases, params
	return study, err
}

// passProgress rewrites one line of a terminal, and clears it at the end of a pass.
func passProgress(stderr io.Writer) func(done float64) {
	if file, ok := stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	return func(done float64) {
		if done < 1 {
			fmt.Fprintf(stderr, "analysing the recordings: %2.0f %%\r", 100*done)
		} else {
			fmt.Fprint(stderr, "\x1b[K")
		}
	}
}
