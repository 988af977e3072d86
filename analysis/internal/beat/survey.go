package beat

import (
	"context"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// survey is what the first look at each block notes of every period, for the
// decisions that draw on more than a block's margin.
type survey struct {
	leads int
	// levels has those of each lead for the first period, then for the second, and so on.
	levels []level
	// flutter, muddle and motion have a grade for each beam.
	flutter, muddle, motion []grade
}

// A beam is half a second.
const (
	beamFrames  = 2 * cellFrames
	periodBeams = periodFrames / beamFrames
	beam        = beamFrames * frame
)

// grade says how well a beam fits some state of the signal.
type grade uint8

const (
	unlike   grade = iota
	remote         // possible, if no beats can be read there
	possible       // in that state if it adjoins it
	likely         // certain, if no beats can be read there
	certain
)

// resolve settles the grades that depend on whether beats can be read.
func resolve(grades []grade, blind []ecg.Span) {
	for b, g := range grades {
		if g != remote && g != likely {
			continue
		}
		if grades[b]--; ecg.Covers(blind, time.Duration(b)*beam+beam/2) {
			grades[b] = g + 1
		}
	}
}

// runs are those of beams that are at least possible, and somewhere certain.
// A run goes on across breaks of up to 4 s whose beams are all pardoned.
func runs(grades []grade, length time.Duration, pardoned func(time.Duration) bool) (spans []ecg.Span) {
	const longestBreak = 8
	for from := 0; from < len(grades); from++ {
		if grades[from] == unlike {
			continue
		}
		to, sure := from, false
		for b := from; b <= min(len(grades)-1, to+longestBreak) && (grades[b] != unlike || pardoned(time.Duration(b)*beam+beam/2)); b++ {
			if grades[b] != unlike {
				to, sure = b+1, sure || grades[b] == certain
			}
		}
		if sure {
			spans = append(spans, ecg.Span{Start: time.Duration(from) * beam, End: min(time.Duration(to)*beam, length)})
		}
		from = to
	}
	return spans
}

// level is the highest value of a lead's envelope in a period, and its floor
// there. Both are 0 where the lead is damaged.
type level struct{ top, floor float32 }

func newSurvey(layout ecg.Layout) *survey {
	periods, leads := periodsTo(layout.Duration()), len(layout.Channels)
	return &survey{leads: leads, levels: make([]level, periods*leads),
		flutter: make([]grade, periods*periodBeams), muddle: make([]grade, periods*periodBeams), motion: make([]grade, periods*periodBeams),
	}
}

// periodsTo is the number of periods that start before a time.
func periodsTo(t time.Duration) int { return int((t + period - 1) / period) }

func periodSpan(from, to int) ecg.Span {
	return ecg.Span{Start: time.Duration(from) * period, End: time.Duration(to) * period}
}

func (s *survey) periods() int { return len(s.levels) / s.leads }

func (s *survey) at(period int) []level { return s.levels[period*s.leads:][:s.leads] }

// note takes down the periods that start in a view's own span. No two blocks share one.
func (s *survey) note(v *view, beats []ecg.Beat, blind []ecg.Span) {
	from, to, first := periodsTo(v.block.Span.Start), periodsTo(v.block.Span.End), int(v.start/period)
	for p := from; p < to; p++ {
		levels := s.at(p)
		for i := range v.leads {
			levels[i] = v.leads[i].level(p - first)
		}
	}
	v.gradeMuddle(s.muddle[from*periodBeams:to*periodBeams], s.motion[from*periodBeams:to*periodBeams], (from-first)*periodBeams, beats)
	v.gradeFlutter(s.flutter[from*periodBeams:to*periodBeams], (from-first)*periodBeams, blind)
}

func (l *lead) level(p int) level {
	var sum, count float32
	for _, floor := range l.floor[p*periodCells:][:periodCells] {
		if floor > 0 {
			sum, count = sum+floor, count+1
		}
	}
	if count == 0 {
		return level{}
	}
	return level{l.tops[p], sum / count}
}

// hindsight reads the survey. blind is where the first look could read no lead.
func (s *survey) hindsight(ctx context.Context, src ecg.Source, v *view, blind []ecg.Span) (h hindsight, err error) {
	length := v.layout.Duration()
	muddle := func() []ecg.Span { return runs(s.muddle, length, func(time.Duration) bool { return true }) }
	resolve(s.flutter, ecg.Union(append(muddle(), blind...)))
	h.flutter = runs(s.flutter, length, func(t time.Duration) bool { return ecg.Covers(blind, t) })
	h.lulls, err = s.lulls(ctx, src, h.flutter, v)
	for _, l := range h.lulls {
		clear(s.muddle[l.from*periodBeams : l.to*periodBeams]) // its peaks were no beats
		clear(s.motion[l.from*periodBeams : l.to*periodBeams])
	}
	// Motion has had no say in the flutter, whose bars it would lower.
	for b, g := range s.motion {
		s.muddle[b] = max(s.muddle[b], g)
	}
	h.muddle = muddle()
	return h, err
}

// hindsight is what the whole survey tells, with which some blocks are looked at again.
type hindsight struct {
	flutter, muddle []ecg.Span
	lulls           []lull
}

// spans is the time that it speaks of.
func (h hindsight) spans() []ecg.Span {
	spans := slices.Concat(h.flutter, h.muddle)
	for _, l := range h.lulls {
		spans = append(spans, periodSpan(l.from, l.to))
	}
	return ecg.Union(spans)
}
