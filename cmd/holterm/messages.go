package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"holterm/analysis/ecg"
)

// warn writes one line to standard error.
func warn(stderr io.Writer, text string) {
	fmt.Fprintf(stderr, "holterm: warning: %s\n", ecg.Printable(text))
}

// mentions reports whether a text has a recording's name, and not merely its letters.
func mentions(text, name string) bool {
	found, _ := regexp.MatchString(`(^|[\s/\\])`+regexp.QuoteMeta(ecg.Printable(name))+`(\.\w|:)`, ecg.Printable(text))
	return found
}

// naming makes sure that an error says which recording it is about.
func naming(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || mentions(err.Error(), strings.TrimSuffix(path, ".hea")) {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// warnAbout prints warnings, each with the recording's name unless it names one of its files.
func warnAbout(stderr io.Writer, name string, warnings []string) {
	for _, warning := range warnings {
		if !mentions(warning, name) {
			warning = name + ": " + warning
		}
		warn(stderr, warning)
	}
}

// failures gathers the errors of the recordings that a command went past.
type failures []error

// report lists them, and returns the error that ends the command.
func (f failures) report(stderr io.Writer, total int) error {
	switch {
	case len(f) == 0:
		return nil
	case total == 1:
		return f[0]
	}
	for _, err := range f {
		fmt.Fprintf(stderr, "holterm: %s\n", ecg.Printable(err.Error()))
	}
	return fmt.Errorf("%d of %d recordings failed", len(f), total)
}
