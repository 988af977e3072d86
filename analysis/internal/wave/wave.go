// Package wave places the marks of each beat: the isoelectric point, the bounds
// of the QRS complex, and the peak and end of the T wave. It places them on the
// average of like beats, across all leads. docs/methods/beats.md has the method.
package wave

import (
	"context"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

const (
	// Every recording is brought to one rate, so the same rules serve all.
	workHz = 250
	tick   = time.Second / workHz

	// sceneLength is the time over which beats are averaged. It divides a
	// minute, so scenes do not depend on the blocks.
	sceneLength = 20 * time.Second
	margin      = time.Second
)

// marks are times from a beat's peak. One that could not be placed is [ecg.Unplaced].
type marks struct {
	iso, onset, offset, tPeak, tEnd time.Duration
}

// scene is the beats of 20 s, in groups that share their marks.
type scene struct {
	first   int    // index of its first beat
	groupOf []int8 // for each beat
	groups  []group
}

// Mark sets, in place, the marks of beats that are still unplaced. The beats are
// in order, and a lead is left out where it is unreadable.
func Mark(ctx context.Context, src ecg.Source, beats []ecg.Beat, unreadable []ecg.Stretch, plan block.Plan) error {
	layout := src.Layout()
	spans := make([][]ecg.Span, len(layout.Channels))
	for i, channel := range layout.Channels {
		spans[i] = ecg.SpansOf(unreadable, channel.Lead)
	}
	scenes := make([]scene, (layout.Duration()+sceneLength-1)/sceneLength)
	err := plan.Each(ctx, src, margin, func() func(block.Block) error {
		m := marker{beats: beats, unreadable: spans, toWork: filter.NewResampler(layout.RateHz, workHz)}
		return func(b block.Block) error {
			m.load(b)
			for start := b.Span.Start; start < b.Span.End; start += sceneLength {
				scenes[start/sceneLength] = m.scene(ecg.Span{Start: start, End: min(start+sceneLength, b.Span.End)})
			}
			return nil
		}
	})
	if err != nil {
		return err
	}
	err = plan.For(ctx, len(scenes), func(i int) {
		for g := range scenes[i].groups {
			scenes[i].groups[g].steadied = steady(scenes, i, g)
		}
	})
	if err != nil {
		return err
	}
	length := layout.Duration()
	for _, s := range scenes {
		for k, g := range s.groupOf {
			if g != noGroup {
				apply(beats, s.first+k, s.groups[g].steadied, length)
			}
		}
	}
	return nil
}

// marker holds one worker's block and buffers.
type marker struct {
	beats      []ecg.Beat
	unreadable [][]ecg.Span
	toWork     filter.Resampler

	start   time.Duration // of leads[i][0]
	leads   [][]float32
	average average
	shape   []float32
	members [mostGroups][]int
}

func (m *marker) load(b block.Block) {
	m.start = b.Span.Start - margin
	m.leads = filter.Resize(m.leads, len(b.Samples))
	for i, raw := range b.Samples {
		m.leads[i] = filter.Resize(m.leads[i], int((b.Span.Length()+2*margin)/tick))
		m.toWork.Resample(m.leads[i], int64(m.start/tick), raw, b.First)
		read := ecg.Span{Start: m.start, End: m.start + time.Duration(len(m.leads[i])-1)*tick}
		for _, span := range ecg.Intersect(m.unreadable[i], []ecg.Span{read}) {
			filter.Fill(m.leads[i][m.tickAt(span.Start):m.tickAt(span.End)], filter.NaN())
		}
	}
}

func (m *marker) tickAt(t time.Duration) int { return int((t - m.start + tick/2) / tick) }

// steady gives a group the median QRS marks of the like groups in the ten minutes
// around it, so that the points of ST measurement hold still through an episode.
// The T wave follows the heart rate, and draws on the nearest scenes only.
func steady(scenes []scene, at, g int) marks {
	const reach, tReach = 15, 1
	own := &scenes[at].groups[g]
	if own.kind == ecg.Ectopic {
		return own.marks
	}
	var lists [5][]time.Duration
	var room [5][2*reach + 1]time.Duration
	for i := range lists {
		lists[i] = room[i][:0]
	}
	for i := max(at-reach, 0); i <= min(at+reach, len(scenes)-1); i++ {
		like := scenes[i].largestLike(own)
		if like == nil {
			continue
		}
		for k, mark := range []time.Duration{like.iso, like.onset, like.offset, like.tPeak, like.tEnd} {
			if mark != ecg.Unplaced && (k < 3 || max(i-at, at-i) <= tReach) {
				lists[k] = append(lists[k], mark)
			}
		}
	}
	return marks{filter.Middle(lists[0]), filter.Middle(lists[1]), filter.Middle(lists[2]), filter.Middle(lists[3]), filter.Middle(lists[4])}
}

// apply gives beats[i] the marks that it lacks, as far as they fit in order
// between its own and the next beat.
func apply(beats []ecg.Beat, i int, m marks, length time.Duration) {
	b := &beats[i]
	earliest, latest := time.Duration(0), length
	if i > 0 {
		earliest = max(beats[i-1].Peak, beats[i-1].Offset)
	}
	place := func(mark *time.Duration, fromPeak, after, before time.Duration) {
		if t := b.Peak + fromPeak; *mark == ecg.Unplaced && fromPeak != ecg.Unplaced && after < t && t < before {
			*mark = t
		}
	}
	if i+1 < len(beats) {
		latest = beats[i+1].Peak
	}
	if b.Onset != ecg.Unplaced && m.iso != ecg.Unplaced {
		m.iso = min(m.iso, b.Onset-b.Peak-tick)
	}
	place(&b.Iso, m.iso, earliest, b.Peak)
	place(&b.Onset, m.onset, earliest, b.Peak)
	place(&b.Offset, m.offset, b.Peak, latest)
	if i+1 < len(beats) {
		latest += m.onset // an early beat hides the end of the T wave
	}
	place(&b.TPeak, m.tPeak, max(b.Peak, b.Offset), latest)
	place(&b.TEnd, m.tEnd, max(b.Peak, b.Offset, b.TPeak), latest)
}
