package wavelet

import (
	"math"
	"math/rand/v2"
	"testing"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

func chirp(length int) []float32 {
	x := make([]float32, length)
	for i := range x {
		x[i] = float32(100*math.Sin(float64(i)/37) + 40*math.Sin(float64(i*i)/900))
		if i%50 == 0 {
			x[i] += 300
		}
	}
	return x
}

// The values are those of PyWavelets' wavedec and waverec at samples 500 and 533.
func TestBandsAgreeWithPyWavelets(t *testing.T) {
	for _, c := range []struct {
		name                    string
		approximation4, detail3 [2]float64
	}{
		{"haar", [2]float64{102.5764, 94.1114}, [2]float64{49.4499, 7.2893}},
		{"daub4", [2]float64{90.5396, 98.3058}, [2]float64{67.9295, 9.0878}},
		{"daub8", [2]float64{96.2769, 93.8841}, [2]float64{19.2127, -5.5942}},
		{"daub10", [2]float64{100.0006, 97.3140}, [2]float64{42.4816, 3.7498}},
		{"coif6", [2]float64{106.0643, 97.1291}, [2]float64{2.6565, 3.1768}},
		{"coif12", [2]float64{104.0002, 90.7853}, [2]float64{9.7795, -4.6459}},
		{"coif18", [2]float64{95.9198, 96.0943}, [2]float64{12.6919, 3.4885}},
	} {
		w, err := ByName(c.name)
		if err != nil {
			t.Fatal(err)
		}
		const first = 101
		x, transform := chirp(1024)[first:], Transform{Wavelet: w}
		approximation, detail := make([]float32, len(x)), make([]float32, len(x))
		transform.Approximation(approximation, x, first, 4)
		transform.Detail(detail, x, first, 3)
		for i, at := range []int{500 - first, 533 - first} {
			if math.Abs(float64(approximation[at])-c.approximation4[i]) > 1e-3 || math.Abs(float64(detail[at])-c.detail3[i]) > 1e-3 {
				t.Errorf("%s: got %g and %g, want %g and %g", c.name, approximation[at], detail[at], c.approximation4[i], c.detail3[i])
			}
		}
	}
}

func TestBandsAddUpToTheSignal(t *testing.T) {
	for _, w := range wavelets {
		for _, length := range []int{1, 2, 7, 300} {
			x, transform := chirp(length), Transform{Wavelet: w}
			sum, band := make([]float32, length), make([]float32, length)
			transform.Approximation(sum, x, -3, 5)
			for level := 1; level <= 5; level++ {
				transform.Detail(band, x, -3, level)
				for i := range sum {
					sum[i] += band[i]
				}
			}
			for i := range x {
				if !(math.Abs(float64(sum[i]-x[i])) < 1e-2) {
					t.Fatalf("%s, %d samples: sample %d is %g, want %g", w.name, length, i, sum[i], x[i])
				}
			}
		}
	}
}

func TestFlattenIsTheSameForAnyRangeAndKeepsGaps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x := chirp(6000)
	for _, gap := range [][2]int{{900, 901}, {2000, 2090}, {2100, 2400}, {3000, 4200}} {
		for i := gap[0]; i < gap[1]; i++ {
			x[i] = float32(math.NaN())
		}
	}
	src, _ := ecg.NewMemory(50, []string{"I", "II"}, [][]float32{chirp(6000), x})
	for _, w := range wavelets {
		flat, whole := Flatten(src, w, 4), make([]float32, 6200)
		if err := flat.Read([][]float32{nil, whole}, -100); err != nil {
			t.Fatal(err)
		}
		for i, sample := range whole {
			if want := i < 100 || i >= 6100 || filter.Invalid(x[i-100]); filter.Invalid(sample) != want {
				t.Fatalf("%s: sample %d is %g", w.name, i-100, sample)
			}
		}
		for range 200 {
			part := make([]float32, 1+random.IntN(200))
			at := random.IntN(6000)
			if err := flat.Read([][]float32{nil, part}, int64(at-100)); err != nil {
				t.Fatal(err)
			}
			for i, sample := range part {
				if sample != whole[at+i] && !(filter.Invalid(sample) && filter.Invalid(whole[at+i])) {
					t.Fatalf("%s: sample %d is %g in a part and %g in the whole", w.name, at+i-100, sample, whole[at+i])
				}
			}
		}
	}
}

func TestFlattenRemovesWanderAndKeepsTheRest(t *testing.T) {
	const rate = 250
	x, kept := make([]float32, 60*rate), make([]float64, 60*rate)
	for i := range x {
		seconds := float64(i) / rate
		kept[i] = 200 * math.Sin(2*math.Pi*5*seconds)
		x[i] = float32(3000 + 500*math.Sin(2*math.Pi*0.1*seconds) + kept[i])
	}
	src, _ := ecg.NewMemory(rate, []string{"I"}, [][]float32{x})
	w, _ := ByName("daub8")
	got := make([]float32, 20*rate)
	if err := Flatten(src, w, BaselineLevel(rate)).Read([][]float32{got}, 20*rate); err != nil {
		t.Fatal(err)
	}
	for i, sample := range got {
		if want := kept[20*rate+i]; math.Abs(float64(sample)-want) > 5 {
			t.Fatalf("sample %d is %g µV, want %g", i, sample, want)
		}
	}
}

func BenchmarkFlatten(b *testing.B) {
	src, _ := ecg.NewMemory(250, []string{"I"}, [][]float32{chirp(100_000)})
	w, _ := ByName("daub8")
	flat, dst := Flatten(src, w, 8), [][]float32{make([]float32, 60_000)}
	for b.Loop() {
		if err := flat.Read(dst, 20_000); err != nil {
			b.Fatal(err)
		}
	}
}

// The values are those of PyWavelets' soft threshold on four levels of db4.
func TestDenoiseAgreesWithPyWavelets(t *testing.T) {
	w, _ := ByName("daub8")
	x, transform := chirp(1024), Transform{Wavelet: w}
	transform.Denoise(x, x, 0, 4)
	if math.Abs(float64(x[500])-311.952) > 0.01 || math.Abs(float64(x[533])-96.875) > 0.01 {
		t.Errorf("got %g and %g, want 311.952 and 96.875", x[500], x[533])
	}
}
