package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/export"
)

// scoreRun is one call of score.
type scoreRun struct {
	*analyst
	test, testFolder string
	what, reviewers  []string
	from             timeValue
	jobs             jobsValue
	asJSON, listed   bool
}

func scoreCommand() *cobra.Command {
	r := &scoreRun{}
	cmd := &cobra.Command{
		Use:   "score RECORD|FOLDER...",
		Short: "Compare findings with a reference, or two reviewers",
		Long: `Score compares holterm's findings with each recording's reference annotations,
by the rules of WFDB's bxb, rxr and epicmp. Unlike them it starts at time 0
unless told --from 5m. Gross figures pool all recordings, and average figures
weigh each alike.

--test scores another tool's annotation files in place of holterm's findings.

--reviewers with one name scores that person's review, and with two says how
well they agree.`,
		Example: `  holterm score mitdb
  holterm score edb --protocol edb --list
  holterm score mitdb --test qrs --test-dir results --from 5m --json
  holterm score e0103 --reviewers ana,ben`,
		Args: atLeastOne("a recording or a folder"),
		RunE: r.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&r.test, "test", "", "score this `annotator`, such as qrs, or this file, and analyse nothing")
	flags.StringVar(&r.testFolder, "test-dir", "", "`folder` of the --test annotator's files (default: beside each recording)")
	flags.StringSliceVar(&r.reviewers, "reviewers", nil, "one or two reviewers' `names`")
	flags.StringSliceVar(&r.what, "what", nil, "`kinds` to score: beats, classes, rhythm, waves, episodes (default: those that the annotations of each folder have)")
	flags.Var(&r.from, "from", "where the comparison starts, such as 300, 5m or 00:05:00")
	flags.BoolVar(&r.listed, "list", false, "list every miss and extra")
	flags.BoolVar(&r.asJSON, "json", false, "print a JSON line for each recording, with its misses and extras, and a last one with the totals")
	addJobsFlag(cmd, &r.jobs)
	r.analyst = addAnalystFlags(cmd)
	return cmd
}

func (r *scoreRun) checkFlags() error {
	for _, kind := range r.what {
		if !slices.Contains([]string{"beats", "classes", "rhythm", "waves", "episodes"}, kind) {
			return fmt.Errorf("--what takes beats, classes, rhythm, waves and episodes, not %q", kind)
		}
	}
	switch {
	case len(r.reviewers) > 2 || slices.Contains(r.reviewers, ""):
		return errors.New("--reviewers takes one or two names")
	case len(r.reviewers) == 2 && r.reviewers[0] == r.reviewers[1]:
		return errors.New("--reviewers names one person twice; give two names, or one")
	case len(r.reviewers) > 0 && r.test != "":
		return errors.New("give either --reviewers or --test")
	case len(r.reviewers) == 2 && (r.reference != "" || len(r.what) > 0):
		return errors.New("two reviewers' episodes are compared with each other; leave out --reference and --what")
	case r.testFolder != "" && r.test == "":
		return errors.New("--test-dir needs --test, the extension of the files in it")
	}
	return nil
}

// scored is the outcome of one recording.
type scored struct {
	export.RecordScore
	warnings []string
	err      error
}

func (r *scoreRun) run(cmd *cobra.Command, args []string) error {
	if err := r.checkFlags(); err != nil {
		return usageError{err}
	}
	if err := r.load(); err != nil {
		return err
	}
	members, err := r.list(args)
	if err != nil {
		return err
	}
	if len(members) > 1 && namesFile(r.test) {
		return usageError{errors.New("a file goes with one recording; for several give --test an annotator such as qrs, and --test-dir its folder")}
	}
	kinds := r.kindsByFolder(members)
	scores := export.Scores{Test: r.testName(), From: time.Duration(r.from)}
	if r.test == "" {
		scores.Params, scores.Model = &r.params, r.model
	}

	stderr := cmd.ErrOrStderr()
	var failed, passedOver failures
	warned := map[string]bool{}
	progress := counter{stderr, len(members)}
	err = inOrder(cmd.Context(), r.jobs, len(members), func(ctx context.Context, i, workers int) (s scored) {
		s.Name = ecg.Printable(members[i].Name)
		s.err = r.score(ctx, members[i].Path, kinds[folderOf(members[i])], workers, &s)
		return s
	}, func(i int, s scored) error {
		progress.clear()
		defer progress.show(i + 1)
		warnAbout(stderr, s.Name, s.warnings)
		if hint := r.protocolHint(s); hint != "" && !warned[hint] {
			warned[hint] = true
			warn(stderr, hint)
		}
		switch {
		case errors.Is(s.err, store.ErrNoLabels) || errors.Is(s.err, errNoReview):
			passedOver = append(passedOver, s.err)
		case s.err != nil:
			failed = append(failed, s.err)
		default:
			scores.Records = append(scores.Records, s.RecordScore)
		}
		return nil
	})
	progress.clear()
	switch {
	case err != nil:
		return err
	case len(scores.Records) == 0 && len(failed) == 0 && r.reference+r.test == "" && errors.Is(passedOver[0], store.ErrNoLabels):
		return fmt.Errorf("%w to compare with; --reference names their file", passedOver[0])
	case len(scores.Records) == 0 && len(failed) == 0:
		return passedOver[0]
	case len(passedOver) > 0:
		warn(stderr, fmt.Sprintf("%d of %d recordings have nothing to compare and are left out, such as %v", len(passedOver), len(members), passedOver[0]))
	}
	switch {
	case len(scores.Records) == 0:
	case r.asJSON:
		err = scores.JSON(cmd.OutOrStdout())
	default:
		err = scores.Table(cmd.OutOrStdout(), r.listed)
	}
	if err != nil {
		return err
	}
	return failed.report(stderr, len(members))
}

func (r *scoreRun) testName() string {
	switch {
	case len(r.reviewers) > 0:
		return "reviewer " + ecg.Printable(r.reviewers[len(r.reviewers)-1])
	case r.test != "":
		return ecg.Printable(r.test)
	default:
		return "holterm"
	}
}

// protocolHint notices a Long-Term ST reference, whose extension names its protocol.
func (r *scoreRun) protocolHint(s scored) string {
	annotator, _, _ := strings.Cut(s.Reference, "+")
	protocol := strings.ToUpper(strings.TrimPrefix(annotator, "st"))
	if r.test != "" || !slices.Contains([]string{"sta", "stb", "stc"}, annotator) || protocol == string(r.params.Protocol) {
		return ""
	}
	return fmt.Sprintf("the .%s files follow protocol %s and the analysis %s; give --protocol %s", annotator, protocol, r.params.Protocol, protocol)
}
