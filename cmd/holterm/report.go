package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/export"
	"holterm/store/review"
	"holterm/ui/report"
)

// reportRun is one call of report.
type reportRun struct {
	*analyst
	path, paper           string
	anonymous, all, force bool
}

func reportCommand() *cobra.Command {
	r := &reportRun{}
	cmd := &cobra.Command{
		Use:   "report RECORD",
		Short: "Print a recording and its review as a PDF",
		Long: `Report writes a PDF: the conclusion and the critical findings, the figures on
rhythm and ST, what was not assessed, trends, and strips on millimetre paper.
It applies your review, and is marked PRELIMINARY until you have finished that.
In the viewer, R writes the same report.`,
		Example: `  holterm report e0103 -o e0103.pdf
  holterm report day.edf --user ana --paper letter --anonymous -o case-12.pdf
  ssh host holterm report recordings/e0103 -o - > e0103.pdf`,
		Args: exactlyOne("a recording"),
		RunE: r.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&r.path, "output", "o", "", "write to this `file`, or - for standard output (default: the recording's name and .pdf, or report.pdf if anonymous)")
	flags.StringVar(&r.paper, "paper", "", "`size` of the pages: a4 or letter (default: by your locale)")
	flags.BoolVar(&r.anonymous, "anonymous", false, "leave out the patient, the recording's name, dates, times of day, comments and notes")
	flags.BoolVar(&r.all, "all", false, "print a strip of every finding, not only the worst of each kind")
	flags.BoolVar(&r.force, "force", false, "replace the file if it exists")
	r.analyst = addAnalystFlags(cmd)
	return cmd
}

func (r *reportRun) run(cmd *cobra.Command, args []string) error {
	r.paper = strings.ToLower(r.paper)
	switch paper := report.Paper(r.paper); {
	case paper != "" && paper != report.A4 && paper != report.Letter:
		return usageError{fmt.Errorf("--paper takes %s or %s, not %q", report.A4, report.Letter, r.paper)}
	case r.path == "-" && writesToTerminal(cmd.OutOrStdout()):
		return usageError{errors.New("a PDF cannot be shown on a terminal; name a file with -o, or redirect the output")}
	}
	if err := r.load(); err != nil {
		return err
	}
	rec, err := r.openRecording(args[0], false)
	if err != nil {
		return err
	}
	defer rec.Close() //nolint:errcheck // only read
	if r.path == "-" {
		return r.write(cmd, cmd.OutOrStdout(), rec, r.reviews.options())
	}

	path := r.path
	if path == "" && r.anonymous {
		path = "report.pdf"
	} else if path == "" {
		path = filepath.Base(rec.Name) + ".pdf"
	}
	if err := export.Check(path, r.force, rec); err != nil {
		return err
	}
	var pdf bytes.Buffer
	if err := r.write(cmd, &pdf, rec, r.reviews.options()); err != nil {
		return err
	}
	err = export.WriteFile(path, r.force, func(w io.Writer) error {
		_, err := pdf.WriteTo(w)
		return err
	})
	if err == nil && r.path == "" {
		fmt.Fprintln(cmd.OutOrStdout(), ecg.Printable(path))
	}
	return err
}

// write analyses a recording under its review, and prints it.
func (r *reportRun) write(cmd *cobra.Command, w io.Writer, rec *store.Recording, reviews review.Options) error {
	f, rev, err := r.reviewed(cmd, rec, reviews, "")
	if err != nil {
		return err
	}
	return report.Write(w, report.Report{
		Recording: rec, Result: f.Result, Review: rev, All: r.all, Warnings: f.Warnings,
		Reviewer: rev.User(), Version: version(), Paper: cmp.Or(report.Paper(r.paper), report.LocalPaper(os.Getenv)), Anonymous: r.anonymous,
	})
}
