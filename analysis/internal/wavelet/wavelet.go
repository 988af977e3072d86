// Package wavelet splits a signal into frequency bands by the discrete wavelet
// transform. Level j holds the band from rate/2^(j+1) to rate/2^j.
package wavelet

import (
	"fmt"
	"math"
)

// Wavelet is an orthogonal mother wavelet.
type Wavelet struct {
	name    string
	lowPass []float32
}

// The scaling filters, from Daubechies, Ten Lectures on Wavelets, tables 6.1 and
// 8.1. A name ends in its filter's length, as in Park et al.
var wavelets = []Wavelet{
	{"haar", []float32{math.Sqrt2 / 2, math.Sqrt2 / 2}},
	{"daub4", []float32{0.4829629131, 0.8365163037, 0.2241438680, -0.1294095226}},
	{"daub8", []float32{
		0.2303778133, 0.7148465706, 0.6308807679, -0.0279837694,
		-0.1870348117, 0.0308413818, 0.0328830117, -0.0105974018,
	}},
	{"daub10", []float32{
		0.1601023980, 0.6038292698, 0.7243085284, 0.1384281459, -0.2422948871,
		-0.0322448696, 0.0775714938, -0.0062414902, -0.0125807520, 0.0033357253,
	}},
	{"coif6", []float32{-0.0727326195, 0.3378976625, 0.8525720202, 0.3848648469, -0.0727326195, -0.0156557281}},
	{"coif12", []float32{
		0.0163873365, -0.0414649368, -0.0673725547, 0.3861100668, 0.8127236354, 0.4170051844,
		-0.0764885991, -0.0594344186, 0.0236801719, 0.0056114348, -0.0018232089, -0.0007205494,
	}},
	{"coif18", []float32{
		-0.0037935129, 0.0077825964, 0.0234526961, -0.0657719113, -0.0611233900, 0.4051769024,
		0.7937772226, 0.4284834764, -0.0717998216, -0.0823019271, 0.0345550276, 0.0158805449,
		-0.0090079761, -0.0025745177, 0.0011175188, 0.0004662170, -0.0000709833, -0.0000345998,
	}},
}

// ByName finds a wavelet such as "daub8".
func ByName(name string) (Wavelet, error) {
	for _, w := range wavelets {
		if w.name == name {
			return w, nil
		}
	}
	return Wavelet{}, fmt.Errorf("no wavelet is called %q", name)
}

// BaselineLevel is the level whose approximation holds all below 0.5 Hz:
// ⌈log₂ rate⌉ (Park et al., algorithm 1).
func BaselineLevel(rateHz float64) int { return max(int(math.Ceil(math.Log2(rateHz))), 1) }

// Reach is how many samples on each side a reconstruction at a level depends on.
func (w Wavelet) Reach(level int) int { return (len(w.lowPass) - 1) * (1<<level - 1) }

// highPass is the quadrature mirror of the scaling filter.
func (w Wavelet) highPass() []float32 {
	filter := make([]float32, len(w.lowPass))
	for i, tap := range w.lowPass {
		filter[len(filter)-1-i] = tap * float32(2*(i%2)-1)
	}
	return filter
}

// Names lists the wavelets.
func Names() []string {
	var names []string
	for _, w := range wavelets {
		names = append(names, w.name)
	}
	return names
}
