package workbench

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"holterm/analysis"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// plane is a slice through a classifier's feature space.
type plane struct {
	inspection *analysis.Inspection
	across, up int
	episode    analysis.Explanation
	field      field
}

// axes keeps the chosen ranks if the classifier has so many features.
func axes(across, up, features int) (int, int) {
	if max(across, up) >= features {
		return 0, min(1, features-1)
	}
	return across, up
}

func (k planeKey) slice(ctx context.Context) (plane, error) {
	in, err := k.result.Inspect(ctx, k.classifier)
	if err != nil {
		return plane{}, err
	}
	ranked := bySeparation(in)
	across, up := axes(k.across, k.up, len(ranked))
	p := plane{inspection: in, across: ranked[across], up: ranked[up]}
	if k.episode.Length() > 0 {
		if p.episode, err = in.Explain(k.episode); err != nil {
			return p, err
		}
	}
	points := slices.Concat(in.Ischemic, in.Normal)
	xs, ys := bulk(points, p.across), bulk(points, p.up)
	score := func(x, y float64) float64 { return in.Score(p.typicalAt(x, y, points, xs, ys)) }
	if k.throughEpisode && len(p.episode.Evidence) > 0 {
		var through []float64
		for _, evidence := range p.episode.Evidence {
			through = append(through, evidence.Episode.Median)
		}
		score = in.Plane(p.across, p.up, through)
	}
	p.field, err = sampleField(ctx, xs, ys, score)
	return p, err
}

// typicalAt gives the features that are not plotted the mean of the training
// points around a place. Held at fixed values, they would give a boundary that
// need not part the points on screen at all.
func (p plane) typicalAt(x, y float64, points [][]float64, xs, ys plot.Range) []float64 {
	const reach = 0.08 // of each axis
	typical, total := make([]float64, len(points[0])), 0.0
	for _, point := range points {
		dx, dy := (point[p.across]-x)/(reach*xs.Length()), (point[p.up]-y)/(reach*ys.Length())
		near := 1 / (1 + dx*dx + dy*dy)
		floats.AddScaled(typical, near*near*near, point)
		total += near * near * near
	}
	floats.Scale(1/total, typical)
	typical[p.across], typical[p.up] = x, y
	return typical
}

// quantiles returns a function that gives those of one feature.
func quantiles(points [][]float64, feature int) func(share float64) float64 {
	values := make([]float64, len(points))
	for i, point := range points {
		values[i] = point[feature]
	}
	slices.Sort(values)
	return func(share float64) float64 { return stat.Quantile(share, stat.Empirical, values, nil) }
}

// bulk is a range that holds all but the outlying points.
func bulk(points [][]float64, feature int) plot.Range {
	at := quantiles(points, feature)
	return plot.Fit([]float64{at(0.03), at(0.97)}, 1e-3)
}

// bySeparation orders the features by the gap between the classes' medians, over their spreads.
func bySeparation(in *analysis.Inspection) []int {
	order, gaps := make([]int, len(in.Features)), make([]float64, len(in.Features))
	for f := range order {
		ischemic, normal := quantiles(in.Ischemic, f), quantiles(in.Normal, f)
		order[f], gaps[f] = f, math.Abs(ischemic(0.5)-normal(0.5))/(ischemic(0.75)-ischemic(0.25)+normal(0.75)-normal(0.25))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(gaps[b], gaps[a]) })
	return order
}

// drawPoints marks each cell with the class that most of its points have, but
// leaves the boundary whole. The episode's points are kept inside the area.
func (p plane) drawPoints(c *plot.Canvas, area plot.Area, crossed map[cell]bool) {
	cellOf := func(point []float64) cell { return cell{area.Column(point[p.across]), area.Row(point[p.up])} }
	excess := map[cell]int{}
	for _, point := range p.inspection.Ischemic {
		excess[cellOf(point)]++
	}
	for _, point := range p.inspection.Normal {
		excess[cellOf(point)]--
	}
	for at, ischemic := range excess {
		switch {
		case crossed[at] || !area.Contains(at.x, at.y):
		case ischemic > 0:
			c.Text(at.x, at.y, "×", theme.Ischemic)
		default:
			c.Text(at.x, at.y, "○", theme.Reference)
		}
	}
	for _, point := range p.episode.Points {
		at := cellOf(point)
		c.Text(min(max(at.x, area.X), area.X+area.Width-1), min(max(at.y, area.Y), area.Y+area.Height-1), "●", theme.Strong)
	}
}
