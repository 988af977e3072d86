package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/export"
)

func simulateCommand() *cobra.Command {
	o := simulate.Holter(1, time.Hour)
	var force bool
	cmd := &cobra.Command{
		Use:   "simulate NAME",
		Short: "Make up a recording with known beats and episodes",
		Long: `Simulate writes a WFDB record, NAME.hea and NAME.dat, and the truth about it in
NAME.atr: every beat with its wave marks, the ST episodes, the axis shifts and
the dropouts. The same flags give the same record. Its header says that it is
simulated, and so does every result.`,
		Example: `  holterm simulate hour
  holterm simulate day --duration 24h --seed 7 --noise 25 --episodes 4
  holterm simulate twelve --duration 10m --lead-count 12 --rate 1000`,
		Args: exactlyOne("the record to write"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.Duration == 0 || o.RateHz == 0 || o.Leads == 0 || o.HeartRate == 0 || o.MainsHz == 0 {
				return usageError{errors.New("--duration, --rate, --lead-count, --heart-rate and --mains-hz must be above 0")}
			}
			return writeSimulated(cmd, args[0], o, force)
		},
	}
	flags := cmd.Flags()
	flags.Uint64Var(&o.Seed, "seed", o.Seed, "`number` that decides all that is random")
	flags.Var((*timeValue)(&o.Duration), "duration", "length, such as 90s, 24h or 10d")
	flags.Float64Var(&o.RateHz, "rate", o.RateHz, "sampling rate in `hertz`")
	flags.IntVar(&o.Leads, "lead-count", o.Leads, "`number` of leads, from 1 to 12")
	flags.Float64Var((*float64)(&o.HeartRate), "heart-rate", float64(o.HeartRate), "heart rate at rest in `bpm`")
	flags.Float64Var((*float64)(&o.Noise), "noise", float64(o.Noise), "RMS of muscle noise in `µV`; it swells fourfold now and then")
	flags.Float64Var((*float64)(&o.Wander), "wander", float64(o.Wander), "amplitude of baseline wander in `µV`")
	flags.Float64Var((*float64)(&o.Mains), "mains", float64(o.Mains), "amplitude of mains hum in `µV`")
	flags.Float64Var(&o.MainsHz, "mains-hz", o.MainsHz, "frequency of mains hum in `hertz`")
	flags.Float64Var(&o.EpisodesPerHour, "episodes", o.EpisodesPerHour, "`number` of ST episodes an hour; every third is rate-related")
	flags.Float64Var(&o.ShiftsPerHour, "shifts", o.ShiftsPerHour, "`number` of axis shifts an hour")
	flags.Float64Var(&o.EctopicsPerHour, "ectopics", o.EctopicsPerHour, "`number` of ectopic beats an hour")
	flags.Float64Var(&o.DropoutsPerHour, "dropouts", o.DropoutsPerHour, "`number` of times an hour that a lead goes flat")
	flags.BoolVar(&force, "force", false, "replace a simulated record of that name")
	return cmd
}

func writeSimulated(cmd *cobra.Command, path string, o simulate.Options, force bool) error {
	record, err := simulate.New(o)
	if err != nil {
		return usageError{err}
	}
	if err := checkNotReal(strings.TrimSuffix(path, ".hea")); err != nil {
		return err
	}
	labels := record.Labels()
	comment := fmt.Sprintf("simulated by holterm: --seed %d --heart-rate %g --noise %g --wander %g --mains %g --mains-hz %g --episodes %g --shifts %g --ectopics %g --dropouts %g",
		o.Seed, o.HeartRate, o.Noise, o.Wander, o.Mains, o.MainsHz, o.EpisodesPerHour, o.ShiftsPerHour, o.EctopicsPerHour, o.DropoutsPerHour)
	files, err := store.WriteRecord(cmd.Context(), path, record, store.WriteOptions{Labels: labels, Comments: []string{comment}, Force: force})
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: simulated, %s, leads: %d, beats: %d, episodes: %d, shifts: %d\n", ecg.Printable(files[0]),
		ecg.FormatLength(o.Duration), o.Leads, len(labels.Beats), len(labels.Episodes), len(labels.Shifts))
	return nil
}

// checkNotReal keeps --force from replacing a patient's recording.
func checkNotReal(name string) error {
	if rec, err := store.Open(name+".hea", store.Options{WithoutECG: true}); err == nil {
		defer func() { _ = rec.Close() }()
		if rec.Simulated {
			return nil
		}
		return fmt.Errorf("%s is a real recording and is never replaced; choose another name", rec.Path)
	}
	return export.Check(name+".dat", true, nil)
}
