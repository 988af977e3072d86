package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"holterm/store"
	"holterm/store/export"
)

func infoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "info RECORD...",
		Short: "Describe a recording",
		Long: `Describe a recording: its format, length, start, patient, signals and
annotations, and which signals are taken as ECG. Checksums are verified; what is
wrong with the files goes to standard error as warnings.

RECORD is any of a recording's files, or a WFDB name without its extension.`,
		Example: "  holterm info e0103\n  holterm info night.edf --json\n  holterm info samples.csv --rate 250 --unit mV",
		Args:    atLeastOne("a recording"),
	}
	flags := addOpenFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print one line of JSON for each recording")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := flags.check(); err != nil {
			return err
		}
		options := flags.options()
		options.WithoutECG = true
		var failed failures
		stdout, printed := cmd.OutOrStdout(), false
		for _, path := range paths {
			text, err := describe(cmd, path, options, *asJSON)
			if cmd.Context().Err() != nil {
				return cmd.Context().Err()
			}
			if err != nil {
				failed = append(failed, err)
			}
			if len(text) == 0 {
				continue
			}
			if printed && !*asJSON {
				fmt.Fprintln(stdout)
			}
			if _, err := stdout.Write(text); err != nil {
				return err
			}
			printed = true
		}
		return failed.report(cmd.ErrOrStderr(), len(paths))
	}
	return cmd
}

// describe gives both a text and an error for a header whose signal file is missing or empty.
func describe(cmd *cobra.Command, path string, options store.Options, asJSON bool) ([]byte, error) {
	rec, err := openRecording(path, options)
	if err != nil {
		return nil, err
	}
	defer rec.Close() //nolint:errcheck // only read
	warnings, err := rec.Verify(cmd.Context())
	if err != nil {
		return nil, err
	}
	var missing error
	if err := rec.CheckECG(); err != nil && errors.Is(err, rec.ReadSignal(nil, 0, 0)) {
		missing = err
	} else if err != nil {
		warnings = append(warnings, "cannot be analysed: "+err.Error())
	}
	warnAbout(cmd.ErrOrStderr(), rec.Name, slices.Concat(rec.Warnings, warnings))
	var text bytes.Buffer
	if asJSON {
		err = export.InfoJSON(&text, rec)
	} else {
		err = export.InfoTable(&text, rec)
	}
	return text.Bytes(), cmp.Or(err, missing)
}
