package svm

import (
	"cmp"
	"context"
	"math"
)

const (
	defaultTolerance = 1e-3
	// leastCurvature stands in where the kernel is not positive definite, as the sigmoid is not.
	leastCurvature = 1e-12
	stepsPerRound  = 100
	// mostRounds ends a fit that a huge C keeps from converging, with the best model so far.
	mostRounds = 20_000
)

// variable is one point's signed multiplier y·α in the dual problem.
type variable struct {
	value, low, high float64
	// gradient is y - Σ value·K, the bias that would put the point on its margin.
	gradient float64
	self     float64 // K of the point with itself
	label    float64 // y, which is ±1
	point    int
}

// solver does sequential minimal optimisation, choosing each pair by its
// second-order gain (Fan, Chen and Lin, JMLR 6, 2005).
type solver struct {
	gram *gram
	all  []variable
	// active is the front of all. The rest sit at a bound, and their gradients are stale.
	active    []variable
	tolerance float64
}

func newSolver(points [][]float64, positive []bool, o Options) *solver {
	s := &solver{gram: newGram(o.Kernel, points), tolerance: cmp.Or(o.Tolerance, defaultTolerance)}
	for i, point := range points {
		limit := o.C * o.weight(i)
		v := variable{low: -limit, gradient: -1, label: -1, point: i, self: float64(float32(o.Kernel.between(point, point)))}
		if positive[i] {
			v.low, v.high, v.gradient, v.label = 0, limit, 1, 1
		}
		s.all = append(s.all, v)
	}
	s.active = s.all
	return s
}

func (s *solver) solve(ctx context.Context) error {
	// Points set aside on an early, rough solution are looked at again each time it gets ten times finer.
	tolerance := max(s.tolerance, 0.1)
	for range mostRounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !s.round(tolerance) {
			s.shrink()
			continue
		}
		s.restore()
		highest, lowest := s.extremes()
		if highest-lowest < s.tolerance {
			return nil
		}
		if highest-lowest < 2*tolerance {
			tolerance = max(s.tolerance, tolerance/10)
		}
	}
	s.restore()
	return nil
}

// round takes some steps, and reports whether the active variables are optimal.
func (s *solver) round(tolerance float64) bool {
	rising := s.steepest()
	for range stepsPerRound {
		if rising == nil {
			return true
		}
		falling, violation := s.partner(rising)
		if violation < tolerance {
			return true
		}
		rising = s.step(rising, falling)
	}
	return false
}

// steepest is the variable that gains most by rising, or nil.
func (s *solver) steepest() *variable {
	var best *variable
	for i := range s.active {
		if v := &s.active[i]; v.value < v.high && (best == nil || v.gradient > best.gradient) {
			best = v
		}
	}
	return best
}

// partner picks the variable to lower, and says how far the worst is from optimal.
func (s *solver) partner(rising *variable) (best *variable, violation float64) {
	row, active := s.gram.row(rising.point), s.active
	bestSquare, bestCurvature := 0.0, 1.0
	for i := range active {
		v := &active[i]
		slope := rising.gradient - v.gradient
		if slope <= 0 || v.value <= v.low {
			continue
		}
		if slope > violation {
			violation = slope
		}
		// The gain is slope²/curvature, compared here without dividing.
		c := curvature(rising, v, row)
		if slope*slope*bestCurvature > bestSquare*c {
			best, bestSquare, bestCurvature = v, slope*slope, c
		}
	}
	return best, violation
}

func curvature(a, b *variable, rowOfA []float32) float64 {
	if c := a.self + b.self - 2*float64(rowOfA[b.point]); c > leastCurvature {
		return c
	}
	return leastCurvature
}

// step moves a pair to its optimum. To save a pass, it also returns the next steepest.
func (s *solver) step(rising, falling *variable) *variable {
	up, down := s.gram.row(rising.point), s.gram.row(falling.point)
	roomUp, roomDown := rising.high-rising.value, falling.value-falling.low
	amount := min((rising.gradient-falling.gradient)/curvature(rising, falling, up), roomUp, roomDown)
	rising.value += amount
	falling.value -= amount
	// Rounding must not leave a variable just short of its bound.
	if amount == roomUp {
		rising.value = rising.high
	}
	if amount == roomDown {
		falling.value = falling.low
	}
	var next *variable
	highest, active := math.Inf(-1), s.active
	for i := range active {
		v := &active[i]
		v.gradient -= amount * (float64(up[v.point]) - float64(down[v.point]))
		if v.gradient > highest && v.value < v.high {
			next, highest = v, v.gradient
		}
	}
	return next
}

// extremes are the highest gradient that can rise and the lowest that can fall.
// At the optimum they meet, at the bias.
func (s *solver) extremes() (highest, lowest float64) {
	highest, lowest = math.Inf(-1), math.Inf(1)
	for _, v := range s.active {
		if v.value < v.high {
			highest = max(highest, v.gradient)
		}
		if v.value > v.low {
			lowest = min(lowest, v.gradient)
		}
	}
	return highest, lowest
}

// shrink sets aside the variables that press against a bound harder than any partner pulls.
func (s *solver) shrink() {
	highest, lowest := s.extremes()
	kept := 0
	for i, v := range s.active {
		if v.value >= v.high && v.gradient > highest || v.value <= v.low && v.gradient < lowest {
			continue
		}
		s.active[kept], s.active[i] = v, s.active[kept]
		kept++
	}
	s.active = s.active[:kept]
}

// restore makes every variable active again, with a fresh gradient.
func (s *solver) restore() {
	stale := s.all[len(s.active):]
	s.active = s.all
	if len(stale) == 0 {
		return
	}
	for i := range stale {
		stale[i].gradient = stale[i].label
	}
	for _, support := range s.all {
		if support.value == 0 {
			continue
		}
		row := s.gram.row(support.point)
		for i := range stale {
			stale[i].gradient -= support.value * float64(row[stale[i].point])
		}
	}
}

// bias is the mean over the points on the margin, or else the middle of its range.
func (s *solver) bias() float64 {
	sum, count := 0.0, 0.0
	for _, v := range s.all {
		if v.low < v.value && v.value < v.high {
			sum += v.gradient
			count++
		}
	}
	if count > 0 {
		return sum / count
	}
	highest, lowest := s.extremes()
	return (highest + lowest) / 2
}
