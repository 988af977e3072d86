package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/analysis/ecg"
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
		Long: `Evaluate fits and tests each method on labelled recordings, in two ways. "paper" is
the protocol of the method's own paper, which mostly lets a patient be in both
training and test. "held-out" keeps whole patients out of training, and is what to
expect on a new recording. Intervals are 95 %, from resampling patients.

` + studyHelp,
		Example: `  holterm evaluate edb ltstdb
  holterm evaluate edb --method kde,svm --settings tuned.toml --json
  holterm evaluate edb --table kernel,bandwidth,wavelet,scale,noise`,
		Args: checked(cobra.MinimumNArgs(1)),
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
		if asJSON {
			return writeEvaluationJSON(cmd.OutOrStdout(), req.Params, rows)
		}
		return writeEvaluation(cmd.OutOrStdout(), rows)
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

func writeEvaluationJSON(w io.Writer, params analysis.Params, rows []evaluate.Row) error {
	return json.NewEncoder(w).Encode(struct {
		Format     int                        `json:"format"`
		Parameters map[string]json.RawMessage `json:"parameters"`
		Rows       []evaluate.Row             `json:"rows"`
	}{1, export.Parameters(params), rows})
}

// writeEvaluation prints a table for each run of rows that answer one question.
func writeEvaluation(out io.Writer, rows []evaluate.Row) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for i, r := range rows {
		if i == 0 || r.Table != rows[i-1].Table {
			fmt.Fprintf(w, "%s%s\n", strings.Repeat("\n", min(i, 1)), ecg.Printable(r.Table))
			fmt.Fprintln(w, "method\tprotocol\tdata\tpatients\tSe (95 %)\tSp (95 %)\tbalanced\tTP\tFN\tFP\tTN\tof\tepisodes\tpaper's Se/Sp")
		}
		data, episodes, published := r.Database, "-", "-"
		if r.Simulated {
			data += ", simulated"
		}
		if r.Episodes > 0 {
			episodes = fmt.Sprintf("%d/%d", r.Detected, r.Episodes)
		}
		if r.Published != nil {
			published = fmt.Sprintf("%.3f/%.3f", r.Published.Sensitivity, r.Published.Specificity)
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%d\t%s\t%s\t%s\t%d\t%d\t%d\t%d\t%s\t%s\t%s\n",
			ecg.Printable(strings.TrimSpace(r.Method+" "+r.Variant)), r.Protocol, ecg.Printable(data), r.Patients,
			estimateWithInterval(r.Sensitivity), estimateWithInterval(r.Specificity), estimateText(r.Balanced),
			r.TP, r.FN, r.FP, r.TN, r.Unit, episodes, published)
	}
	return w.Flush()
}

func estimateText(e evaluate.Estimate) string {
	if math.IsNaN(e.Value) {
		return "-"
	}
	return fmt.Sprintf("%.3f", e.Value)
}

func estimateWithInterval(e evaluate.Estimate) string {
	if math.IsNaN(e.Low) {
		return estimateText(e)
	}
	return fmt.Sprintf("%s (%.2f-%.2f)", estimateText(e), e.Low, e.High)
}
