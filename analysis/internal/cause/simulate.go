package cause

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

const (
	// A simulated shift keeps this far from anything that was annotated.
	shiftClearance = 2 * time.Minute
	shiftSpacing   = 2 * time.Hour
	mostShifts     = 4
)

// posture is how a lead sees the heart after a simulated change of position.
type posture struct {
	at, ramp time.Duration
	// The lead becomes gain·x + turn·x′. The slope x′ over 16 ms stands for the
	// part of the QRS loop that lay at right angles to the lead.
	gain, turn float64
	// stepUV lifts the ST segment, and noiseUV is the muscle noise of moving.
	stepUV, noiseUV float64
}

// SimulateShifts returns the recording with axis shifts added to its first lead,
// one in every two hours and four at most, away from the busy spans. The shifts
// are the returned events, and depend on the recording's length and beats alone.
func SimulateShifts(r Recording, busy []ecg.Span) (Recording, []Event) {
	layout := r.Source.Layout()
	random := rand.New(rand.NewPCG(uint64(layout.Samples), uint64(len(r.Beats))))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	sign := func() float64 { return float64(2*random.IntN(2) - 1) }
	busy = slices.Concat(busy, ecg.SpansOf(r.Unreadable, layout.Channels[0].Lead))
	shifted := &shiftedSource{Source: r.Source, beats: r.Beats}
	var events []Event
	wanted := min(int(layout.Duration()/shiftSpacing)+1, mostShifts)
	for range 20 * wanted {
		at := time.Duration(between(0, layout.Duration().Seconds())) * time.Second
		around := ecg.Span{Start: at - shiftClearance, End: at + shiftClearance}
		taken := slices.ContainsFunc(busy, func(s ecg.Span) bool { return s.Start <= around.End && around.Start <= s.End })
		if taken || around.Start < 0 || around.End > layout.Duration() || len(events) == wanted {
			continue
		}
		shifted.postures = append(shifted.postures, posture{
			at: at, ramp: time.Duration(between(2, 10) * float64(time.Second)),
			gain: 1 + sign()*between(0.1, 0.3), turn: between(-0.3, 0.3),
			stepUV: sign() * between(50, 150), noiseUV: between(10, 60),
		})
		busy = append(busy, around)
		events = append(events, StepEvent(layout.Channels[0].Lead, at))
	}
	r.Source = shifted
	return r, events
}

// shiftedSource holds each posture for the length of the clearance.
type shiftedSource struct {
	ecg.Source
	beats    []ecg.Beat
	postures []posture
}

func (s *shiftedSource) Read(dst [][]float32, from int64) error {
	if err := s.Source.Read(dst, from); err != nil {
		return err
	}
	layout := s.Layout()
	for _, p := range s.postures {
		first := max(from, layout.Sample(p.at-p.ramp/2))
		last := min(from+int64(len(dst[0])), layout.Sample(p.at+shiftClearance))
		if first >= last {
			continue
		}
		x, err := readSignal(s.Source, layout.Channels[0].Lead, ecg.Span{Start: layout.Time(first) - time.Second, End: layout.Time(last) + time.Second})
		if err != nil {
			return err
		}
		for i := first; i < last; i++ {
			t := layout.Time(i)
			change := (p.gain-1)*x.at(t) + p.turn*(x.at(t+8*ms)-x.at(t-8*ms)) + p.stepUV*s.inSTT(t)
			moved := min(0.5+float64(t-p.at)/float64(p.ramp), 1)
			noise := rand.New(rand.NewPCG(uint64(i), uint64(p.at))).NormFloat64() * math.Sin(math.Pi*moved)
			dst[0][i-from] += float32(moved*change + p.noiseUV*noise)
		}
	}
	return nil
}

// inSTT is 1 through a beat's ST segment, and fades in from its peak and out over its T wave.
func (s *shiftedSource) inSTT(t time.Duration) float64 {
	recent := ecg.BeatsIn(s.beats, ecg.Span{Start: t - 320*ms, End: t})
	if len(recent) == 0 {
		return 0
	}
	since := milliseconds(t - recent[len(recent)-1].Peak)
	return min(since/40, 1, (320-since)/160)
}
