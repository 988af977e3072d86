// Package kde tells two classes apart by their kernel density estimates, after
// Park, Pedrycz and Jeon (2012).
package kde

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Kernel is a radial kernel, as a function of u², the squared distance in bandwidths.
// Its constant factor is left out, because both classes share it.
type Kernel func(u2 float64) float64

// KernelByName finds one of the paper's six kernels.
func KernelByName(name string) (Kernel, error) {
	switch name {
	case "gaussian":
		return gaussian, nil
	case "rectangular":
		return bounded(func(float64) float64 { return 1 }), nil
	case "epanechnikov":
		return bounded(func(u2 float64) float64 { return 1 - u2 }), nil
	case "biweight":
		return bounded(func(u2 float64) float64 { return (1 - u2) * (1 - u2) }), nil
	case "triweight":
		return bounded(func(u2 float64) float64 { return (1 - u2) * (1 - u2) * (1 - u2) }), nil
	case "triangular":
		return bounded(func(u2 float64) float64 { return 1 - math.Sqrt(u2) }), nil
	}
	return nil, fmt.Errorf("no kernel is called %q", name)
}

func gaussian(u2 float64) float64 {
	if u2 > 60 { // too small to show in a sum, and most points are this far
		return 0
	}
	return math.Exp(-u2 / 2)
}

func bounded(inside Kernel) Kernel {
	return func(u2 float64) float64 {
		if u2 > 1 {
			return 0
		}
		return inside(u2)
	}
}

// Model is a fitted classifier. It is safe for concurrent use.
type Model struct {
	kernel             Kernel
	positive, negative class
}

type class struct {
	points    [][]float64
	bandwidth []float64
	logVolume float64 // of the product of the bandwidths
}

// Fit gives each class and feature a bandwidth of factor times the mean
// difference between its points. It keeps the points.
func Fit(positive, negative [][]float64, kernel Kernel, factor float64) (*Model, error) {
	if len(positive) == 0 || len(negative) == 0 {
		return nil, errors.New("a density classifier needs points of both classes")
	}
	pooled := meanDifferences(slices.Concat(positive, negative))
	fit := func(points [][]float64) class {
		c := class{points: points, bandwidth: meanDifferences(points)}
		for i, spread := range c.bandwidth {
			// A feature that is constant in a class would have no width at all.
			c.bandwidth[i] = factor * max(spread, pooled[i]/1000, 1e-12)
			c.logVolume += math.Log(c.bandwidth[i])
		}
		return c
	}
	return &Model{kernel, fit(positive), fit(negative)}, nil
}

// meanDifferences is the mean of |a−b| over all pairs, for each feature. In
// sorted order, value k is the larger in k pairs and the smaller in n−1−k.
func meanDifferences(points [][]float64) []float64 {
	n := len(points)
	means, column := make([]float64, len(points[0])), make([]float64, n)
	for feature := range means {
		for k, point := range points {
			column[k] = point[feature]
		}
		slices.Sort(column)
		for k, value := range column {
			means[feature] += float64(2*k-n+1) * value
		}
		means[feature] /= float64(max(n*(n-1)/2, 1))
	}
	return means
}

// LogOdds is the logarithm of the posterior odds of the positive class, with
// priors in proportion to the classes' sizes. It is always finite.
func (m *Model) LogOdds(point []float64) float64 {
	return m.positive.logMass(point, m.kernel) - m.negative.logMass(point, m.kernel)
}

// tail is the weight of a Gaussian around a class's nearest point that is added
// to its density, so that the nearer class wins where no kernel reaches.
const tail = 1e-4

// logMass is the logarithm of the class's size times its density.
func (c class) logMass(point []float64, kernel Kernel) float64 {
	sum, nearest := 0.0, math.Inf(1)
	for _, other := range c.points {
		var u2 float64
		for i, width := range c.bandwidth {
			u := (point[i] - other[i]) / width
			u2 += u * u
		}
		sum += kernel(u2)
		if u2 < nearest {
			nearest = u2
		}
	}
	if sum == 0 {
		return math.Log(tail) - nearest/2 - c.logVolume
	}
	return math.Log(sum+tail*math.Exp(-nearest/2)) - c.logVolume
}
