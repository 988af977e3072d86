package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"holterm/store"
	"holterm/store/fetch"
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
	cmd.Flags().Float64Var(&f.rateHz, "rate", 0, "sampling rate in `hertz`, for a text file that does not state it")
	cmd.Flags().StringVar(&f.unit, "unit", "", "`unit` of the samples, for a file that does not state it: mV, uV or V")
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

// openRecording also takes a fetched name.
func openRecording(path string, options store.Options) (*store.Recording, error) {
	rec, err := store.Open(path, options)
	if errors.Is(err, fs.ErrNotExist) && options.Root == nil {
		if cached := fetched(path); cached != path {
			rec, err = store.Open(cached, options)
		} else if isPhysioNetName(path) {
			err = fmt.Errorf("%w; if it is a PhysioNet record, 'holterm fetch %s' downloads it", err, path)
		}
	}
	if info, statErr := os.Stat(path); err != nil && options.Root == nil && statErr == nil && info.IsDir() {
		err = fmt.Errorf("%s is a folder; name a recording in it", path)
	}
	return rec, err
}

// fetched turns a name such as edb or edb/e0103 into its place in the cache, when
// it is there and means nothing in the working folder. Any other path stays as it is.
func fetched(path string) string {
	if cached, err := fetch.Path(path); err == nil && !exists(path) && exists(cached) {
		return cached
	}
	return path
}

func allFetched(paths []string) []string {
	places := make([]string, len(paths))
	for i, path := range paths {
		places[i] = fetched(path)
	}
	return places
}

// exists reports whether a path is a file, a folder, or the name of a recording.
func exists(path string) bool {
	for _, extension := range []string{"", ".hea", ".edf"} {
		if _, err := os.Stat(path + extension); err == nil {
			return true
		}
	}
	return false
}

func isPhysioNetName(path string) bool {
	database, _, hasRecord := strings.Cut(filepath.ToSlash(path), "/")
	_, err := fetch.Path(path)
	return err == nil && hasRecord && !exists(database)
}
