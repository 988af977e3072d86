package infarct

import (
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"holterm/analysis/ecg"
)

// leadNames is the order of the leads in a strip.
var leadNames = [...]string{"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"}

const (
	leadCount   = len(leadNames)
	stripLength = 10 * time.Second
	// A long recording is judged on the best strip of each of this many parts.
	mostStrips = 5
	// Every strip is brought to this rate, below this frequency, so that the
	// recording's own rate makes no difference from 100 Hz up.
	commonRateHz = 250
	highestHz    = 40
	// So many beats make a median beat.
	leastBeats = 2
)

// findLeads gives the position in the layout of each standard lead.
func findLeads(layout ecg.Layout) (positions [leadCount]int, found bool) {
	for i, name := range leadNames {
		positions[i] = slices.IndexFunc(layout.Channels, func(c ecg.Channel) bool { return strings.EqualFold(c.Name, name) })
	}
	return positions, !slices.Contains(positions[:], -1)
}

// HasLeads reports whether a recording has the 12 standard leads.
func HasLeads(layout ecg.Layout) bool {
	_, found := findLeads(layout)
	return found
}

// strip is some seconds of the 12 leads, held as their spectra.
type strip struct {
	// spectra are of each lead followed by its mirror image, which has no jump at the ends.
	spectra [leadCount][]complex128
	seconds float64
	// peaks are the beats to judge, in samples at the common rate.
	peaks []int
	// span is where it lies, and all holds every beat there.
	span ecg.Span
	all  []ecg.Beat
	// interval is the mean one between beats.
	interval time.Duration
	// beat is the typical one, and obstacle why it cannot be judged, if so.
	beat     *typical
	obstacle ecg.Obstacle
}

// readStrips returns the strips that a recording is judged on, which may be none.
func readStrips(r Recording) ([]strip, error) {
	layout := r.Source.Layout()
	positions, found := findLeads(layout)
	if !found {
		return nil, nil
	}
	length := min(stripLength, layout.Duration().Truncate(time.Second))
	if length == 0 {
		return nil, nil
	}
	slots := int(layout.Duration() / length)
	parts := min(slots, mostStrips)
	var strips []strip
	for part := range parts {
		var candidates []ecg.Span
		for slot := part * slots / parts; slot < (part+1)*slots/parts; slot++ {
			candidates = append(candidates, ecg.Span{Start: time.Duration(slot) * length, End: time.Duration(slot+1) * length})
		}
		s, ok, err := readStrip(r, positions, r.cleanest(candidates))
		if err != nil {
			return nil, err
		}
		if ok {
			strips = append(strips, s)
		}
	}
	return strips, nil
}

// cleanest is the first span with the fewest faults: unreadable leads, then uninterpretable time, then abnormal beats.
func (r Recording) cleanest(spans []ecg.Span) ecg.Span {
	best, fewest := spans[0], math.MaxInt
	for _, span := range spans {
		beats := ecg.BeatsIn(r.Beats, span)
		if len(beats) < leastBeats {
			continue
		}
		faults := len(beats) - len(normal(beats))
		for _, stretch := range r.Unreadable {
			if stretch.Overlap(span) > 0 {
				faults += 100
			}
		}
		for _, u := range r.Uninterpretable {
			if u.Overlap(span) > 0 {
				faults += 10
			}
		}
		if faults == 0 {
			return span
		}
		if faults < fewest {
			best, fewest = span, faults
		}
	}
	return best
}

func normal(beats []ecg.Beat) []ecg.Beat {
	return slices.DeleteFunc(slices.Clone(beats), func(b ecg.Beat) bool { return b.Kind != ecg.Normal })
}

// MostlyAbnormal reports whether under a third of the beats are normal, as with
// a pacemaker. Such beats are judged all the same, for want of better.
func MostlyAbnormal(beats []ecg.Beat) bool { return 3*len(normal(beats)) < len(beats) }

// readStrip is not ok for a span with too few beats, or a lead that is flat or has a gap.
func readStrip(r Recording, positions [leadCount]int, span ecg.Span) (s strip, ok bool, err error) {
	layout := r.Source.Layout()
	n := int(layout.Sample(span.Length()))
	beats := ecg.BeatsIn(r.Beats, span)
	s.span, s.all = span, beats
	if !MostlyAbnormal(beats) && len(normal(beats)) >= leastBeats {
		beats = normal(beats)
	}
	for _, b := range beats {
		s.peaks = append(s.peaks, int(math.Round((b.Peak-span.Start).Seconds()*commonRateHz)))
	}
	if len(s.peaks) < leastBeats || n < 2 {
		return s, false, nil
	}
	s.interval = (s.all[len(s.all)-1].Peak - s.all[0].Peak) / time.Duration(len(s.all)-1)
	samples := make([][]float32, len(layout.Channels))
	for _, position := range positions {
		samples[position] = make([]float32, n)
	}
	if err := r.Source.Read(samples, layout.Sample(span.Start)); err != nil {
		return s, false, err
	}
	s.seconds = span.Length().Seconds()
	fft, mirrored := fourier.NewFFT(2*n), make([]float64, 2*n)
	for lead, position := range positions {
		x := samples[position]
		if !(slices.Max(x) > slices.Min(x)) {
			return s, false, nil
		}
		for i := range mirrored {
			mirrored[i] = float64(x[min(i, 2*n-i, n-1)]) / float64(2*n)
		}
		s.spectra[lead] = fft.Coefficients(nil, mirrored)
	}
	if s.beat, ok = s.typicalBeat(); ok {
		s.obstacle = s.findObstacle(r.Uninterpretable)
	}
	return s, ok, nil
}

// above returns the leads at the common rate, filtered without delay to the
// band from lowestHz to 40 Hz.
func (s strip) above(lowestHz float64) (leads [leadCount][]float64) {
	n := int(s.seconds * commonRateHz)
	fft, spectrum := fourier.NewFFT(2*n), make([]complex128, n+1)
	gains := make([]float64, min(len(spectrum), len(s.spectra[0])))
	for k := range gains {
		hz := float64(k) / (2 * s.seconds)
		gains[k] = edge(hz, lowestHz/2, lowestHz*3/2) * (1 - edge(hz, highestHz, highestHz+5))
	}
	for lead := range leads {
		for k, gain := range gains {
			spectrum[k] = s.spectra[lead][k] * complex(gain, 0)
		}
		leads[lead] = fft.Sequence(nil, spectrum)[:n]
	}
	return leads
}

// edge rises from 0 to 1 as half a cosine.
func edge(x, from, to float64) float64 {
	return (1 - math.Cos(math.Pi*min(max((x-from)/(to-from), 0), 1))) / 2
}
