// Package beat finds the heartbeats of a recording, groups like ones,
// and reports the stretches that cannot be read. docs/methods/beats.md has the method.
package beat

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/kind"
	"holterm/analysis/internal/shape"
	"holterm/analysis/internal/wavelet"
)

// Detector names a method of finding beats. The empty name is the default.
type Detector string

// MayUseBaseline is false for the default, whose beats depend on neither the
// wavelet nor the baseline level.
func (d Detector) MayUseBaseline() bool { return d != "" && d != "multilead" }

// Options say how beats are found.
type Options struct {
	Detector Detector
	// Wavelet is for the detectors that use one.
	Wavelet wavelet.Wavelet
	// BaselineLevel and QRSLevel are wavelet levels. 0 is automatic, and a
	// negative BaselineLevel removes no baseline.
	BaselineLevel, QRSLevel int
	Plan                    block.Plan

	// scored asks for the scores of the levels even when one is given.
	scored bool
}

// Found is what [Find] found.
type Found struct {
	// Beats are in order. They have Peak and Kind, and the other marks only
	// from a detector that has a rule of its own for them.
	Beats      []ecg.Beat
	Unreadable []ecg.Stretch
	// Flutter is ventricular flutter or fibrillation, and Flat is where every lead
	// is a flat line. Both are in order, and no beat lies in them.
	Flutter, Flat []ecg.Span
	QRSLevel      int // the level in use
}

// detector is one method of finding beats, set up for one recording. Kinds and
// unreadable stretches are judged in the same way for all.
type detector interface {
	// detect returns the beats of a block in order. It may include the margins.
	// It is called from several goroutines, each with a view of its own.
	detect(v *view) []ecg.Beat
	// record notes the steps for one channel of a block.
	record(v *view, channel int, steps *recorder)
	tuning() tuning
}

// tuning is what a detector has settled on for a recording.
type tuning struct {
	level int
	// scores are those of the levels from 1 up, if it chose among them.
	scores []float64
	// octaves moves the band of the view's envelopes down from the usual one.
	octaves int
	// align lets peaks be moved to the same point of each like shape.
	align bool
	// eager lets the search for hidden beats go into gaps that are too short to be pauses.
	eager bool
}

var detectors = map[Detector]func(context.Context, ecg.Source, Options) (detector, error){
	"":             newMultilead,
	"multilead":    newMultilead,
	"park":         newPark,
	"fan":          newFan,
	"pan-tompkins": newPanTompkins,
}

func newDetector(ctx context.Context, src ecg.Source, o Options) (detector, error) {
	create, known := detectors[o.Detector]
	if !known {
		return nil, fmt.Errorf("no detector is called %q", o.Detector)
	}
	return create(ctx, src, o)
}

const (
	// margin is all the context that a decision in a block draws on.
	margin = 16 * time.Second
	// shortestInterval is the heart's refractory period.
	shortestInterval = 200 * time.Millisecond
)

// part is what one block adds to the findings.
type part struct {
	scenes     []shape.Scene
	unreadable [][]ecg.Span // for each channel
	bursts     [][]ecg.Span // for each channel
	dead       []ecg.Span   // in every channel
	rails      []ecg.Span   // in any
}

// finder looks at every block, and again at those on which the whole recording throws new light.
type finder struct {
	src      ecg.Source
	plan     block.Plan
	detector detector
	parts    []part
	survey   *survey
}

// Find finds the beats of src, which is the raw signal.
func Find(ctx context.Context, src ecg.Source, o Options) (Found, error) {
	d, err := newDetector(ctx, src, o)
	if err != nil {
		return Found{}, err
	}
	layout, tuned := src.Layout(), d.tuning()
	f := finder{src: src, plan: o.Plan, detector: d, parts: make([]part, o.Plan.Count(layout)), survey: newSurvey(layout)}
	spans, err := f.firstLook(ctx)
	if err != nil {
		return Found{}, err
	}
	f.plan.Progress = nil // what is left takes little time
	var h hindsight
	// As a worker of its own it has the plan's priority, and its guard against a panic.
	err = f.plan.Parallel(ctx, 1, func() func(int) error {
		return func(int) (err error) {
			h, err = f.survey.hindsight(ctx, src, newView(layout, tuned.octaves), inEvery(f.unreadable()))
			return err
		}
	})
	if err != nil {
		return Found{}, err
	}
	if err := f.secondLook(ctx, spans, h); err != nil {
		return Found{}, err
	}
	scenes := make([]shape.Scene, 0, layout.Duration()/sceneLength+1)
	for i, p := range f.parts {
		scenes = append(scenes, p.scenes...)
		f.parts[i].scenes = nil // so that their beats are freed once they are joined
	}
	if tuned.align {
		shape.AlignPeaks(scenes)
	}
	found := Found{Beats: kind.Sort(scenes), Flutter: h.flutter, QRSLevel: tuned.level}
	f.settle(&found)
	return found, nil
}

// firstLook fills the parts and the survey, and returns the span of each block.
func (f *finder) firstLook(ctx context.Context) ([]ecg.Span, error) {
	spans := make([]ecg.Span, len(f.parts))
	return spans, f.plan.Each(ctx, f.src, margin, func() func(block.Block) error {
		v := newView(f.src.Layout(), f.detector.tuning().octaves)
		return func(b block.Block) error {
			spans[b.Index] = b.Span
			beats, blind := f.look(v, b, hindsight{})
			f.survey.note(v, beats, blind)
			return nil
		}
	})
}

