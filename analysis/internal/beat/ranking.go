package beat

import "math"

// ranking keeps a few values that are not below 0 in order. It has no branch
// to mispredict, which makes it several times as fast as sorting.
type ranking struct {
	bits  [16]uint32 // which sort as the values do
	count int
}

func (r *ranking) add(v float32) {
	rest := math.Float32bits(v)
	for i, b := range r.bits[:r.count] {
		r.bits[i], rest = min(b, rest), max(b, rest)
	}
	r.bits[r.count] = rest
	r.count++
}

// at is the value with so many under it.
func (r *ranking) at(rank int) float32 { return math.Float32frombits(r.bits[rank]) }

// median is the upper of two middle values, and 0 for none.
func (r *ranking) median() float32 { return r.at(r.count / 2) }
