package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"holterm/store"
	"holterm/store/review"
)

// viewConfined is view with --root. Every file of a recording is opened through
// an [os.Root], so that no path, link or name inside a header leads out of it.
func (f *viewFlags) viewConfined(cmd *cobra.Command, folder string, args []string, open *openFlags) error {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return fmt.Errorf("--root %s: %w", folder, cmp.Or(errors.Unwrap(err), err))
	}
	defer root.Close() //nolint:errcheck // only read
	name, err := nameWithin(root, args)
	if err != nil {
		return err
	}
	options, reviews := open.options(), f.review.options()
	options.Root, reviews.Root, f.look.Confined = root, root, true
	if record, ok := strings.CutSuffix(name, ".pdf"); ok {
		return f.sendReport(cmd, record, options, reviews)
	}
	if err := f.viewPath(cmd, name, options, reviews); err != nil {
		return err
	}
	if os.Getenv("SSH_CONNECTION") != "" && len(args) == 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "holterm: to bring a recording's report home: %s\n", fetchReport("RECORD"))
	}
	return nil
}

// nameWithin is the argument, or else what an SSH client asked for in place of
// the forced command. That is one name as it stands: it is never split into
// words, read for flags or given to a shell.
func nameWithin(root *os.Root, args []string) (string, error) {
	name := strings.TrimSpace(os.Getenv("SSH_ORIGINAL_COMMAND"))
	if len(args) > 0 {
		name = args[0]
	}
	const longest = 1024
	switch {
	case name == "":
		return ".", nil
	case len(name) > longest:
		return "", fmt.Errorf("the name is longer than %d bytes; give the path from the root folder", longest)
	case !filepath.IsLocal(name):
		return "", outsideRoot(name)
	}
	// The root would refuse these anyway, but in words that do not say why.
	for _, path := range []string{name, name + ".hea"} {
		if _, err := root.Stat(path); escapes(root, err) {
			return "", outsideRoot(name)
		}
	}
	return filepath.Clean(name), nil
}

// escapes reports whether err is the root's refusal to be left, which package os does not export.
func escapes(root *os.Root, err error) bool {
	_, refusal := root.Stat("..")
	if refused, ok := errors.AsType[*fs.PathError](refusal); ok {
		return errors.Is(err, refused.Err)
	}
	return false
}

func outsideRoot(name string) error {
	return fmt.Errorf("%s: outside the root folder; give a name inside it, or none for the worklist", name)
}

func fetchReport(record string) string {
	return fmt.Sprintf("ssh -T HOST %s.pdf > report.pdf", record)
}

// sendReport answers the name RECORD.pdf with that recording's report on
// standard output, since a confined reviewer has no other way to copy a file.
func (f *viewFlags) sendReport(cmd *cobra.Command, record string, open store.Options, reviews review.Options) error {
	if writesToTerminal(cmd.OutOrStdout()) {
		return fmt.Errorf("a PDF cannot be shown on a terminal; save it with: %s", fetchReport(record))
	}
	o, err := f.options()
	if err != nil {
		return err
	}
	rec, err := store.Open(record, open)
	if err != nil {
		return err
	}
	defer rec.Close() //nolint:errcheck // only read
	run := reportRun{analyst: &analyst{reviews: f.review, reference: f.reference, params: o.Params, model: o.Model}}
	return run.write(cmd, cmd.OutOrStdout(), rec, reviews)
}
