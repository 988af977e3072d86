package verdict

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"holterm/analysis/internal/feature"
)

// fanMethod is Fan's support vector machine, with the smaller class oversampled.
var fanMethod = Method{
	Name:     "fan",
	Features: feature.Fan,
	uses:     machineSettings,
	fit: func(ctx context.Context, set Set, s Settings) (Classifier, error) {
		points, _ := set.labelled()
		scale, size := newScaler(points), max(len(set.Ischemic), len(set.Normal))
		return fitMachine(ctx, Set{oversample(set.Ischemic, size, scale), oversample(set.Normal, size, scale)}, s)
	},
}

// oversample grows a class to size with points on the lines from its members to
// their five nearest neighbours (SMOTE; Chawla et al. 2002).
func oversample(class [][]float64, size int, scale scaler) [][]float64 {
	const neighbours = 5
	random := rand.New(rand.NewPCG(2002, 1))
	grown, scaled := slices.Clone(class), scale.applyAll(class)
	distance, order := make([]float64, len(class)), make([]int, len(class))
	missing := size - len(class)
	for i, point := range class {
		share := (i+1)*missing/len(class) - i*missing/len(class)
		if share == 0 {
			continue
		}
		for k := range class {
			distance[k], order[k] = floats.Distance(scaled[i], scaled[k], 2), k
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(distance[a], distance[b]), a-b) })
		nearest := order[1:min(1+neighbours, len(order))]
		for range share {
			other, along := class[nearest[random.IntN(len(nearest))]], random.Float64()
			between := make([]float64, len(point))
			for f := range between {
				between[f] = point[f] + along*(other[f]-point[f])
			}
			grown = append(grown, between)
		}
	}
	return grown
}
