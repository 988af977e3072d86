package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/export"
)

// exportRun is one call of export.
type exportRun struct {
	*analyst
	what, format, signal, path string
	beats, force               bool
	from, to                   timeValue
}

func exportCommand() *cobra.Command {
	r := &exportRun{}
	cmd := &cobra.Command{
		Use:   "export RECORD",
		Short: "Write findings, beats, trends or samples for other programs",
		Long: `Export writes one of these to standard output, or to a file with -o:

  episodes           with your review applied, as json, csv or wfdb (for epicmp)
  rhythm             the rhythm events, likewise; json and wfdb always hold both
  possible-episodes  the near misses that you have not accepted, as json or csv
  beats              with their classes and wave marks, as csv
  trends             heart rate, QT and each lead's ST series, as csv
  samples            of any one signal, in the file's own unit, as csv

Of a review that started from an annotation file, wfdb is that file with only
your edits.

A file is replaced only with --force, and a recording's own files never are.`,
		Example: `  holterm export e0103 --what episodes --format csv -o episodes.csv
  holterm export e0103 --format wfdb --beats -o e0103.rev
  holterm export 205 --what rhythm -o rhythm.csv
  holterm export e0103 --what trends -o trends.csv
  holterm export e0103 --what samples --signal 1 --from 14m --to 15m`,
		Args: exactlyOne("a recording"),
		RunE: r.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&r.what, "what", "episodes", "`kind` of export: episodes, rhythm, possible-episodes, beats, trends or samples")
	flags.StringVar(&r.format, "format", "", "`format` of episodes and rhythm: json, csv or wfdb (default: csv if the file ends in .csv, else json)")
	flags.StringVar(&r.signal, "signal", "", "`signal` whose samples to write, by number from 0 or by name")
	flags.BoolVar(&r.beats, "beats", false, "add the beats to episodes in json or wfdb")
	flags.Var(&r.from, "from", "start of the beats, trends or samples, such as 90, 14m or 01:30:00")
	flags.Var(&r.to, "to", "end of the beats, trends or samples (default: the end of the recording)")
	flags.StringVarP(&r.path, "output", "o", "", "write to this `file`")
	flags.BoolVar(&r.force, "force", false, "replace the file if it exists")
	r.analyst = addAnalystFlags(cmd)
	return cmd
}

func (r *exportRun) isOfFindings() bool {
	return r.what == "episodes" || r.what == "rhythm" || r.what == "possible-episodes"
}

func (r *exportRun) checkFlags(cmd *cobra.Command) error {
	episodes := r.isOfFindings()
	if r.path == "-" {
		r.path = ""
	}
	if r.format = strings.ToLower(r.format); r.format == "" {
		r.format = "csv"
		if episodes && !strings.EqualFold(filepath.Ext(r.path), ".csv") {
			r.format = "json"
		}
	}
	switch {
	case !slices.Contains([]string{"beats", "trends", "samples"}, r.what) && !episodes:
		return fmt.Errorf("--what takes episodes, rhythm, possible-episodes, beats, trends or samples, not %q", r.what)
	case !slices.Contains([]string{"json", "csv", "wfdb"}, r.format):
		return fmt.Errorf("--format takes json, csv or wfdb, not %q", r.format)
	case !episodes && r.format != "csv":
		return fmt.Errorf("%s are written only as csv; --what episodes --beats gives beats as json or wfdb", r.what)
	case r.what == "possible-episodes" && r.format == "wfdb":
		return errors.New("WFDB has no word for a possible episode; write them as json or csv")
	case r.beats && r.what != "beats" && r.format == "csv":
		return errors.New("a CSV file holds one table; write the beats with --what beats")
	case r.signal != "" && r.what != "samples":
		return errors.New("--signal goes with --what samples")
	case episodes && (r.from != 0 || r.to != 0):
		return errors.New("--from and --to go with beats, trends and samples")
	case cmd.Flags().Changed("to") && r.to <= r.from:
		return errors.New("--to must be after --from")
	case r.format == "wfdb" && r.path == "" && writesToTerminal(cmd.OutOrStdout()):
		return errors.New("a WFDB annotation file is binary; name it with -o")
	}
	return nil
}

