package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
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
	var events []string
	cmd := &cobra.Command{
		Use:   "simulate NAME",
		Short: "Make up a recording with known beats, rhythm and episodes",
		Long: `Simulate writes a WFDB record, NAME.hea and NAME.dat, and the truth about it in
NAME.atr: every beat with its class and wave marks, the rhythm events, the ST
episodes, the axis shifts and the dropouts. The same flags give the same record.
Its header says that it is simulated, and so does every result.

--event places one event as KIND,START,LENGTH, and may be given many times. A
fourth value is its rate in bpm, or the µV of a sustained-st. The kinds are
vf, pause, possible-pause, v-run, af, sv-run, bradycardia, tachycardia,
v-couplet, bigeminy, trigeminy, paced, bundle-block and sustained-st. In a pause
of 4 s or more the P waves go on.`,
		Example: `  holterm simulate hour
  holterm simulate day --duration 24h --seed 7 --noise 25 --episodes 4
  holterm simulate twelve --duration 10m --lead-count 12 --rate 1000
  holterm simulate every-kind --rhythm-events 12
  holterm simulate sick --event af,5m,10m,130 --event pause,20m,8s`,
		Args: exactlyOne("the record to write"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.Duration == 0 || o.RateHz == 0 || o.Leads == 0 || o.HeartRate == 0 || o.MainsHz == 0 {
				return usageError{errors.New("--duration, --rate, --lead-count, --heart-rate and --mains-hz must be above 0")}
			}
			for _, event := range events {
				if err := placeEvent(&o, event); err != nil {
					return usageError{fmt.Errorf("--event %q: %w", event, err)}
				}
			}
			return writeSimulated(cmd, args[0], o, events, force)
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
	flags.Float64Var(&o.RhythmEventsPerHour, "rhythm-events", 0, "`number` of rhythm events an hour, of each of the 12 kinds in turn")
	flags.StringArrayVar(&events, "event", nil, "place one `event`, such as v-run,10m,4s,180")
	flags.BoolVar(&force, "force", false, "replace a simulated record of that name")
	return cmd
}

// placeEvent adds an event that is written as KIND,START,LENGTH[,VALUE].
func placeEvent(o *simulate.Options, text string) (err error) {
	const usualElevationUV = 300
	parts := strings.Split(text, ",")
	if len(parts) < 3 || len(parts) > 4 {
		return errors.New("write KIND,START,LENGTH, such as af,5m,10m")
	}
	var start, length timeValue
	if err := cmp.Or(start.Set(parts[1]), length.Set(parts[2])); err != nil {
		return err
	}
	var value float64
	if len(parts) == 4 {
		if value, err = strconv.ParseFloat(parts[3], 64); err != nil || !(math.Abs(value) <= 5000) {
			return fmt.Errorf("%q is no rate in bpm or level in µV; write a number, such as 150", parts[3])
		}
	}
	span := ecg.Span{Start: time.Duration(start), End: time.Duration(start + length)}
	switch kind := ecg.RhythmKind(parts[0]); {
	case kind == "bundle-block":
		o.BundleBlocks = append(o.BundleBlocks, span)
	case kind == "sustained-st":
		o.Episodes = append(o.Episodes, ecg.Episode{Span: span, Deviation: ecg.Microvolts(cmp.Or(value, usualElevationUV)), Sustained: true})
	case slices.Contains(ecg.RhythmKinds(), kind):
		o.Rhythm = append(o.Rhythm, ecg.RhythmEvent{Kind: kind, Span: span, Rate: ecg.BPM(value)})
	default:
		return errors.New("there is no such kind; 'holterm simulate --help' lists them")
	}
	return nil
}

func writeSimulated(cmd *cobra.Command, path string, o simulate.Options, events []string, force bool) error {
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
	comments := []string{comment}
	if o.RhythmEventsPerHour > 0 {
		comments = append(comments, fmt.Sprintf("--rhythm-events %g", o.RhythmEventsPerHour))
	}
	for _, event := range events {
		comments = append(comments, "--event "+event)
	}
	files, err := store.WriteRecord(cmd.Context(), path, record, store.WriteOptions{Labels: labels, Comments: comments, Force: force})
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
