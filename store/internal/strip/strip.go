// Package strip makes a recording of strips: stretches of one lead that each have
// their own start, as the formats of resting ECGs store them.
package strip

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"sort"
	"strconv"

	"holterm/store/internal/record"
)

// MaxHeldSamples bounds the formats that are decoded whole. It is 3 hours of 12 leads at 500 Hz.
const MaxHeldSamples = 1 << 26

// CheckHeld refuses more samples than [MaxHeldSamples].
func CheckHeld(samples int64) error {
	if samples > MaxHeldSamples {
		return record.Refuse("export so long a recording as EDF or ISHNE", "it has more than the limit of %d million samples for this format", MaxHeldSamples/1_000_000)
	}
	return nil
}

// Strip is a stretch of one signal. A value is Zero + count·Step.
type Strip struct {
	Name, Unit string
	// RateHz is 0 where the file does not state it.
	RateHz       float64
	StartSeconds float64
	// Group tells apart the sets of strips that a file has. Strips of one group are different signals.
	Group      int
	Counts     Counts
	Zero, Step float64
}

// Counts are a strip's stored numbers.
type Counts interface {
	Len() int64
	// Read fills dst from a range that lies inside. An invalid count is NaN.
	Read(dst []float64, from int64) error
}

// Held are [Counts] in memory.
type Held []float32

// Len implements [Counts].
func (h Held) Len() int64 { return int64(len(h)) }

// Read implements [Counts].
func (h Held) Read(dst []float64, from int64) error {
	for i := range dst {
		dst[i] = float64(h[from+int64(i)])
	}
	return nil
}

// placed is a strip's place among the samples of its signal.
type placed struct {
	*Strip
	start, end int64
}

// signals implements [record.Samples]. Each signal's strips are in order, and it is invalid between them.
type signals struct {
	strips [][]placed
	closer io.Closer
}

// maxStrips has room for a day in pieces of ten seconds.
const maxStrips = 1 << 17

// CheckCount refuses more strips than the limit.
func CheckCount(strips int) error {
	if strips > maxStrips {
		return record.Refuse(record.ExportPlain, "it has more than the limit of %d stretches of signal", maxStrips)
	}
	return nil
}

// Assemble gives a record its signals. Strips of one name and rate join into one
// signal; of two that overlap, the longer is kept. closer, unless nil, is closed with the record.
func Assemble(rec *record.Record, strips []Strip, closer io.Closer) error {
	strips = slices.DeleteFunc(strips, func(s Strip) bool { return s.Counts.Len() == 0 })
	if len(strips) == 0 {
		return errors.New("it holds no samples")
	}
	all := &signals{closer: closer}
	if err := all.place(rec, strips); err != nil {
		return err
	}
	var seconds float64
	dropped := 0
	for i, own := range all.strips {
		all.strips[i] = withoutOverlaps(own)
		dropped += len(own) - len(all.strips[i])
		seconds = max(seconds, float64(all.strips[i][len(all.strips[i])-1].end)/cmp.Or(rec.Signals[i].RateHz, 1))
	}
	if dropped > 0 {
		rec.Warn("%s has %d more strips of the same leads at the same time, which are left out", rec.Files[0], dropped)
	}
	for i := range rec.Signals {
		rec.Signals[i].Samples = int64(math.Round(seconds * cmp.Or(rec.Signals[i].RateHz, 1)))
	}
	rec.Samples = all
	return nil
}

func (s *signals) place(rec *record.Record, strips []Strip) error {
	type identity struct {
		name, unit string
		rateHz     float64
		nth        int // of that name in its group
	}
	type inGroup struct {
		name  string
		group int
	}
	index, seen := map[identity]int{}, map[inGroup]int{}
	origin := slices.MinFunc(strips, func(a, b Strip) int { return cmp.Compare(a.StartSeconds, b.StartSeconds) }).StartSeconds
	rec.Start = rec.Start.Add(record.Seconds(origin))
	for i := range strips {
		strip := &strips[i]
		if strip.RateHz != 0 {
			if err := cmp.Or(record.CheckRate(strip.RateHz), record.CheckLength(strip.StartSeconds-origin+float64(strip.Counts.Len())/strip.RateHz)); err != nil {
				return err
			}
		}
		id := identity{strip.Name, strip.Unit, strip.RateHz, seen[inGroup{strip.Name, strip.Group}]}
		seen[inGroup{strip.Name, strip.Group}]++
		if _, known := index[id]; !known {
			index[id], s.strips = len(s.strips), append(s.strips, nil)
			rec.Signals = append(rec.Signals, record.Signal{Name: cmp.Or(strip.Name, "signal "+strconv.Itoa(index[id])), Unit: strip.Unit, RateHz: strip.RateHz})
		}
		start := int64(math.Round((strip.StartSeconds - origin) * strip.RateHz))
		s.strips[index[id]] = append(s.strips[index[id]], placed{strip, start, start + strip.Counts.Len()})
	}
	return record.CheckSignals(int64(len(s.strips)))
}

// withoutOverlaps sorts strips. One that begins in the second half of another follows it, and hides its end.
func withoutOverlaps(strips []placed) (kept []placed) {
	slices.SortStableFunc(strips, func(a, b placed) int { return cmp.Compare(a.start, b.start) })
	for _, next := range strips {
		if len(kept) == 0 {
			kept = append(kept, next)
			continue
		}
		switch last := &kept[len(kept)-1]; {
		case next.end <= last.end:
		case next.start > (last.start+last.end)/2:
			last.end = min(last.end, next.start)
			kept = append(kept, next)
		case next.end-next.start > last.end-last.start:
			*last = next
		}
	}
	return kept
}

// Read implements [record.Samples].
func (s *signals) Read(dst []float64, signal int, from int64) error {
	record.Invalidate(dst)
	strips, end := s.strips[signal], from+int64(len(dst))
	for _, p := range strips[sort.Search(len(strips), func(i int) bool { return strips[i].end > from }):] {
		if p.start >= end {
			break
		}
		first := max(p.start, from)
		part := dst[first-from : min(p.end, end)-from]
		if err := p.Counts.Read(part, first-p.start); err != nil {
			return err
		}
		for i, count := range part {
			part[i] = p.Zero + float64(count*p.Step) // the conversion forbids a fused step, which rounds otherwise
		}
	}
	return nil
}

// Close implements [record.Samples].
func (s *signals) Close() error {
	if s.closer == nil {
		return nil
	}
	return s.closer.Close()
}
