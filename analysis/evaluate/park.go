package evaluate

import (
	"context"

	"holterm/analysis"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/verdict"
)

// trial is one of Park's classifiers at some settings.
type trial struct {
	method    verdict.Method
	settings  verdict.Settings
	variant   string
	published *Published
}

// ownRecords runs trials under the protocol of Park et al.: each lead of each
// recording trains a classifier of its own.
type ownRecords struct {
	cases  []analysis.Case
	trials []trial
	counts [][]Counts // by trial and case
}

func newOwnRecords(study analysis.Study, trials []trial) ownRecords {
	o := ownRecords{cases: study.Cases, trials: trials}
	for range trials {
		o.counts = append(o.counts, make([]Counts, len(study.Cases)))
	}
	return o
}

func (o ownRecords) add(ctx context.Context, x analysis.Example) error {
	if len(o.trials) == 0 {
		return nil
	}
	meter := meterOf(x, feature.Park)
	for _, channel := range x.Result.Layout.Channels {
		split := verdict.SplitLead(meter, x.Labels, channel.Lead)
		var parts [][][]float64
		for _, groups := range append([][]feature.Group{split.TrainIschemic, split.TrainNormal, split.TestNormal}, split.TestEpisodes...) {
			points, err := meter.Published(groups...)
			if err != nil {
				return err
			}
			parts = append(parts, points[feature.Park])
		}
		set, normal, episodes := verdict.Set{Ischemic: parts[0], Normal: parts[1]}, parts[2], parts[3:]
		for t, trial := range o.trials {
			if !set.Usable() { // the episodes count as missed
				o.counts[t][x.Index].Episodes += len(episodes)
				continue
			}
			trial.settings.SamePatients = true
			c, err := trial.method.Fit(ctx, set, trial.settings)
			if err != nil {
				return err
			}
			var tally verdict.Tally
			tally.AddNormal(c, normal)
			for _, points := range episodes {
				tally.AddEpisode(c, points, 0)
			}
			o.counts[t][x.Index].add(Counts(tally))
		}
	}
	return nil
}

func (o ownRecords) rows(table string) []Row {
	var rows []Row
	for t, trial := range o.trials {
		row := verdictRow(table, trial.method, Paper)
		row.Variant, row.Published = trial.variant, trial.published
		rows = append(rows, row.byDatabase(o.cases, o.counts[t])...)
	}
	return rows
}
