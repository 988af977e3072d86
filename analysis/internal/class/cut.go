package class

import (
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

// cutter cuts the forms of beats out of a recording. It is for one goroutine.
type cutter struct {
	reader     block.Reader
	toTicks    filter.Resampler
	unreadable [][]ecg.Span // for each channel

	levels, slopes, sizes []float32
	traces                []trace
	forms                 []form
}

func newCutter(in Input) *cutter {
	layout := in.Source.Layout()
	c := &cutter{reader: block.Reader{Source: in.Source}, toTicks: filter.NewResampler(layout.RateHz, float64(time.Second/tick))}
	for _, channel := range layout.Channels {
		c.unreadable = append(c.unreadable, ecg.SpansOf(in.Unreadable, channel.Lead))
	}
	return c
}

// cut returns a form for each beat. They hold until the next call.
func (c *cutter) cut(beats []ecg.Beat) ([]form, error) {
	const longestRead, margin = 40 * time.Second, 75 * tick
	leads := len(c.unreadable)
	c.traces, c.forms = filter.Resize(c.traces, len(beats)*leads), filter.Resize(c.forms, len(beats))
	for i := range c.forms {
		c.forms[i] = c.traces[i*leads:][:leads]
	}
	for done := 0; done < len(beats); {
		some := ecg.BeatsIn(beats[done:], ecg.Span{Start: beats[done].Peak, End: beats[done].Peak + longestRead})
		span := ecg.Span{Start: some[0].Peak.Truncate(tick) - margin, End: some[len(some)-1].Peak + margin}
		samples, first, err := c.reader.Read(span)
		if err != nil {
			return nil, err
		}
		c.levels, c.slopes = filter.Resize(c.levels, int(span.Length()/tick)), filter.Resize(c.slopes, int(span.Length()/tick))
		for lead, raw := range samples {
			c.toTicks.Resample(c.levels, int64(span.Start/tick), raw, first)
			smoothSlopes(c.slopes, c.levels)
			for i, b := range some {
				t := &c.forms[done+i][lead]
				t.base = c.levels[(b.Peak-span.Start)/tick-14]
				if t.read(c.slopes, b.Peak-span.Start); ecg.Covers(c.unreadable[lead], b.Peak) {
					*t = trace{}
				}
			}
		}
		done += len(some)
	}
	for lead := range leads {
		c.weigh(lead)
	}
	return c.forms, nil
}

// smoothSlopes is the rise over two ticks, after a low-pass filter with zeros at 50 and 60 Hz.
func smoothSlopes(dst, x []float32) {
	const (
		a, b           = 1.618034, 1.984229
		gain           = (2 + a) * (2 + b)
		far, mid, near = 1 / gain, (a + b) / gain, (1 + a*b) / gain
	)
	filter.Slide(dst[3:len(dst)-3], []float32{-far, -mid, -near, 0, near, mid, far}, x)
}

// read takes the slopes around a time, and sets the weight to 1 if the peak is there.
func (t *trace) read(slopes []float32, peak time.Duration) {
	late := float32(peak%tick) / float32(tick)
	filter.Slide(t.slopes[:], []float32{1 - late, late}, slopes[int(peak/tick)+firstTick:][:formTicks+1])
	t.weight, t.whole = 1, true
	if !filter.Finite(filter.Dot(t.slopes[:], t.slopes[:])) {
		t.whole = filter.Finite(filter.Dot(t.window(-16, 32), t.window(-16, 32)))
		if !filter.Finite(filter.Dot(t.window(-1, 3), t.window(-1, 3))) {
			*t = trace{}
		}
		for k, v := range &t.slopes {
			if !filter.Finite(v * v) {
				t.slopes[k] = 0
			}
		}
	}
	t.noise = (quietest(t.window(firstTick, 40)) + quietest(t.window(8, 48))) / 2
}

// quietest is the least mean square over 64 ms.
func quietest(slopes []float32) float32 {
	least := float32(1e30)
	for ; len(slopes) >= 8; slopes = slopes[8:] {
		s := (*[8]float32)(slopes)
		if sum := s[0]*s[0] + s[1]*s[1] + (s[2]*s[2] + s[3]*s[3]) + (s[4]*s[4] + s[5]*s[5] + (s[6]*s[6] + s[7]*s[7])); sum < least {
			least = sum
		}
	}
	return least / 8
}

// weigh sets a lead's weights from the noise of each beat and its neighbours.
func (c *cutter) weigh(lead int) {
	// cleanNoise is the noise, as a share of the QRS complex's power, under which one lead is as good as another.
	const cleanNoise, sampled = 0.004, 15
	c.sizes = c.sizes[:0]
	for i := 0; i < len(c.forms); i += 1 + len(c.forms)/sampled {
		if t := &c.forms[i][lead]; t.weight > 0 {
			c.sizes = append(c.sizes, filter.Dot(t.qrs(0), t.qrs(0))/qrsTicks)
		}
	}
	least := cleanNoise * filter.Median(c.sizes)
	for i, f := range c.forms {
		around := (c.forms[max(i-1, 0)][lead].noise + 2*f[lead].noise + c.forms[min(i+1, len(c.forms)-1)][lead].noise) / 4
		if f[lead].weight /= around + least; !(f[lead].weight < 1e12) {
			f[lead].weight = 0 // a flat line
		}
	}
}
