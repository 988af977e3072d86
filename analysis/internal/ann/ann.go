// Package ann is the neural network of Park, Pedrycz and Jeon (2012): one hidden
// layer of sigmoid units and two outputs, fitted by stochastic gradient descent.
package ann

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
)

// The paper's settings.
const (
	hiddenUnits  = 7
	learningRate = 0.01
	passes       = 3000
)

// mostSteps cuts the passes short for a large training set, which needs fewer.
const mostSteps = 500_000

// unit is one neuron.
type unit struct {
	weights []float64
	bias    float64
}

func (u *unit) sum(inputs []float64) float64 {
	sum := u.bias
	for i, weight := range u.weights {
		sum += weight * inputs[i]
	}
	return sum
}

func (u *unit) nudge(inputs []float64, step float64) {
	u.bias += step
	for i := range u.weights {
		u.weights[i] += step * inputs[i]
	}
}

// Network is a fitted classifier. It is safe for concurrent use.
type Network struct {
	hidden [hiddenUnits]unit
	output [2]unit // the positive class, then the negative
}

// Fit trains a network on points, which should be scaled to like sizes. The same
// input always gives the same network.
func Fit(ctx context.Context, points [][]float64, positive []bool) (*Network, error) {
	if len(points) == 0 {
		return nil, errors.New("a neural network needs points to learn from")
	}
	random := rand.New(rand.NewPCG(2012, 1))
	n := newNetwork(len(points[0]), func() float64 { return 2*random.Float64() - 1 })
	order := random.Perm(len(points))
	for range min(passes, 1+mostSteps/len(points)) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, i := range order {
			n.learn(points[i], positive[i])
		}
	}
	return n, nil
}

func newNetwork(inputs int, weight func() float64) *Network {
	fill := func(layer []unit, inputs int) {
		for i := range layer {
			for range inputs {
				layer[i].weights = append(layer[i].weights, weight())
			}
		}
	}
	n := new(Network)
	fill(n.hidden[:], inputs)
	fill(n.output[:], hiddenUnits)
	return n
}

// learn takes one step down the gradient of half the squared error at a point.
func (n *Network) learn(point []float64, positive bool) {
	target := [2]float64{0, 1}
	if positive {
		target = [2]float64{1, 0}
	}
	hidden := n.activate(point)
	var blame [hiddenUnits]float64
	for k := range n.output {
		out := sigmoid(n.output[k].sum(hidden[:]))
		delta := (target[k] - out) * out * (1 - out)
		for j, weight := range n.output[k].weights {
			blame[j] += delta * weight
		}
		n.output[k].nudge(hidden[:], learningRate*delta)
	}
	for j, h := range hidden {
		n.hidden[j].nudge(point, learningRate*blame[j]*h*(1-h))
	}
}

func (n *Network) activate(point []float64) (hidden [hiddenUnits]float64) {
	for j := range hidden {
		hidden[j] = sigmoid(n.hidden[j].sum(point))
	}
	return hidden
}

// LogOdds is above 0 where the positive class's output is the larger.
func (n *Network) LogOdds(point []float64) float64 {
	hidden := n.activate(point)
	return (n.output[0].sum(hidden[:]) - n.output[1].sum(hidden[:])) / 2
}

func sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
