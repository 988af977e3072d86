package analysis

import (
	"context"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Preview finds and marks the beats of one span alone, to show while a whole
// run is under way. They can differ a little from that run's.
func Preview(ctx context.Context, req Request, span ecg.Span) ([]ecg.Beat, error) {
	if err := req.check(); err != nil {
		return nil, err
	}
	// Detectors learn their thresholds, and marks their average beat, from the surroundings.
	const surroundings = 20 * time.Second
	layout := req.Source.Layout()
	start := max(span.Start-surroundings, 0).Truncate(time.Minute)
	first := min(layout.Sample(start), layout.Samples)
	layout.Samples = min(layout.Sample(span.End+surroundings), layout.Samples) - first
	if layout.Samples <= 0 {
		return nil, nil
	}
	start = layout.Time(first)
	part, err := Analyze(ctx, Request{
		Source: excerpt{whole: req.Source, layout: layout, first: first}, Params: req.Params, Until: StageWaves,
		Corrections: ecg.Corrections{
			Beats:        beatsEarlier(req.Corrections.Beats, start),
			AddedBeats:   earlier(req.Corrections.AddedBeats, start),
			RemovedBeats: earlier(req.Corrections.RemovedBeats, start),
		},
	})
	if err != nil {
		return nil, err
	}
	beats := slices.Clone(ecg.BeatsIn(part.Beats, ecg.Span{Start: span.Start - start - time.Second, End: span.End - start + time.Second}))
	for i := range beats {
		b := &beats[i]
		b.Peak += start
		for _, mark := range []*time.Duration{&b.Iso, &b.Onset, &b.Offset, &b.TPeak, &b.TEnd} {
			if *mark != ecg.Unplaced {
				*mark += start
			}
		}
	}
	return beats, nil
}

func earlier(times []time.Duration, by time.Duration) []time.Duration {
	moved := make([]time.Duration, len(times))
	for i, t := range times {
		moved[i] = t - by
	}
	return moved
}

func beatsEarlier(beats []ecg.Beat, by time.Duration) []ecg.Beat {
	moved := slices.Clone(beats)
	for i := range moved {
		moved[i].Peak -= by
	}
	return moved
}

// excerpt is a part of a source. Reads past its ends give the samples there.
type excerpt struct {
	whole  ecg.Source
	layout ecg.Layout
	first  int64
}

func (e excerpt) Layout() ecg.Layout { return e.layout }

func (e excerpt) Read(dst [][]float32, from int64) error { return e.whole.Read(dst, e.first+from) }
