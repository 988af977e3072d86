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

// openAny opens a recording, even one that has no ECG to analyse.
func (f *openFlags) openAny(cmd *cobra.Command, path string) (*store.Recording, error) {
	options := f.options()
	options.WithoutECG = true
	return openRecording(cmd, path, options)
}

// openRecording also takes a fetched name, and prints the warnings.
func openRecording(cmd *cobra.Command, path string, options store.Options) (*store.Recording, error) {
	if err := options.Check(); err != nil {
		return nil, usageError{err}
	}
	rec, err := store.Open(path, options)
	if errors.Is(err, fs.ErrNotExist) && options.Root == nil {
		if cached := fetched(path); cached != path {
			rec, err = store.Open(cached, options)
		} else if isPhysioNetName(path) {
			err = fmt.Errorf("%w; if it is a PhysioNet record, 'holterm fetch %s' downloads it", err, path)
		}
	}
	if err != nil {
		return nil, err
	}
	for _, warning := range rec.Warnings {
		warn(cmd.ErrOrStderr(), warning)
	}
	return rec, nil
}

// fetched turns a name such as edb or edb/e0103 into its place in the cache, when
// it is there and means nothing in the working folder. Any other path stays as it is.
func fetched(path string) string {
	if cached, err := fetch.Path(path); err == nil && !exists(path) && exists(cached) {
		return cached
	}
	return path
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
