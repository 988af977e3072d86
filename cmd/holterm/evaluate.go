package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/analysis/evaluate"
	"holterm/store/export"
)

func evaluateCommand() *cobra.Command {
	var (
		req    evaluate.Request
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "evaluate FOLDER...",
		Short: "Measure the classifiers on labelled recordings",
		Long: `Evaluate fits and tests each method on labelled recordings, in two ways. "paper"
is the protocol of the method's own paper, which mostly lets a patient be in
both training and test. "held-out" keeps whole patients out of training, and is
what to expect on a new recording. Intervals are 95 %, from resampling patients.

` + studyHelp,
		Example: `  holterm evaluate edb ltstdb
  holterm evaluate edb --method kde,svm --settings tuned.toml --json
  holterm evaluate edb --table kernel,bandwidth,wavelet,scale,noise`,
		Args: atLeastOne("a folder of labelled recordings"),
	}
	flags := addStudyFlags(cmd)
	cmd.Flags().StringSliceVar(&req.Methods, "method", nil, "`methods` to measure (default: all that there are labels for): "+strings.Join(evaluate.Methods(), ", "))
	cmd.Flags().StringSliceVar(&req.Tables, "table", nil, "`tables` of Park et al. to make: "+strings.Join(evaluate.Tables(), ", "))
	cmd.Flags().StringVar((*string)(&req.Only), "only", "", "run one `protocol`: paper or held-out")
	cmd.Flags().StringVar(&req.FitOn, "fit-on", "", "with patients held out, let the verdict classifiers learn only from the folder of this `name`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.RunE = func(cmd *cobra.Command, paths []string) (err error) {
		if err := req.Check(); err != nil {
			return usageError{err}
		}
		if req.Study, err = flags.load(cmd, paths); err != nil {
			return err
		}
		req.Methods = append(req.Methods, methodsChosenByFlag(cmd, req.Params)...)
		rows, err := evaluate.Run(cmd.Context(), req)
		if err != nil {
			return err
		}
		for _, method := range req.Methods {
			if !slices.ContainsFunc(rows, func(r evaluate.Row) bool { return r.Method == method }) {
				warn(cmd.ErrOrStderr(), "no figure for "+method+": too few labels of the kind that it needs, or it has no such protocol")
			}
		}
		evaluation := export.Evaluation{Params: req.Params, Rows: rows}
		for _, c := range req.Cases {
			if c.Labels != nil && !slices.Contains(evaluation.References, c.Annotator) {
				evaluation.References = append(evaluation.References, c.Annotator)
			}
		}
		if asJSON {
			return evaluation.JSON(cmd.OutOrStdout())
		}
		return evaluation.Table(cmd.OutOrStdout())
	}
	return cmd
}

// methodsChosenByFlag lets --classifier and its like choose a method, as they do on other commands.
func methodsChosenByFlag(cmd *cobra.Command, params analysis.Params) []string {
	var methods []string
	for _, p := range analysis.Parameters() {
		if slices.Contains([]string{"classifier", "cause", "infarction"}, p.Name) && cmd.Flags().Changed(p.Name) {
			methods = append(methods, p.Get(params))
		}
	}
	return methods
}
