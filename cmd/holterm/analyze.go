package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"holterm/analysis/ecg"
	"holterm/store/cohort"
	"holterm/store/export"
)

// analyzeRun is one call of analyze.
type analyzeRun struct {
	*analyst
	asJSON, beats bool
	folder        string
	shard         shardValue
	jobs          jobsValue
	output        *cohort.Output // nil without --out
}

func analyzeCommand() *cobra.Command {
	r := &analyzeRun{shard: shardValue{1, 1}}
	cmd := &cobra.Command{
		Use:     "analyze RECORD|FOLDER...",
		Aliases: []string{"analyse"},
		Short:   "Find the beats and ST episodes of recordings, with no screen",
		Long: `Analyze prints each recording's summary and ST episodes with their verdicts.
These are the machine's findings; export gives them with your review applied. A
folder stands for every recording in it and below it. A recording that fails
does not stop the others.

With --out it writes NAME.json for each recording and one summary.csv, and skips
what is already there from the same recording, parameters and program.`,
		Example: `  holterm analyze edb/e0103
  holterm analyze day.edf --protocol A --json --beats
  holterm analyze recordings --out results
  parallel holterm analyze recordings --out results --shard {}/4 ::: 1 2 3 4`,
		Args: atLeastOne("a recording or a folder"),
		RunE: r.run,
	}
	cmd.Flags().BoolVar(&r.asJSON, "json", false, "print one JSON object on one line for each recording")
	cmd.Flags().BoolVar(&r.beats, "beats", false, "also give every beat with its wave marks")
	cmd.Flags().StringVar(&r.folder, "out", "", "write the results and a summary into this `folder`")
	cmd.Flags().Var(&r.shard, "shard", "do only the Kth of N parts of the recordings, counted from 1")
	addJobsFlag(cmd, &r.jobs)
	r.analyst = addAnalystFlags(cmd)
	return cmd
}

// analyzed is the outcome of one recording.
type analyzed struct {
	text     []byte // for standard output
	status   string
	warnings []string
	err      error
}

func (r *analyzeRun) run(cmd *cobra.Command, args []string) error {
	if err := r.load(); err != nil {
		return err
	}
	all, err := r.list(args)
	if err != nil {
		return err
	}
	own := cohort.Shard(all, r.shard.k, r.shard.n)
	if r.folder != "" {
		options := cohort.Options{Store: r.open.options(), Params: r.params, Model: r.model, Beats: r.beats}
		if r.output, err = cohort.NewOutput(r.folder, own, options); err != nil {
			return err
		}
	}
	stdout, stderr := cmd.OutOrStdout(), cmd.ErrOrStderr()
	if len(own) == 0 {
		warn(stderr, fmt.Sprintf("shard %s has nothing to do: there are fewer recordings than shards", &r.shard))
	}
	var failed failures
	progress := counter{stderr, len(own)}
	progress.show(0)
	err = inOrder(cmd.Context(), r.jobs, len(own), func(ctx context.Context, i, workers int) analyzed {
		return r.member(ctx, own[i], workers)
	}, func(i int, a analyzed) error {
		progress.clear()
		defer progress.show(i + 1)
		name := ecg.Printable(own[i].Name)
		if r.output != nil {
			fmt.Fprintf(stderr, "[%d/%d] %s: %s\n", i+1, len(own), name, a.status)
		}
		warnAbout(stderr, name, a.warnings)
		if a.err != nil {
			failed = append(failed, a.err)
			return nil
		}
		if !r.asJSON && r.output == nil && i > len(failed) {
			fmt.Fprintln(stdout)
		}
		_, err := stdout.Write(a.text)
		return err
	})
	progress.clear()
	if r.output != nil {
		err = cmp.Or(err, r.summarize(stderr, all))
	}
	failure := failed.report(stderr, len(own))
	if err != nil && failure != nil {
		warn(stderr, failure.Error())
	}
	return cmp.Or(err, failure)
}

func (r *analyzeRun) summarize(stderr io.Writer, all []cohort.Member) error {
	tally, err := r.output.Summarize(all)
	if err == nil {
		fmt.Fprintf(stderr, "%s: %d done, %d failed, %d pending\n", ecg.Printable(r.output.SummaryPath()), tally.Done, tally.Failed, tally.Pending)
	}
	return err
}

func (r *analyzeRun) member(ctx context.Context, m cohort.Member, workers int) analyzed {
	var a analyzed
	if a.err = r.analyze(ctx, m, workers, &a); a.err != nil {
		a.status = "failed"
	}
	switch {
	case r.output == nil || ctx.Err() != nil:
	case a.err != nil:
		if err := r.output.Fail(m, a.err); err != nil {
			a.warnings = append(a.warnings, err.Error())
		}
	case r.asJSON:
		a.text, a.err = r.output.Result(m)
	}
	return a
}

func (r *analyzeRun) analyze(ctx context.Context, m cohort.Member, workers int, a *analyzed) error {
	rec, err := r.openRecording(m.Path, false)
	if err != nil {
		return err
	}
	defer func() { _ = rec.Close() }()
	req, err := r.request(rec, workers)
	if err != nil {
		return err
	}
	var stamp *export.Stamp
	if r.output != nil {
		due, done, err := r.output.Check(m, rec, req)
		if err != nil || done {
			a.status = "skipped, already done"
			return err
		}
		stamp = &due
	}
	f, err := machineFindings(ctx, req, rec)
	if err != nil {
		return err
	}
	f.Beats, f.Stamp = r.beats, stamp
	a.status, a.warnings = fmt.Sprintf("done, episodes: %d", len(f.Result.Episodes)), f.AllWarnings()
	if r.output != nil {
		return r.output.Save(m, f)
	}
	var text bytes.Buffer
	if r.asJSON {
		err = f.JSON(&text)
	} else {
		err = f.Table(&text)
	}
	a.text = text.Bytes()
	return err
}

// shardValue is the flag K/N.
type shardValue struct{ k, n int }

func (s *shardValue) Type() string   { return "K/N" }
func (s *shardValue) String() string { return fmt.Sprintf("%d/%d", s.k, s.n) }

func (s *shardValue) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	s.k, _ = strconv.Atoi(first)
	s.n, _ = strconv.Atoi(second)
	if s.k < 1 || s.k > s.n {
		return errors.New("write K/N with K from 1 to N, such as 2/8")
	}
	return nil
}
