package st

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

const (
	// sampleBeats is how many beats, spread over the recording, set the gauges.
	sampleBeats = 240
	// Outlines that correlate this well are one kind of QRS complex. Ischemia and
	// posture stay above it; bundle branch block does not.
	alike = 0.8
)

// gauge fixes the isoelectric and J points of one kind of QRS complex for the
// whole recording. On a sloping segment a point that moves by 10 ms moves the
// level by tens of microvolts, so steady points matter more than exact ones.
type gauge struct {
	outline []Shape       // of each lead
	iso, j  time.Duration // from the peak
}

const noGauge = -1

// fit returns the commonest gauge that an outline is like, or noGauge.
func fit(gauges []gauge, outline []Shape) int8 {
	for i, g := range gauges {
		if correlation(g.outline, outline) >= alike {
			return int8(i)
		}
	}
	return noGauge
}

// findGauges sorts a sample of the normal beats into kinds, commonest first.
func findGauges(src ecg.Source, beats []ecg.Beat) ([]gauge, error) {
	var sample []gauge
	layout, reader := src.Layout(), block.Reader{Source: src}
	for part := range slices.Chunk(beats, len(beats)/sampleBeats+1) {
		i := slices.IndexFunc(part, func(b ecg.Beat) bool {
			return b.Kind == ecg.Normal && b.Iso != ecg.Unplaced && b.Offset != ecg.Unplaced
		})
		if i < 0 {
			continue
		}
		beat := part[i]
		const around = 120 * time.Millisecond
		samples, first, err := reader.Read(ecg.Span{Start: beat.Peak - around, End: beat.Peak + around})
		if err != nil {
			return nil, err
		}
		g := gauge{iso: beat.Iso - beat.Peak, j: beat.Offset - beat.Peak}
		for _, lead := range samples {
			tr := newTrace(lead, first, layout.RateHz)
			g.outline = append(g.outline, tr.outline(beat.Peak))
		}
		sample = append(sample, g)
	}
	return mergeAlike(sample), nil
}

// mergeAlike takes the gauge that most are like, gives it their median points,
// and goes on with the rest.
func mergeAlike(sample []gauge) []gauge {
	var gauges []gauge
	for {
		var centre gauge
		var most int
		for _, g := range sample {
			var count int
			for _, other := range sample {
				if correlation(g.outline, other.outline) >= alike {
					count++
				}
			}
			if count > most {
				centre, most = g, count
			}
			if 10*most >= 9*len(sample) {
				break
			}
		}
		if most < minBeats {
			return gauges
		}
		var isos, js []time.Duration
		sample = slices.DeleteFunc(sample, func(g gauge) bool {
			member := correlation(centre.outline, g.outline) >= alike
			if member {
				isos, js = append(isos, g.iso), append(js, g.j)
			}
			return member
		})
		gauges = append(gauges, gauge{outline: centre.outline, iso: filter.Median(isos), j: filter.Median(js)})
	}
}

// correlation compares two outlines in the leads where both are valid. It is
// NaN if there is none.
func correlation(a, b []Shape) float64 {
	var ab, aa, bb float32
	for lead := range a {
		x, y := &a[lead], &b[lead]
		meanX, meanY := x.mean(), y.mean()
		if math.IsNaN(float64(meanX + meanY)) {
			continue
		}
		for k := range x {
			dx, dy := x[k]-meanX, y[k]-meanY
			ab, aa, bb = ab+dx*dy, aa+dx*dx, bb+dy*dy
		}
	}
	return float64(ab) / math.Sqrt(float64(aa)*float64(bb))
}

func (s *Shape) mean() float32 {
	var sum float32
	for _, v := range s {
		sum += v
	}
	return sum / float32(len(s))
}
