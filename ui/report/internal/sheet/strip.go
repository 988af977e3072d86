package sheet

import (
	"math"
	"slices"
	"time"
)

// The scale of ECG paper.
const (
	mmPerSecond    = 25
	mmPerMicrovolt = 0.01
	square         = 5 // a large square: 0.2 s by 0.5 mV
)

// PulseWidth is the part of a strip that its calibration pulse takes.
const PulseWidth = 2 * square

var (
	fineGrid  = Colour{250, 218, 216}
	heavyGrid = Colour{236, 158, 156}
)

// Strip is a row of ECG paper across the page: a calibration pulse, then its
// traces side by side.
type Strip struct {
	RateHz float64
	Traces []Trace
}

// Trace is a stretch of one lead. Its width follows from its length.
type Trace struct {
	Label      string
	Microvolts []float32
	Marks      []Mark
}

// Mark is a letter under a trace, such as a beat's class.
type Mark struct {
	At     time.Duration // from the trace's start
	Letter string
	Loud   bool
}

// traceGap parts the traces of a strip.
const traceGap = square

// Room is the time that the traces of a strip can show together.
func Room(traces int) time.Duration {
	return time.Duration(Width-PulseWidth-(traces-1)*traceGap) * time.Second / mmPerSecond
}

// Height is that of the paper, which grows with the signal because the gain is fixed.
func (st Strip) Height() float64 {
	above, below, _ := st.extent()
	return above + below
}

// extent is the paper needed above and below the traces' common middle line,
// and whether a trace would need more than a strip may have.
func (st Strip) extent() (above, below float64, clipped bool) {
	const label, most = 4, 10 * square
	above, below = 2*square+label, square // the pulse is two squares high
	for _, trace := range st.Traces {
		if low, high, ok := extremes(trace.Microvolts); ok {
			level := middle(trace.Microvolts)
			above = max(above, float64(trace.Microvolts[high]-level)*mmPerMicrovolt+label)
			below = max(below, float64(level-trace.Microvolts[low])*mmPerMicrovolt+1+float64(3*min(len(trace.Marks), 1)))
		}
	}
	whole := func(mm float64) float64 { return min(math.Ceil(mm/square)*square, most) }
	return whole(above), whole(below), above-label > most || below-1 > most
}

// middle is the median, which lies near the isoelectric line, or NaN.
func middle(microvolts []float32) float32 {
	valid := slices.DeleteFunc(slices.Clone(microvolts), func(v float32) bool { return v != v })
	if len(valid) == 0 {
		return float32(math.NaN())
	}
	slices.Sort(valid)
	return valid[len(valid)/2]
}

// Strip draws a strip at 25 mm/s and 10 mm/mV.
func (s *Sheet) Strip(st Strip) {
	above, below, clipped := st.extent()
	height := above + below
	s.Need(height)
	top, zero := s.Y, s.Y+above
	s.grid(top, height)
	s.pulse(zero)

	x, step := s.Left+PulseWidth, mmPerSecond/st.RateHz
	for i, trace := range st.Traces {
		width := float64(len(trace.Microvolts)) * step
		if i > 0 {
			s.Line(x-traceGap/2.0, top, x-traceGap/2.0, top+height, 0.8, White)
		}
		if level := float64(middle(trace.Microvolts)); math.IsNaN(level) {
			s.Text(x+width/2, zero, Body.Aligned(Centre), "no valid samples")
		} else {
			s.pdf.ClipRect(s.Left, top, Width, height, false)
			s.pen(0.22, Ink)
			curve(s, trace.Microvolts, x, step, zero+level*mmPerMicrovolt, mmPerMicrovolt)
			s.pdf.ClipEnd()
		}
		s.tag(x, top+3.2, Style{Points: 7, Bold: true, Colour: Ink}, trace.Label)
		for _, mark := range trace.Marks {
			style := Style{Points: 6.5, Colour: Grey, Align: Centre}
			if mark.Loud {
				style.Bold, style.Colour = true, Red
			}
			s.Text(x+mark.At.Seconds()*mmPerSecond, top+height-0.8, style, mark.Letter)
		}
		x += math.Round(width) + traceGap
	}
	if clipped {
		s.tag(s.Left+1, top+height-1.2, Small.In(Ink), "the trace runs off the paper")
	}
	s.Y += height
}

// tag writes on a white ground, to be read over the grid.
func (s *Sheet) tag(x, baseline float64, st Style, text string) {
	text = s.Fit(st, text, s.Right()-x-1)
	s.Fill(x-0.5, baseline-2.4, s.Measure(st, text)+1, 3.1, White)
	s.Text(x, baseline, st, text)
}

func (s *Sheet) grid(top, height float64) {
	lines := func(apart float64) {
		for x := 0.0; x <= Width; x += apart {
			s.pdf.Line(s.Left+x, top, s.Left+x, top+height)
		}
		for y := 0.0; y <= height; y += apart {
			s.pdf.Line(s.Left, top+y, s.Right(), top+y)
		}
	}
	s.pen(0.07, fineGrid)
	lines(1)
	s.pen(0.16, heavyGrid)
	lines(square)
}

// pulse draws 1 mV for 200 ms, by the same scale as the traces.
func (s *Sheet) pulse(zero float64) {
	rise, fall, top := s.Left+2, s.Left+2+0.2*mmPerSecond, zero-1000*mmPerMicrovolt
	s.pen(0.25, Ink)
	s.pdf.MoveTo(s.Left, zero)
	s.pdf.LineTo(rise, zero)
	s.pdf.LineTo(rise, top)
	s.pdf.LineTo(fall, top)
	s.pdf.LineTo(fall, zero)
	s.pdf.LineTo(fall+2, zero)
	s.pdf.DrawPath("D")
}
