package holter

import (
	"cmp"
	"math"
	"slices"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
)

// interval is the time before a beat, and the time after it or 0.
type interval struct {
	beat          int32
	ms, nextMs    float32
	class, before ecg.BeatClass
}

// intervalsOf leaves out those across time that no lead can read, unless they were found to be pauses or may be.
func intervalsOf(result *analysis.Result) []interval {
	unseen := []ecg.Span{{End: result.Layout.Duration()}}
	for _, channel := range result.Layout.Channels {
		unseen = ecg.Intersect(unseen, ecg.SpansOf(result.Unreadable, channel.Lead))
	}
	var pauses []ecg.Span
	for _, e := range result.Rhythm {
		if e.Kind == ecg.Pause || e.Kind == ecg.PossiblePause {
			pauses = append(pauses, e.Span)
		}
	}
	pauses = ecg.Union(pauses)
	all := make([]interval, 0, len(result.Beats))
	for i := 1; i < len(result.Beats); i++ {
		before, b := &result.Beats[i-1], &result.Beats[i]
		for len(unseen) > 0 && unseen[0].End <= before.Peak {
			unseen = unseen[1:]
		}
		if len(unseen) > 0 && unseen[0].Start < b.Peak && !ecg.Covers(pauses, (before.Peak+b.Peak)/2) {
			continue
		}
		ms := float32(pane.Milliseconds(b.Peak - before.Peak))
		if n := len(all); n > 0 && int(all[n-1].beat) == i-1 {
			all[n-1].nextMs = ms
		}
		all = append(all, interval{beat: int32(i), ms: ms, class: b.Class, before: before.Class})
	}
	return all
}

// sieve says which intervals are shown: those that end in a class, or all for 0.
type sieve ecg.BeatClass

var sieves = []sieve{0, sieve(ecg.ClassN), sieve(ecg.ClassS), sieve(ecg.ClassV)}

func (s sieve) passes(i interval) bool {
	return s == 0 || i.class == ecg.BeatClass(s) && (i.class != ecg.ClassN || i.before == ecg.ClassN)
}

func (s sieve) String() string {
	switch ecg.BeatClass(s) {
	case 0:
		return "All intervals"
	case ecg.ClassN:
		return "N to N"
	default:
		return "Before " + ecg.BeatClass(s).String() + " beats"
	}
}

// scale cuts milliseconds into bins. The last takes all that is longer.
type scale struct {
	lowMs, stepMs float64
	bins          int
}

// scaleOf reaches to 2 s or twice the mean, so that one long pause does not squeeze the rest.
func scaleOf(all []interval, bins int) scale {
	low, high, sum := float32(math.MaxFloat32), float32(0), 0.0
	for _, i := range all {
		low, high, sum = min(low, i.ms), max(high, i.ms), sum+float64(i.ms)
	}
	if bins = max(bins, 3); len(all) == 0 {
		return scale{stepMs: 50, bins: bins}
	}
	least := (min(float64(high), max(2000, 2*sum/float64(len(all)))) - float64(low)) / float64(bins-2)
	// A bin that is much finer than a sample would comb the histogram.
	steps := []float64{10, 20, 25, 30, 40, 50, 60, 75, plot.RoundStep(max(least, 100))}
	step := steps[slices.IndexFunc(steps, func(s float64) bool { return s >= least })]
	spare := math.Floor(max(float64(bins-2)-least*float64(bins-2)/step, 0) / 2)
	return scale{lowMs: max(math.Floor(float64(low)/step)-spare, 0) * step, stepMs: step, bins: bins}
}

func (s scale) bin(ms float32) int {
	return min(max(int((float64(ms)-s.lowMs)/s.stepMs), 0), s.bins-1)
}

func (s scale) from(bin int) float64 { return s.lowMs + float64(bin)*s.stepMs }

func (s scale) whole() plot.Range { return plot.Range{Min: s.lowMs, Max: s.from(s.bins)} }

// cut is all that a spread depends on.
type cut struct {
	result *analysis.Result
	sieve  sieve
	during ecg.Span
	bins   int
}

// spread is some intervals, counted.
type spread struct {
	cut
	scale
	shown []interval
	// counts are by bin, and pairs by bin and the next interval's bin.
	counts []int
	pairs  [][]int
	// usual is the class of most of a bin's beats.
	usual []ecg.BeatClass
	dots  []dot
}

// dot stands for the intervals of a class that the Poincaré plot cannot tell apart.
type dot struct {
	ms, nextMs float32
	class      ecg.BeatClass
}

func (c cut) spread(all []interval) *spread {
	s := &spread{cut: c, scale: scaleOf(all, c.bins)}
	bins := s.scale.bins
	s.counts, s.pairs, s.usual = make([]int, bins), make([][]int, bins), make([]ecg.BeatClass, bins)
	for i := range s.pairs {
		s.pairs[i] = make([]int, bins)
	}
	const dotsAcross = 128
	classes, fine := ecg.BeatClasses(), scale{s.lowMs, s.whole().Length() / dotsAcross, dotsAcross}
	byClass, seen := make([]int, bins*len(classes)), make([]uint8, dotsAcross*dotsAcross)
	s.shown = make([]interval, 0, len(all))
	for _, i := range within(all, c.result.Beats, c.during) {
		if !c.sieve.passes(i) {
			continue
		}
		bin, class := s.bin(i.ms), max(slices.Index(classes, i.class), 0)
		s.shown = append(s.shown, i)
		s.counts[bin]++
		if byClass[bin*len(classes)+class]++; i.nextMs == 0 {
			continue
		}
		s.pairs[bin][s.bin(i.nextMs)]++
		x, y := fine.bin(i.ms), fine.bin(i.nextMs)
		if seen[x*dotsAcross+y]&(1<<class) == 0 {
			seen[x*dotsAcross+y] |= 1 << class
			s.dots = append(s.dots, dot{float32(fine.from(x) + fine.stepMs/2), float32(fine.from(y) + fine.stepMs/2), i.class})
		}
	}
	for bin := range s.usual {
		own := byClass[bin*len(classes):][:len(classes)]
		s.usual[bin] = classes[slices.Index(own, slices.Max(own))]
	}
	// The rarer classes are drawn over the normal beats.
	slices.SortFunc(s.dots, func(a, b dot) int { return slices.Index(classes, a.class) - slices.Index(classes, b.class) })
	return s
}

func within(all []interval, beats []ecg.Beat, span ecg.Span) []interval {
	byTime := func(i interval, t time.Duration) int { return cmp.Compare(beats[i.beat].Peak, t) }
	from, _ := slices.BinarySearchFunc(all, span.Start, byTime)
	to, _ := slices.BinarySearchFunc(all, span.End, byTime)
	return all[from:to]
}

// peaks lists the beats that end an interval of a bin, and unless next is below 0 begin one of that bin.
func (s *spread) peaks(bin, next int) []time.Duration {
	var peaks []time.Duration
	for _, i := range s.shown {
		if s.bin(i.ms) == bin && (next < 0 || i.nextMs > 0 && s.bin(i.nextMs) == next) {
			peaks = append(peaks, s.result.Beats[i.beat].Peak)
		}
	}
	return peaks
}

// filled is the nearest count above 0 from a position on in a direction, or -1.
func filled(counts []int, from, direction int) int {
	for i := from; i >= 0 && i < len(counts); i += direction {
		if counts[i] > 0 {
			return i
		}
	}
	return -1
}
