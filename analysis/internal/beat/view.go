package beat

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/shape"
)

// Every recording is brought to one rate, so the same filters serve all. Each
// coarser grid is a whole number of the one before, counted from time 0.
const (
	tick   = shape.Tick // of lead.smooth
	workHz = 125
	frame  = 2 * tick // of lead.envelope

	cellFrames   = filter.Run // 256 ms, which holds a quiet moment even at 220 bpm
	periodCells  = 8          // 2 s, which holds a beat even at 30 bpm
	periodFrames = periodCells * cellFrames
	cell         = cellFrames * frame
	period       = periodFrames * frame
)

// view is a block made ready for detection. Its buffers serve block after block.
type view struct {
	layout ecg.Layout
	block  block.Block
	start  time.Duration // of the first tick, frame and cell
	leads  []lead

	toWork       filter.Resampler
	band         *shiftedBand // nil for the usual band
	work, powers []float32
	shape        shape.Outline
	search       search
	// holds has for each period those of its lull, or nil.
	holds         [][]hold
	scores, bends []float32
}

// lead is one channel of a view.
type lead struct {
	// Of the damaged spans, the dead are stuck at one value or flicker, and of those the rails are saturated.
	damaged, dead, rails []ecg.Span
	// bursts are the parts of long gaps in which muscle noise or motion has set in.
	bursts []ecg.Span
	// smooth is the signal under 25 Hz at each tick, NaN where it is damaged.
	smooth []float32
	// envelope is the RMS amplitude in the QRS band at each frame, 0 where damaged.
	envelope []float32
	// floor is the envelope between beats in each cell, and height that of the
	// usual QRS complex around each period. Both are 0 where unknown.
	floor, height []float32
	weights       []float32

	// lows and highs are the envelope's extremes in each cell, and tops its highest in each period.
	lows, highs, tops []float32
}

func newView(layout ecg.Layout, octaves int) *view {
	v := &view{layout: layout, leads: make([]lead, len(layout.Channels)), toWork: filter.NewResampler(layout.RateHz, workHz)}
	if octaves != 0 {
		v.band = newShiftedBand(layout.RateHz, octaves)
	}
	return v
}

// load takes up a block, and overwrites its damaged samples with NaN.
func (v *view) load(b block.Block) {
	v.block = b
	v.start = max(v.layout.Time(b.First), -period).Truncate(period)
	end := min(v.layout.Time(b.First+int64(len(b.Samples[0]))), v.layout.Duration()+cell)
	length := int((end-v.start)/period+1) * int(period/tick)
	v.work, v.powers = filter.Resize(v.work, length), filter.Resize(v.powers, length/2)
	v.holds = filter.Resize(v.holds, length/2/periodFrames)
	clear(v.holds)
	for i, raw := range b.Samples {
		l := &v.leads[i]
		l.blankDamage(raw, b.First, v.layout)
		v.toWork.Resample(v.work, int64(v.start/tick), raw, b.First)
		l.smooth = filter.Resize(l.smooth, length)
		lowPass(l.smooth, v.work)
		v.holdEnds(l.smooth)
		if v.band == nil {
			bandPower(v.powers, l.smooth, v.work)
		} else {
			v.band.power(v.powers, v.start, raw, b.First)
		}
		l.setEnvelope(v.powers)
		l.setFloor()
		l.setHeight()
		v.blankFlicker(l, raw)
		l.setWeights()
	}
}

// holdEnds lets the filters reach a beat at the very edge of the recording.
func (v *view) holdEnds(smooth []float32) {
	const hold = int(cell / tick)
	spoilt := 3 + int(2*workHz/v.layout.RateHz) // by resampling and lowPass
	if first := v.tickAt(0) + spoilt; v.start < 0 {
		filter.Fill(smooth[first-hold:first], smooth[first])
	}
	if last := v.tickAt(v.layout.Duration()) - spoilt - 1; last+hold < len(smooth) {
		filter.Fill(smooth[last:last+hold], smooth[last])
	}
}

func (v *view) frameAt(t time.Duration) int {
	return min(max(int((t-v.start+frame/2)/frame), 0), len(v.powers)-1)
}

func (v *view) tickAt(t time.Duration) int { return int((t - v.start + tick/2) / tick) }

