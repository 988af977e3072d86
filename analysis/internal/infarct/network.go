package infarct

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

var walls = [...]ecg.Territory{ecg.Anterior, ecg.Inferior, ecg.Lateral}

// network has one layer of rectified units. Unlike trees, it answers smoothly.
// Each row of weights ends in its bias.
type network struct {
	Hidden [][]float32 `json:"hidden"`
	// Outputs give the log odds of any infarct and, if the training named them, of one in each wall.
	Outputs [][]float32 `json:"outputs"`
	// Threshold is the decision above which there is a pattern.
	Threshold float64 `json:"threshold"`
}

func (n *network) validate(features int) error {
	other := func(rows [][]float32, inputs int) bool {
		return slices.ContainsFunc(rows, func(row []float32) bool {
			return len(row) != inputs+1 || slices.ContainsFunc(row, func(w float32) bool { return filter.Abs(w) > 1e6 })
		})
	}
	if n == nil || len(n.Outputs) != 1 && len(n.Outputs) != 1+len(walls) || other(n.Hidden, features) || other(n.Outputs, len(n.Hidden)) {
		return errors.New("its network does not fit its features")
	}
	return nil
}

// activate fills hidden, which ends in a 1 for the bias as the input does.
func (n *network) activate(hidden, input []float32) {
	for u, weights := range n.Hidden {
		hidden[u] = max(filter.Dot(weights, input), 0)
	}
	hidden[len(n.Hidden)] = 1
}

// decide averages the log odds of any infarct with those of one in some wall. The
// territory is the likeliest wall, and those with at least a third of its chance.
func (n *network) decide(input []float32) (decision float64, territory ecg.Territory) {
	hidden := make([]float32, len(n.Hidden)+1)
	n.activate(hidden, input)
	var logOdds []float64
	for _, weights := range n.Outputs {
		logOdds = append(logOdds, min(max(float64(filter.Dot(weights, hidden)), -30), 30))
	}
	if len(logOdds) == 1 {
		return logOdds[0], 0
	}
	odds, likeliest := 0.0, logistic(slices.Max(logOdds[1:]))
	for i, wall := range walls {
		if odds += math.Exp(logOdds[1+i]); logistic(logOdds[1+i]) >= likeliest/3 {
			territory |= wall
		}
	}
	return (logOdds[0] + math.Log(odds)) / 2, territory
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

const (
	hiddenUnits = 48
	// Training passes over the cases so many times, or more if that is under leastSteps.
	passes, leastSteps = 20, 20_000
	// The rate falls from firstRate to 0, and each step hides dropped of the inputs.
	firstRate, dropped = 0.0015, 0.3
	decay, decayEvery  = 0.005, 64
)

// fitNetwork descends the cross-entropy a case at a time, with dropout and weight decay.
func fitNetwork(ctx context.Context, inputs [][]float32, cases []Case) (*network, error) {
	random := rand.New(rand.NewPCG(1, 2))
	layer := func(units, inputs int) (rows [][]float32) {
		for range units {
			row := make([]float32, inputs+1)
			for i := range inputs {
				row[i] = float32(random.NormFloat64() / math.Sqrt(float64(2*inputs)))
			}
			rows = append(rows, row)
		}
		return rows
	}
	n := &network{Hidden: layer(hiddenUnits, len(inputs[0])-1), Outputs: layer(1+len(walls), hiddenUnits)}
	if slices.ContainsFunc(cases, func(c Case) bool { return c.Infarct && !c.Located }) {
		n.Outputs = n.Outputs[:1]
	}
	input, hidden, blame := make([]float32, len(inputs[0])), make([]float32, hiddenUnits+1), make([]float32, hiddenUnits+1)
	rows := slices.Concat(n.Hidden, n.Outputs)
	var order []int
	for step, steps := 0, max(passes*len(cases), leastSteps); step < steps; step++ {
		if len(order) == 0 {
			order = random.Perm(len(cases))
		}
		rate := firstRate * float32(steps-step) / float32(steps)
		thin(input, inputs[order[0]], random)
		n.learn(input, hidden, blame, cases[order[0]], rate)
		if order = order[1:]; step%decayEvery == 0 {
			for _, row := range rows {
				filter.AddScaled(row, -rate*decay*decayEvery, row)
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
	}
	for _, row := range rows {
		for i, w := range row {
			row[i] = float32(math.Round(float64(w)*1e3) / 1e3) // for a small file
		}
	}
	return n, nil
}

var dropoutGains = func() (gains [256]float32) {
	for i := int(math.Round(dropped * 256)); i < len(gains); i++ {
		gains[i] = 1 / (1 - dropped)
	}
	return gains
}()

// thin copies an input with some of it hidden, and the rest enlarged to make up.
func thin(dst, input []float32, random *rand.Rand) {
	var bits uint64 // a byte for each input
	for i, x := range input {
		if bits >>= 8; i%8 == 0 {
			bits = random.Uint64()
		}
		dst[i] = x * dropoutGains[uint8(bits)]
	}
	dst[len(dst)-1] = 1
}

func (n *network) learn(input, hidden, blame []float32, c Case, rate float32) {
	n.activate(hidden, input)
	clear(blame)
	for o, weights := range n.Outputs {
		miss := float32(logistic(float64(filter.Dot(weights, hidden))))
		if o == 0 && c.Infarct || o > 0 && c.Territory&walls[o-1] != 0 {
			miss--
		}
		filter.AddScaled(blame, miss, weights)
		filter.AddScaled(weights, -rate*miss, hidden)
	}
	for u, weights := range n.Hidden {
		if hidden[u] > 0 {
			filter.AddScaled(weights, -rate*blame[u], input)
		}
	}
}
