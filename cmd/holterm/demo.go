package main

import (
	"time"

	"github.com/spf13/cobra"

	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store/review"
)

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Open the viewer on a simulated recording",
		Long: `Open the viewer on one simulated hour with ST episodes, ectopic beats, a few
rhythm events and noise. It needs no data. The lane marked ref holds the
episodes that were simulated.
Edits are saved as for a real recording, in your data folder; u undoes them.`,
		Example: `  holterm demo
  holterm demo --glyphs blocks`,
		Args: atMost(0),
	}
	flags := addViewFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		o, err := flags.options()
		if err != nil {
			return err
		}
		hour := simulate.Holter(1, time.Hour)
		hour.RhythmEventsPerHour = 6
		record, err := simulate.New(hour)
		if err != nil {
			return err
		}
		o.Name, o.Source, o.Annotator = "demo", record, "simulation"
		o.Labels = func() (*ecg.Labels, error) { return record.Labels(), nil }
		if o.Review, err = review.OpenSource(o.Name, record, flags.review.options()); err != nil {
			return err
		}
		return view(cmd, o)
	}
	return cmd
}
