package pyramid

import (
	"math"
	"testing"

	"holterm/analysis/ecg"
)

func TestEveryZoomShowsASpikeAndAGap(t *testing.T) {
	const length, spike = 300_000, 123_457
	samples := make([]float32, length)
	samples[spike] = 900
	for i := 200_000; i < 260_000; i++ {
		samples[i] = float32(math.NaN())
	}
	source, _ := ecg.NewMemory(250, []string{"I", "II"}, [][]float32{make([]float32, length), samples})
	p, err := Build(t.Context(), source)
	if err != nil {
		t.Fatal(err)
	}
	for perColumn := 64.0; perColumn < 20_000; perColumn *= 1.7 {
		extents, spikes := p.Extents(1, 0, perColumn, int(length/perColumn)+1), 0
		for x, e := range extents {
			if e.High == 900 {
				if spikes++; math.Abs(float64(x)+0.5-spike/perColumn) > 1 {
					t.Errorf("at %g samples a column the spike is in column %d", perColumn, x)
				}
			}
		}
		if gap := extents[int(230_000/perColumn)]; spikes != 1 || !gap.Empty() {
			t.Errorf("at %g samples a column there are %d spikes, and the gap holds %v", perColumn, spikes, gap)
		}
	}
}
