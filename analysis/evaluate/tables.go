package evaluate

import (
	"context"
	"fmt"
	"slices"

	"holterm/analysis"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/verdict"
	"holterm/analysis/internal/wavelet"
)

// table is one of the tables of Park et al., all under their protocol.
type table struct {
	name string
	// passes gives the analyses that the table takes, of one database.
	passes func(analysis.Study) ([]pass, error)
}

// pass is one analysis of the recordings, and the classifiers to try on it.
type pass struct {
	study     analysis.Study
	trials    []trial
	simulated bool
}

func tables() []table {
	return []table{
		{"kernel", kernelTable},       // their table 1
		{"bandwidth", bandwidthTable}, // 2
		{"wavelet", waveletTable},     // 3, 5 and 6
		{"scale", scaleTable},         // 7 and 8
		{"noise", noiseTable},         // 9 to 11
	}
}

// Tables lists the tables of Park et al. that can be made.
func Tables() []string {
	var names []string
	for _, t := range tables() {
		names = append(names, t.name)
	}
	return names
}

func (t table) run(ctx context.Context, req Request) ([]Row, error) {
	var rows []Row
	for _, database := range databases(req.Cases) {
		study := req.withCases(func(c analysis.Case) bool {
			return c.Database == database && annotated(c) && len(c.Labels.Episodes) > 0
		})
		if len(study.Cases) == 0 {
			continue
		}
		passes, err := t.passes(study)
		if err != nil {
			return nil, err
		}
		for _, p := range passes {
			own := newOwnRecords(p.study, p.trials)
			if err := p.study.Each(ctx, func(x analysis.Example) error { return own.add(ctx, x) }); err != nil {
				return nil, err
			}
			for _, row := range own.rows(t.name) {
				row.Simulated = row.Simulated || p.simulated
				rows = append(rows, row)
			}
		}
	}
	return rows, nil
}

// kernelTable gives each kernel the bandwidth factor that suited it best in the paper.
func kernelTable(study analysis.Study) ([]pass, error) {
	kde, err := verdict.ByName("kde")
	p := pass{study: study}
	for _, k := range []struct {
		name      string
		factor    float64
		published Published
	}{
		{"gaussian", 0.5, Published{0.939, 0.912}},
		{"rectangular", 1.5, Published{0.892, 0.913}},
		{"epanechnikov", 1.7, Published{0.904, 0.915}},
		{"biweight", 2.0, Published{0.912, 0.916}},
		{"triweight", 2.1, Published{0.916, 0.916}},
		{"triangular", 1.8, Published{0.908, 0.917}},
	} {
		settings := verdict.Settings{Kernel: k.name, BandwidthFactor: k.factor}
		p.trials = append(p.trials, trial{kde, settings, fmt.Sprintf("%s × %.1f", k.name, k.factor), &k.published})
	}
	return []pass{p}, err
}

func bandwidthTable(study analysis.Study) ([]pass, error) {
	kde, err := verdict.ByName("kde")
	p := pass{study: study}
	for tenths := 2; tenths <= 8; tenths++ {
		settings := verdict.Settings{Kernel: string(study.Params.Kernel), BandwidthFactor: float64(tenths) / 10}
		p.trials = append(p.trials, trial{method: kde, settings: settings, variant: fmt.Sprint(settings.BandwidthFactor)})
	}
	return []pass{p}, err
}

// parkPass tries all three of Park's classifiers.
func parkPass(study analysis.Study, variant string) pass {
	p := pass{study: study}
	for _, m := range verdict.Methods() {
		if m.Features == feature.Park {
			p.trials = append(p.trials, trial{method: m, settings: settingsOf(study.Params), variant: variant})
		}
	}
	return p
}

func waveletTable(study analysis.Study) ([]pass, error) {
	var passes []pass
	for _, name := range wavelet.Names() {
		study.Params.Wavelet = analysis.Wavelet(name)
		passes = append(passes, parkPass(study, name))
	}
	return passes, nil
}

// scaleTable tries no baseline removal, then two levels to each side of the one
// that suits the first recording's rate.
func scaleTable(study analysis.Study) ([]pass, error) {
	first, err := study.Cases[0].Open()
	if err != nil {
		return nil, err
	}
	usual := analysis.Scale(wavelet.BaselineLevel(first.Layout().RateHz))
	var passes []pass
	for _, scale := range []analysis.Scale{analysis.Off, usual - 2, usual - 1, usual, usual + 1, usual + 2} {
		if study.Params.BaselineScale = scale; study.Params.Validate() == nil {
			passes = append(passes, parkPass(study, scale.String()))
		}
	}
	return passes, first.Close()
}

func noiseTable(study analysis.Study) ([]pass, error) {
	var passes []pass
	for _, radiansPerSecond := range []float64{2, 4, 6} {
		for tenths := 1; tenths <= 10; tenths++ {
			n := noise{float64(tenths) / 10, radiansPerSecond}
			noisy := study
			noisy.Cases = slices.Clone(study.Cases)
			for i, c := range study.Cases {
				noisy.Cases[i].Open = func() (analysis.SourceCloser, error) { return n.open(c) }
			}
			p := parkPass(noisy, fmt.Sprintf("a=%.1f b=%g", n.gain, n.radiansPerSecond))
			p.simulated = true
			passes = append(passes, p)
		}
	}
	return passes, nil
}
