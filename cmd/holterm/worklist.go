package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"holterm/store"
	"holterm/store/cohort"
	"holterm/store/review"
	"holterm/ui"
)

// viewPath opens a recording in the viewer, or a folder in the worklist.
func (f *viewFlags) viewPath(cmd *cobra.Command, path string, open store.Options, reviews review.Options) error {
	stat := os.Stat
	if open.Root != nil {
		stat = open.Root.Stat
	} else {
		path = fetched(path)
	}
	if info, err := stat(path); err != nil || !info.IsDir() {
		return f.viewRecord(cmd, path, open, reviews)
	}
	o, err := f.options()
	if err != nil {
		return err
	}
	if err := checkOneReference(f.reference, true); err != nil {
		return err
	}
	if namesFile(f.test) {
		return usageError{errors.New("a file goes with one recording; for a folder give --test an annotator such as qrs")}
	}
	if err := ui.CheckTerminal(cmd.OutOrStdout()); err != nil {
		return err
	}
	f.fromWorklist = true
	return ui.Worklist(cmd.Context(), ui.WorklistOptions{
		Folder: path, Analysis: cohort.Options{Store: open, Params: o.Params, Model: o.Model}, Reviews: reviews, Look: o.Look,
	}, func(chosen string) error { return f.viewRecord(cmd, chosen, open, reviews) })
}
