package st

import (
	"context"
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

// slopeDelay is how long after the J point the slope is taken from: the QRS complex has surely ended then.
const slopeDelay = 20 * time.Millisecond

// shapeTimes are the times from the peak at which the QRS complex is sampled.
var shapeTimes = [...]time.Duration{-40 * time.Millisecond, -20 * time.Millisecond, 0, 20 * time.Millisecond, 40 * time.Millisecond}

// Shape outlines a QRS complex in microvolts over its isoelectric level.
type Shape [len(shapeTimes)]float32

// reading is what one beat shows in one lead. It is kept for every beat, so it is small.
type reading struct {
	iso, st float32 // as recorded, less breathing; iso is NaN if the beat cannot be read
	noise   int16
	form    form
}

// form is a beat's QRS outline in µV, then its ST slope in µV/s.
type form [formSlope + 1]int16

const formSlope = len(shapeTimes)

// Input is what the beats are read from.
type Input struct {
	Source     ecg.Source
	Beats      []ecg.Beat
	HeartRate  ecg.Series[ecg.BPM]
	Unreadable []ecg.Stretch
	Points     []ecg.Points
}

// Readings are all that the ST series takes from the samples. They are of every
// beat, whatever its class, so that a relabelling need read nothing again.
type Readings struct {
	// Swaying lists for each channel the time in which the baseline swings too far to correct.
	Swaying [][]ecg.Span

	source  ecg.Source
	layout  ecg.Layout
	rate    ecg.Series[ecg.BPM]
	fixed   []ecg.Points // of each channel
	gauges  []gauge
	gaugeOf []int8      // of each beat, or noGauge
	leads   [][]reading // of each channel, then beat
}

// Read measures every beat in every channel.
func Read(ctx context.Context, in Input, plan block.Plan) (*Readings, error) {
	gauges, err := findGauges(in.Source, in.Beats)
	if err != nil {
		return nil, err
	}
	r := &Readings{source: in.Source, layout: in.Source.Layout(), rate: in.HeartRate, gauges: gauges, gaugeOf: make([]int8, len(in.Beats))}
	var unreadable [][]ecg.Span
	for _, channel := range r.layout.Channels {
		r.fixed, r.leads = append(r.fixed, fixedPoints(in.Points, channel.Lead)), append(r.leads, make([]reading, len(in.Beats)))
		unreadable = append(unreadable, ecg.SpansOf(in.Unreadable, channel.Lead))
	}
	const margin = time.Second
	err = plan.Each(ctx, in.Source, margin, func() func(block.Block) error {
		return func(b block.Block) error {
			if b.Span.End == r.layout.Duration() {
				b.Span.End += margin // a beat may lie at the very end
			}
			r.readBlock(b, in.Beats, unreadable)
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	r.Swaying = make([][]ecg.Span, len(r.leads))
	return r, block.Plan{Workers: plan.Workers, Background: plan.Background}.Parallel(ctx, len(r.leads), func() func(int) error {
		return func(channel int) error {
			r.Swaying[channel] = r.removeBreathing(channel, in.Beats)
			return nil
		}
	})
}

// indexRange gives the positions in beats of those within a span.
func indexRange(beats []ecg.Beat, span ecg.Span) (first, end int) {
	first = len(ecg.BeatsIn(beats, ecg.Span{Start: math.MinInt64, End: span.Start}))
	return first, first + len(ecg.BeatsIn(beats[first:], span))
}

func (r *Readings) readBlock(b block.Block, beats []ecg.Beat, unreadable [][]ecg.Span) {
	traces, outline := make([]trace, len(b.Samples)), make([]Shape, len(b.Samples))
	for channel, samples := range b.Samples {
		traces[channel] = newTrace(samples, b.First, r.layout.RateHz)
	}
	first, end := indexRange(beats, b.Span)
	for i := first; i < end; i++ {
		beat := &beats[i]
		for channel := range traces {
			if outline[channel] = traces[channel].outline(beat.Peak); ecg.Covers(unreadable[channel], beat.Peak) {
				outline[channel][0] = filter.NaN()
			}
		}
		r.gaugeOf[i] = fit(r.gauges, outline)
		for channel := range traces {
			r.leads[channel][i] = reading{iso: filter.NaN()}
			if points, placed := r.pointsAt(channel, i, beat); placed {
				r.leads[channel][i] = traces[channel].read(points, &outline[channel])
			}
		}
	}
}

// pointsAt gives the points at which a channel's beat number i was read, if it has any.
func (r *Readings) pointsAt(channel, i int, beat *ecg.Beat) (Points, bool) {
	p := Points{Iso: beat.Iso, J: beat.Offset}
	if g := r.gaugeOf[i]; g != noGauge {
		p.Iso, p.J = beat.Peak+r.gauges[g].iso, beat.Peak+r.gauges[g].j
	}
	return p.settle(beat.Peak, r.rate.At(beat.Peak), r.fixed[channel])
}

// read measures one beat.
func (tr *trace) read(p Points, outline *Shape) reading {
	r := reading{iso: tr.mean(p.Iso), st: tr.mean(p.ST)}
	// The ST segment is nearly straight, so its bend over 40 ms is noise.
	noise := filter.Abs(r.st - (tr.mean(p.ST-levelWindow)+tr.mean(p.ST+levelWindow))/2)
	slope := (r.st - tr.mean(p.J+slopeDelay)) * float32(time.Second) / float32(p.ST-p.J-slopeDelay)
	if !filter.Finite(noise + slope + outline.mean()) {
		return reading{iso: filter.NaN()}
	}
	r.noise, r.form[formSlope] = whole(noise), whole(slope)
	for k, v := range outline {
		r.form[k] = whole(v - r.iso)
	}
	return r
}

// whole rounds a value, and keeps it within range.
func whole(v float32) int16 {
	if filter.Abs(v) > math.MaxInt16 {
		v *= math.MaxInt16 / filter.Abs(v)
	}
	return int16(int32(v-math.MinInt16+0.5) + math.MinInt16)
}

// outline samples the QRS complex as recorded.
func (tr *trace) outline(peak time.Duration) (s Shape) {
	for k, t := range shapeTimes {
		s[k] = tr.mean(peak + t)
	}
	return s
}