func (r *exportRun) run(cmd *cobra.Command, args []string) error {
	if err := r.checkFlags(cmd); err != nil {
		return usageError{err}
	}
	if err := r.load(); err != nil {
		return err
	}
	rec, err := r.openRecording(args[0], r.what == "samples")
	if err != nil {
		return err
	}
	defer func() { _ = rec.Close() }()
	if r.path != "" {
		if err := export.Check(r.path, r.force, rec); err != nil {
			return err
		}
	}
	within := ecg.Span{Start: time.Duration(r.from), End: cmp.Or(time.Duration(r.to), math.MaxInt64)}
	if within.Start > rec.Duration() {
		return fmt.Errorf("%s ends at %s, before --from; give an earlier time", rec.Path, ecg.FormatTime(rec.Duration()))
	}
	prepare := r.findings
	if r.what == "samples" {
		prepare = r.samples
	}
	write, err := prepare(cmd, rec, within)
	switch {
	case err != nil:
		return err
	case r.path == "":
		return write(cmd.OutOrStdout())
	default:
		return export.WriteFile(r.path, r.force, write)
	}
}

func (r *exportRun) samples(cmd *cobra.Command, rec *store.Recording, within ecg.Span) (func(io.Writer) error, error) {
	var offered []string
	for i, s := range rec.Signals {
		offered = append(offered, fmt.Sprintf("%d (%s)", i, s.Name))
	}
	signal, err := strconv.Atoi(r.signal)
	if err != nil {
		signal = slices.IndexFunc(rec.Signals, func(s store.Signal) bool {
			return r.signal == "" && len(rec.Signals) == 1 || r.signal != "" && strings.EqualFold(s.Name, r.signal)
		})
	}
	switch {
	case len(rec.Signals) == 0:
		return nil, fmt.Errorf("%s has no signals; 'holterm info' says what it holds", rec.Path)
	case signal < 0 || signal >= len(rec.Signals):
		return nil, usageError{fmt.Errorf("%s: --signal takes one of %s", rec.Path, strings.Join(offered, ", "))}
	case rec.Signals[signal].Annotations:
		return nil, fmt.Errorf("%s: signal %d holds annotations and no samples; 'holterm info' lists the others", rec.Path, signal)
	}
	warnings, err := rec.Verify(cmd.Context())
	warnAbout(cmd.ErrOrStderr(), rec.Name, slices.Concat(rec.Warnings, warnings))
	return func(w io.Writer) error { return export.SamplesCSV(cmd.Context(), w, rec, ecg.Lead(signal), within) }, err
}

func (r *exportRun) findings(cmd *cobra.Command, rec *store.Recording, within ecg.Span) (func(io.Writer) error, error) {
	var until analysis.Stage
	if !r.isOfFindings() {
		until = analysis.StageEpisodes
	}
	f, _, err := r.reviewed(cmd, rec, r.reviews.options(), until)
	if err != nil {
		return nil, err
	}
	f.Beats = r.beats
	switch {
	case r.what == "beats":
		return func(w io.Writer) error { return f.BeatsCSV(w, within) }, nil
	case r.what == "trends":
		return func(w io.Writer) error { return f.TrendsCSV(w, within) }, nil
	case r.format == "csv" && r.what == "rhythm":
		return f.RhythmCSV, nil
	case r.format == "csv" && r.what == "possible-episodes":
		return f.PossibleCSV, nil
	case r.format == "csv":
		return f.EpisodesCSV, nil
	case r.format == "wfdb":
		if from := f.Outcome.StartedFrom; from != "" {
			if _, err := rec.Labels(from); err != nil {
				warnAbout(cmd.ErrOrStderr(), rec.Name, []string{fmt.Sprintf("only the journal's copy of %s is written, with no shifts, noise or comments: %v", from, err)})
			}
		}
		return f.WFDB, nil
	default:
		return f.JSON, nil
	}
}
