package wfdb

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVectorPairsEqualPlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	scales := [2]scaling[float32]{{-2048, 1024, 5}, {-2048, -3, 0.977}}
	sameBits := func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }
	for _, frames := range []int{0, 1, 9, 10, 17, 18, 50_000} {
		raw := make([]byte, 3*frames)
		for i := range raw {
			raw[i] = byte(random.Uint32())
		}
		copy(raw, []byte{0x00, 0x88, 0x00}) // both invalid
		want, got := make([]float32, 2*frames), make([]float32, 2*frames)
		scalePairs(want[:frames], want[frames:], raw, &scales)
		done := scalePairsVector(got[:frames], got[frames:], raw, &scales)
		scalePairs(got[done:frames], got[frames+done:], raw[3*done:], &scales)
		if !slices.EqualFunc(got, want, sameBits) {
			t.Errorf("%d frames, %d of them by vector, differ", frames, done)
		}
	}
}

func TestVectorCountsAndSumsEqualPlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for frames := range 100 {
		raw, want := make([]byte, 3*frames), make([]int32, 2*frames)
		for i := range raw {
			raw[i] = byte(random.Uint32())
		}
		for i := range frames {
			want[2*i], want[2*i+1] = pair212(raw[3*i:])
		}
		got := make([]int32, len(want))
		if unpack212(got, raw); !slices.Equal(got, want) {
			t.Fatalf("%d frames: %v, want %v", frames, got, want)
		}
		for width := 1; width <= lanes+1; width++ {
			sums, wantSums := make([]int32, width), make([]int32, width)
			for i, count := range want {
				wantSums[i%width] += count
			}
			if addFrames(sums, want); !slices.Equal(sums, wantSums) {
				t.Fatalf("%d counts in frames of %d: sums %v, want %v", len(want), width, sums, wantSums)
			}
		}
	}
}

func TestAColumnHasEachCountsValue(t *testing.T) {
	s := scaling[float32]{-2048, -3, 0.977}
	counts := make([]int32, 45)
	for i := range counts {
		counts[i] = max(int32(i%11*400-2400), s.invalid)
	}
	got := make([]float32, len(counts))
	s.column(got, counts, 1)
	for i, count := range counts {
		if want := s.value(count); math.Float32bits(got[i]) != math.Float32bits(want) {
			t.Errorf("count %d at %d gives %g, want %g", count, i, got[i], want)
		}
	}
}