func (f *finder) secondLook(ctx context.Context, spans []ecg.Span, h hindsight) error {
	told := h.spans()
	var due []block.Block
	for i, span := range spans {
		if len(ecg.Intersect(told, []ecg.Span{withMargin(span)})) > 0 {
			due = append(due, block.Block{Index: i, Span: span})
		}
	}
	return f.plan.Parallel(ctx, len(due), func() func(int) error {
		v, reader := newView(f.src.Layout(), f.detector.tuning().octaves), block.Reader{Source: f.src}
		return func(i int) (err error) {
			b := due[i]
			if b.Samples, b.First, err = reader.Read(withMargin(b.Span)); err == nil {
				f.look(v, b, h)
			}
			return err
		}
	})
}

func withMargin(s ecg.Span) ecg.Span { return ecg.Span{Start: s.Start - margin, End: s.End + margin} }

// look fills a block's part, and returns all its beats and where no lead can be read, in the margins too.
func (f *finder) look(v *view, b block.Block, h hindsight) (beats []ecg.Beat, blind []ecg.Span) {
	v.load(b)
	v.holdScales(h.lulls)
	v.search.combine(v.leads)
	beats = slices.DeleteFunc(f.detector.detect(v), func(b ecg.Beat) bool {
		at := v.frameAt(b.Peak)
		if len(h.flutter) > 0 && ecg.Covers(h.flutter, b.Peak) {
			return true
		}
		return v.holds[at/periodFrames] != nil && filter.Highest(v.search.sum[max(at-3, 0):min(at+4, len(v.search.sum))]) < v.least(at/cellFrames)
	})
	beats = v.dropSteps(v.searchBack(beats, f.detector.tuning().eager))
	unreadable := v.unreadable(beats, h)
	readable := beats
	if blind = inEvery(unreadable); len(blind) > 0 {
		readable = slices.DeleteFunc(slices.Clone(beats), func(b ecg.Beat) bool { return ecg.Covers(blind, b.Peak) })
	}
	p, own := part{scenes: v.scenes(readable)}, []ecg.Span{b.Span}
	var dead [][]ecg.Span
	for i := range v.leads {
		l := &v.leads[i]
		p.unreadable = append(p.unreadable, ecg.Intersect(unreadable[i], own))
		p.bursts = append(p.bursts, ecg.Intersect(ecg.Union(l.bursts), own))
		dead, p.rails = append(dead, ecg.Union(l.dead)), append(p.rails, ecg.Intersect(l.rails, own)...)
	}
	p.dead = ecg.Intersect(inEvery(dead), own)
	f.parts[b.Index] = p
	return beats, blind
}

func (f *finder) unreadable() [][]ecg.Span {
	return f.join(func(p *part) [][]ecg.Span { return p.unreadable })
}

// join joins some spans of the parts for each channel.
func (f *finder) join(spans func(*part) [][]ecg.Span) [][]ecg.Span {
	joined := make([][]ecg.Span, f.survey.leads)
	for i := range joined {
		for k := range f.parts {
			joined[i] = append(joined[i], spans(&f.parts[k])[i]...)
		}
		joined[i] = ecg.Union(joined[i])
	}
	return joined
}

// dead is where every lead is stuck or flickers, unless one of them came to rest at a rail.
func (f *finder) dead() []ecg.Span {
	var dead, rails []ecg.Span
	for _, p := range f.parts {
		dead, rails = append(dead, p.dead...), append(rails, p.rails...)
	}
	rails = ecg.Union(rails)
	return slices.DeleteFunc(ecg.Union(dead), func(s ecg.Span) bool { return len(ecg.Intersect(rails, []ecg.Span{s})) > 0 })
}

// settle drops the beats that alignment has moved out of the recording, into
// flutter or onto another, and lists the flat and the unreadable time.
func (f *finder) settle(found *Found) {
	const nearest, halfComplex, longestStrip = 120 * time.Millisecond, 70 * time.Millisecond, 12 * time.Second
	layout := f.src.Layout()
	length, kept := layout.Duration(), found.Beats[:0]
	for _, b := range found.Beats {
		if b.Peak > 0 && b.Peak < length && (len(kept) == 0 || b.Peak-kept[len(kept)-1].Peak > nearest) && !ecg.Covers(found.Flutter, b.Peak) {
			if min(b.Peak, length-b.Peak) < halfComplex {
				b.Kind = ecg.Noisy // cut by an end, so its shape says nothing
			}
			kept = append(kept, b)
		}
	}
	unreadable := f.unreadable()
	if len(kept) == 0 || len(kept) < 3 && length > longestStrip {
		kept = nil // no rhythm, but what noise has left at an edge
		for i := 0; i < len(unreadable) && length > 0; i++ {
			unreadable[i] = ecg.Without([]ecg.Span{{End: length}}, found.Flutter)
		}
	}
	bursts := f.join(func(p *part) [][]ecg.Span { return p.bursts })
	if loose := f.survey.amidBursts(kept, bursts, ecg.Union(append(inEvery(unreadable), found.Flutter...)), length); len(loose) > 0 {
		for i := range unreadable {
			unreadable[i] = ecg.Union(append(unreadable[i], loose...))
		}
	}
	hidden := ecg.Union(append(inEvery(unreadable), found.Flutter...))
	found.Beats, found.Flat = kept, ecg.Without(f.survey.flat(kept, f.dead(), hidden, length), found.Flutter)
	for i, spans := range unreadable {
		for _, span := range spans {
			found.Unreadable = append(found.Unreadable, ecg.Stretch{Lead: layout.Channels[i].Lead, Span: span})
		}
	}
	slices.SortStableFunc(found.Unreadable, func(a, b ecg.Stretch) int { return cmp.Compare(a.Start, b.Start) })
}
