// Package wave places the marks of each beat: the isoelectric point, the bounds
// of the QRS complex, and the peak and end of the T wave.
package wave

import (
	"context"
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// Mark sets, in place, the marks of beats that are still unplaced.
func Mark(ctx context.Context, _ ecg.Source, beats []ecg.Beat, _ []ecg.Stretch, _ block.Plan) error {
	for i := range beats {
		b, rr := &beats[i], 1.0
		if i > 0 {
			rr = min((b.Peak - beats[i-1].Peak).Seconds(), 1.5)
		}
		end := time.Duration(math.Sqrt(rr) * float64(360*time.Millisecond))
		place(&b.Iso, b.Peak-65*time.Millisecond)
		place(&b.Onset, b.Peak-45*time.Millisecond)
		place(&b.Offset, b.Peak+50*time.Millisecond)
		place(&b.TPeak, b.Peak+end*3/4)
		place(&b.TEnd, b.Peak+end)
	}
	return ctx.Err()
}

func place(mark *time.Duration, t time.Duration) {
	if *mark == ecg.Unplaced && t > 0 {
		*mark = t
	}
}
