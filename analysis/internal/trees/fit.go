package trees

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
)

// ErrOneClass means that the rows with any weight all have one answer.
var ErrOneClass = errors.New("the examples are all of one class")

// Options shape a forest. The same table, answers and options give the same forest.
type Options struct {
	Trees, Depth int
	// Rate shrinks each tree's step; 0.1 is usual.
	Rate float64
	// Ridge is added to the curvature, Σ weight·p·(1−p), of each leaf, and
	// LeastLeaf is the least curvature that one may have.
	Ridge, LeastLeaf float64
	// FeatureShare of the features are offered to each tree, and RowShare of the rows; 0 means all.
	FeatureShare, RowShare float64
	// Trends, if set, has for each feature +1 if the odds may only rise with it,
	// −1 if they may only fall, and otherwise 0.
	Trends []int8
	// Without lists features that no tree may use.
	Without []int
}

// moment is the slope and the curvature of the loss, for one row or summed.
type moment struct{ slope, curve float32 }

func (m moment) plus(o moment) moment  { return moment{m.slope + o.slope, m.curve + o.curve} }
func (m moment) minus(o moment) moment { return moment{m.slope - o.slope, m.curve - o.curve} }

// Fit learns an answer for each row. weights may be nil; a weight of 0 leaves a
// row out, as for a fold.
func (t *Table) Fit(ctx context.Context, answers []bool, weights []float32, o Options) (*Forest, error) {
	type example struct {
		row                  int32
		yes, weight, logOdds float32
	}
	var examples []example
	var totals [2]float64
	for i := range t.rows {
		x := example{row: int32(i), weight: 1}
		if weights != nil {
			x.weight = weights[i]
		}
		if answers[i] {
			x.yes = 1
		}
		if x.weight > 0 {
			examples = append(examples, x)
			totals[int(x.yes)] += float64(x.weight)
		}
	}
	if totals[0] == 0 || totals[1] == 0 {
		return nil, ErrOneClass
	}
	forest := &Forest{Bias: short(math.Log(totals[1] / totals[0]))}
	random := rand.New(rand.NewPCG(1, 2))
	drawn := func(share float64) bool { return share == 0 || random.Float64() < share }
	g := grower{Table: t, Options: o}
	for range o.Trees {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		g.offered, g.members = g.offered[:0], g.members[:0]
		for feature := range t.columns {
			if drawn(o.FeatureShare) && !slices.Contains(o.Without, feature) {
				g.offered = append(g.offered, feature)
			}
		}
		for _, x := range examples {
			if drawn(o.RowShare) {
				p := float32(logistic(float64(forest.Bias + x.logOdds)))
				g.members = append(g.members, member{x.row, moment{x.weight * (p - x.yes), x.weight * p * (1 - p)}})
			}
		}
		forest.Trees = append(forest.Trees, g.grow())
		for i := range examples {
			examples[i].logOdds += g.leafOf(examples[i].row)
		}
	}
	return forest, nil
}
