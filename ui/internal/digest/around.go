package digest

import (
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
)

// Around says what the heart did at a time, such as that of a symptom: the rate,
// the largest ST deviation, and the findings within reach.
func (d Digest) Around(at ecg.Span, reach time.Duration) string {
	rate, st := "rate "+notAssessed, "ST "+notAssessed
	if bpm := d.result.HeartRate.At(at.Start); !math.IsNaN(float64(bpm)) {
		rate = Rate(bpm)
	}
	largest := -1.0
	for _, trend := range d.result.Trends {
		if v := trend.Deviation.At(at.Start); math.Abs(float64(v)) > largest {
			largest, st = math.Abs(float64(v)), "ST "+Deviation(v)+" in "+d.result.Layout.Name(trend.Lead)
		}
	}
	var kinds, found []string
	for _, f := range d.Outcome.During(ecg.Span{Start: at.Start - reach, End: at.End + reach}) {
		if !slices.Contains(kinds, f.Kind.Words()) {
			kinds, found = append(kinds, f.Kind.Words()), append(found, f.Kind.Words()+" ("+d.Size(f)+")")
		}
	}
	if len(found) == 0 {
		found = []string{"no rhythm event or ST episode found"}
	}
	return Capital(rate + "; " + st + "; " + strings.Join(found, ", ") + ".")
}