// setEnvelope takes the root of the mean power over about 100 ms, the length of
// a QRS complex, and notes the lowest value of each cell and highest of each period.
func (l *lead) setEnvelope(powers []float32) {
	const reach = 3
	l.envelope = filter.Resize(l.envelope, len(powers))
	filter.Fill(l.envelope[:reach], filter.NaN())
	filter.Fill(l.envelope[len(powers)-reach:], filter.NaN())
	out := l.envelope[reach : len(powers)-reach]
	filter.Slide(out, []float32{1.0 / 64, 2.0 / 64, 3.0 / 64, 4.0 / 64, 3.0 / 64, 2.0 / 64, 1.0 / 64}, powers)
	filter.Root(out)
	cells := len(powers) / cellFrames
	l.lows, l.highs, l.tops = filter.Resize(l.lows, cells), filter.Resize(l.highs, cells), filter.Resize(l.tops, cells/periodCells)
	filter.Extremes(l.lows, l.highs, l.envelope)
	for c, high := range l.highs {
		if !(high <= math.MaxFloat32) {
			l.highs[c] = zeroInvalid(l.envelope[c*cellFrames:][:cellFrames])
		}
	}
	for p := range l.tops {
		l.tops[p] = filter.Highest(l.highs[p*periodCells:][:periodCells])
	}
}

// zeroInvalid replaces what is no finite number, and returns the largest value.
func zeroInvalid(x []float32) float32 {
	for i, v := range x {
		if !filter.Finite(v) {
			x[i] = 0
		}
	}
	return filter.Highest(x)
}

// setFloor averages the cells' lowest values over 1.3 s, short enough to follow
// a burst of muscle noise.
func (l *lead) setFloor() {
	const reach = 2
	l.floor = filter.Resize(l.floor, len(l.lows))
	if len(l.lows) > 2*reach {
		filter.Slide(l.floor[reach:len(l.floor)-reach], []float32{0.2, 0.2, 0.2, 0.2, 0.2}, l.lows)
	}
	for c, own := range l.lows {
		if c >= reach && c < len(l.lows)-reach && l.floor[c] > 0 && l.floor[c] <= math.MaxFloat32 {
			continue // no damage or end is near
		}
		var sum, count float32
		for _, low := range l.lows[max(c-reach, 0):min(c+reach+1, len(l.lows))] {
			if low <= math.MaxFloat32 {
				sum, count = sum+low, count+1
			}
		}
		l.floor[c] = 0
		if own <= math.MaxFloat32 {
			l.floor[c] = sum/count + math.SmallestNonzeroFloat32
		}
	}
}

// heightReach is how many periods to each side set a height.
const heightReach = 3

// setHeight takes the median of the periods' highest values over 14 s, which
// neither an artifact nor a pause of 6 s moves.
func (l *lead) setHeight() {
	l.height = filter.Resize(l.height, len(l.tops))
	for p := range l.tops {
		var near ranking
		for _, top := range l.tops[max(p-heightReach, 0):min(p+heightReach+1, len(l.tops))] {
			if top > 0 {
				near.add(top)
			}
		}
		// Where a lead falls silent, its last beats still set the scale.
		l.height[p] = max(near.median(), l.tops[p]/8)
	}
}

// cleanNoise is the floor, as a share of the QRS height, under which one lead
// is as good as another.
const cleanNoise = 0.045

// weight is the inverse of the variance that a lead's noise has in a cell, or 0
// where the lead is damaged.
func (l *lead) weight(cell int) float32 { return l.weights[cell] }

func (l *lead) setWeights() {
	l.weights = filter.Resize(l.weights, len(l.floor))
	for c, floor := range l.floor {
		l.weights[c] = 0
		if least := cleanNoise * l.height[c/periodCells]; floor != 0 && least >= faintestUV {
			l.weights[c] = 1 / (floor*floor + least*least)
		}
	}
}

// faintestUV is far below any recording, whatever its gain, and keeps weights finite.
const faintestUV = 1e-9

// peakNear is the envelope's highest value within 50 ms of a frame.
func (l *lead) peakNear(at int) float32 {
	return filter.Highest(l.envelope[max(at-3, 0):min(at+4, len(l.envelope))])
}

// contrast is how many times the envelope near a frame exceeds the floor.
func (l *lead) contrast(at int) float32 {
	if floor := l.floor[at/cellFrames]; floor > 0 {
		return l.peakNear(at) / max(floor, faintestUV)
	}
	return 0
}
