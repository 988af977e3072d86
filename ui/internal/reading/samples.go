package reading

import (
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// excerpt names a span of the trace as the user chose to see it.
type excerpt struct {
	ecg.Span
	result *analysis.Result // the baseline depends on its parameters
	raw    bool
}

func excerptOf(scene page.Scene, span ecg.Span) excerpt {
	return excerpt{Span: span, result: scene.Result, raw: scene.Trace == scene.Raw}
}

// read returns a span of the leads given, by index in the layout; others are nil.
func read(source ecg.Source, span ecg.Span, leads ...ecg.Lead) ([][]float32, error) {
	layout := source.Layout()
	samples := make([][]float32, len(layout.Channels))
	for _, lead := range leads {
		if i := layout.Index(lead); i >= 0 {
			samples[i] = make([]float32, layout.Sample(span.Length())+1)
		}
	}
	return samples, source.Read(samples, layout.Sample(span.Start))
}

// body is the range of a trace without its rarest peaks, such as artefacts.
func body(samples []float32) plot.Range {
	valid := slices.DeleteFunc(slices.Clone(samples), func(v float32) bool { return math.IsNaN(float64(v)) })
	if len(valid) == 0 {
		return plot.Range{}
	}
	slices.Sort(valid)
	rare := len(valid) / 400
	return plot.Range{Min: float64(valid[rare]), Max: float64(valid[len(valid)-1-rare])}
}

// centred is a range of a length around the middle of another.
func centred(on plot.Range, length float64) plot.Range {
	middle := (on.Min + on.Max) / 2
	return plot.Range{Min: middle - length/2, Max: middle + length/2}
}

// gain is the microvolts that the height of one trace stands for. It is fitted
// to the first trace that a page shows, and from then on only keys change it.
type gain float64

var gains = []gain{250, 500, 750, 1000, 1500, 2000, 2500, 3000, 4000, 5000, 7500, 10000, 20000, 50000}

var gainKeys = page.Bind("v V", "gain", "v", "V")

// fitted is the gain that holds a height, unless one was chosen before.
func (g gain) fitted(microvolts float64) gain {
	if g != 0 || microvolts <= 0 {
		return g
	}
	i, _ := slices.BinarySearch(gains, gain(microvolts))
	return gains[min(i, len(gains)-1)]
}

// pressed makes traces taller for v and smaller for V.
func (g gain) pressed(key string) gain {
	i, _ := slices.BinarySearch(gains, gain(g.microvolts()))
	if key == "v" {
		i--
	} else {
		i++
	}
	return gains[min(max(i, 0), len(gains)-1)]
}

func (g gain) microvolts() float64 {
	if g == 0 {
		return 2000
	}
	return float64(g)
}

func (g gain) String() string { return fmt.Sprintf("%g mV", g.microvolts()/1000) }

// drawStrip draws one lead's samples from the area's left edge on, with each beat in the colour
// of its class. The area's times are seconds from the start of the recording.
func drawStrip(area plot.Area, scene page.Scene, samples []float32) {
	plot.Trace(area, samples, area.Across.Min, 1/scene.Layout.RateHz, theme.Trace)
	span := ecg.Span{Start: time.Duration((area.Across.Min - 1) * float64(time.Second)), End: time.Duration(area.Across.Max * float64(time.Second))}
	for _, beat := range ecg.BeatsIn(scene.Result.Beats, span) {
		if unusual(beat, scene) {
			pane.ColourBeat(area, beat)
		}
	}
}

// unusual reports whether a beat is shown as of a class other than N.
func unusual(beat ecg.Beat, scene page.Scene) bool {
	return beat.Class != ecg.ClassN && scene.ShownClass(beat) != 0
}

// drawBeat draws a waveform on an area whose times are milliseconds from the QRS peak.
func drawBeat(area plot.Area, w analysis.Waveform, ink theme.Ink) {
	if w.Beats > 0 {
		plot.Trace(area, w.Samples, pane.Milliseconds(w.Start), 1000/w.RateHz, ink)
	}
}

// around is a span of a length with a time in its middle, moved to lie inside the recording.
func around(at, length time.Duration, layout ecg.Layout) ecg.Span {
	start := max(min(at-length/2, layout.Duration()-length), 0)
	return ecg.Span{Start: start, End: start + length}
}

// instead is what to show while a job has no value.
func instead[K comparable, T any](j *job.Job[K, T], scene page.Scene) (view string, missing bool) {
	if j.Err != nil {
		return page.Notice(scene, "The samples cannot be read", ecg.Printable(j.Err.Error())), true
	}
	return "", !j.Ready
}
