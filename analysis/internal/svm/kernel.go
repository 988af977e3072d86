package svm

import "math"

// Shape names a family of kernels.
type Shape string

// The kernels, as libsvm defines them.
const (
	RBF     Shape = "rbf"     // exp(-Gamma·|u-v|²)
	Sigmoid Shape = "sigmoid" // tanh(Gamma·u·v + Offset)
)

// Kernel measures how alike two points are.
type Kernel struct {
	Shape  Shape   `json:"shape"`
	Gamma  float64 `json:"gamma"`
	Offset float64 `json:"offset,omitempty"`
}

func (k Kernel) valid() bool {
	return (k.Shape == RBF || k.Shape == Sigmoid) && k.Gamma > 0 && finite(k.Gamma) && finite(k.Offset)
}

func (k Kernel) between(u, v []float64) float64 {
	v = v[:len(u)]
	sum := 0.0
	if k.Shape == Sigmoid {
		for i, x := range u {
			sum += x * v[i]
		}
		return math.Tanh(k.Gamma*sum + k.Offset)
	}
	for i, x := range u {
		sum += (x - v[i]) * (x - v[i])
	}
	return math.Exp(-k.Gamma * sum)
}

// cachedValues bounds the kernel matrix in memory to 64 MB, which is all of it
// for up to 4096 points.
const cachedValues = 16 << 20

// gram computes rows of the kernel matrix on demand, and keeps those last used.
type gram struct {
	kernel   Kernel
	points   [][]float64
	rows     [][]float32
	lastUse  []int
	uses     int
	freeRows int
}

func newGram(kernel Kernel, points [][]float64) *gram {
	n := len(points)
	return &gram{
		kernel: kernel, points: points,
		rows: make([][]float32, n), lastUse: make([]int, n), freeRows: max(cachedValues/n, 2),
	}
}

// row stays valid while one other row is asked for.
func (g *gram) row(i int) []float32 {
	g.uses++
	g.lastUse[i] = g.uses
	if g.rows[i] == nil {
		row := g.spareRow()
		for j, point := range g.points {
			row[j] = float32(g.kernel.between(g.points[i], point))
		}
		g.rows[i] = row
	}
	return g.rows[i]
}

func (g *gram) spareRow() []float32 {
	if g.freeRows > 0 {
		g.freeRows--
		return make([]float32, len(g.points))
	}
	oldest := -1
	for i, row := range g.rows {
		if row != nil && (oldest < 0 || g.lastUse[i] < g.lastUse[oldest]) {
			oldest = i
		}
	}
	row := g.rows[oldest]
	g.rows[oldest] = nil
	return row
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
