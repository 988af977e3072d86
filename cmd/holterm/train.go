package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/model"
)

func trainCommand() *cobra.Command {
	var (
		output string
		force  bool
		names  []string
	)
	cmd := &cobra.Command{
		Use:   "train FOLDER... -o FILE",
		Short: "Make a model from labelled recordings",
		Long: `Train makes a model from labelled recordings, for other commands to load with
--model. The same recordings and parameters give the same file, byte for byte.
Where the recordings teach nothing, such as infarction from two leads, the
built-in model goes on being used. Beats and rhythms come from the annotation
files too, and a strip's rhythm from a rhythms.csv with the columns record and
rhythm (normal, af, other or noisy).

` + studyHelp,
		Example: `  holterm train ~/annotated -o clinic.json
  holterm analyze --model clinic.json new/patient7.edf`,
		Args: atLeastOne("a folder of labelled recordings"),
	}
	flags := addStudyFlags(cmd)
	flags.rhythms = true
	cmd.Flags().StringSliceVar(&names, "part", nil, "train only the parts of these `names`: "+strings.Join(analysis.Parts(), ", "))
	cmd.Flags().StringVarP(&output, "output", "o", "", "`file` to write the model to")
	cmd.Flags().BoolVar(&force, "force", false, "replace a model that exists")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if output == "" {
			return usageError{errors.New("name the model's file with -o")}
		}
		if err := analysis.CheckParts(names); err != nil {
			return usageError{err}
		}
		if err := model.CheckPath(output, force); err != nil {
			return err
		}
		study, err := flags.load(cmd, paths)
		if err != nil {
			return err
		}
		study.Parts = names
		trained, err := analysis.Train(cmd.Context(), study)
		if err != nil {
			return err
		}
		if err := model.Save(output, trained, force); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "wrote %s; recordings: %d\n", ecg.Printable(output), len(study.Cases))
		for _, line := range trained.Describe() {
			fmt.Fprintln(cmd.OutOrStdout(), "  "+line)
		}
		return nil
	}
	return cmd
}
