package class

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/beat"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

// Examples describes the annotated beats of a recording: as it is, and the start
// of it in one lead alone, coarsely sampled, and in simulated noise.
func Examples(ctx context.Context, in Input, labels *ecg.Labels) ([]Example, error) {
	const longest = 12 * time.Minute
	examples, err := examplesOf(ctx, in, labels, 1, 250)
	if err != nil {
		return nil, err
	}
	layout := in.Source.Layout()
	reader := block.Reader{Source: in.Source}
	samples, _, err := reader.Read(ecg.Span{End: min(layout.Duration(), longest)})
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(uint64(len(labels.Beats)), 1))
	lead, coarseHz := random.IntN(len(samples)), min(layout.RateHz, 50)
	for _, variant := range []struct {
		rateHz  float64
		samples [][]float32
	}{
		{layout.RateHz, samples[:1]},
		{coarseHz, [][]float32{resampled(samples[lead], layout.RateHz, coarseHz)}},
		{layout.RateHz, withNoise(samples, layout.RateHz, random)},
		{layout.RateHz, withNoise(samples[lead:][:1], layout.RateHz, random)},
	} {
		src, err := ecg.NewMemory(variant.rateHz, make([]string, len(variant.samples)), variant.samples)
		if err != nil {
			return nil, err
		}
		found, err := beat.Find(ctx, src, beat.Options{Plan: block.Plan{Workers: 1}})
		if err != nil {
			return nil, err
		}
		more, err := examplesOf(ctx, Input{src, found.Beats, found.Unreadable}, labels, 0.5, 80)
		if err != nil {
			return nil, err
		}
		examples = append(examples, more...)
	}
	return examples, nil
}

func resampled(x []float32, fromHz, toHz float64) []float32 {
	out := make([]float32, max(int(float64(len(x))*toHz/fromHz), 1))
	filter.NewResampler(fromHz, toHz).Resample(out, 0, x, 0)
	return out
}

// withNoise adds what looks like the motion of an electrode, sudden steps that
// fade, and like muscle noise. Both come and go, in spells of some seconds.
func withNoise(samples [][]float32, rateHz float64, random *rand.Rand) [][]float32 {
	const stepsPerS, stepUV, muscleUV, spellS = 4, 400, 30, 4
	pull := func(seconds float64) float64 { return 1 - math.Exp(-1/(seconds*rateHz)) }
	var noisy [][]float32
	for _, clean := range samples {
		x := slices.Clone(clean)
		var motion, muscle, fade, round, step, rounded, level float64
		for i := range x {
			if i%int(spellS*rateHz) == 0 {
				motion, muscle = stepUV*math.Pow(random.ExpFloat64(), 1.5), muscleUV*random.ExpFloat64()
				fade, round = pull(0.05+0.4*random.Float64()), pull(0.008+0.03*random.Float64())
			}
			if random.Float64() < stepsPerS/rateHz {
				step += motion * random.NormFloat64()
			}
			step -= fade * step
			rounded += round * (step - rounded)
			level += round * (rounded - level)
			x[i] += float32(level + muscle*random.NormFloat64())
		}
		noisy = append(noisy, x)
	}
	return noisy
}
