package shape

import "holterm/analysis/internal/filter"

const (
	// bodyReach is how many ticks to each side of its middle are compared of a QRS complex.
	bodyReach = 10
	// slack is how many ticks two outlines may be slid to fit each other.
	slack = 5

	bodyTicks = 2*bodyReach + 1
	// Reach is how many ticks an outline has to each side of its middle.
	Reach = bodyReach + slack
	// Length is how many it has in all.
	Length = 2*Reach + 1
)

// Outline is the shape of a QRS complex in each lead.
type Outline []Lead

// Lead holds slopes rather than levels, so that neither the baseline nor
// a raised or sunken ST segment counts as shape.
type Lead struct {
	Slopes [Length]float32 // µV over two ticks
	Weight float32         // 0 for a damaged lead
}

func (l *Lead) body(shift int) []float32 { return l.Slopes[slack+shift:][:bodyTicks] }

// Fit is how well one outline fits another.
type Fit struct {
	// Shift is how many ticks later the second one lies.
	Shift float32
	// Correlation ignores size. Likeness, 2a·b/(a·a + b·b), is lower when sizes differ.
	Correlation, Likeness float32
}

// Match slides b along a to where they fit best. A lead counts as much as it
// does in the outline where it is noisier.
func Match(a, b Outline) Fit {
	var products [2*slack + 1]float32
	for i := range a {
		x, y := &a[i], &b[i]
		if weight := min(x.Weight, y.Weight); weight > 0 {
			var own [len(products)]float32
			filter.Slide(own[:], x.body(0), y.Slopes[:])
			filter.AddScaled(products[:], weight, own[:])
		}
	}
	best := slack
	for k, p := range products {
		if p > products[best] {
			best = k
		}
	}
	product, f := products[best], Fit{Shift: float32(best - slack)}
	if !(product > 0) {
		return Fit{}
	}
	if best > 0 && best < 2*slack {
		offset := filter.Vertex(products[best-1], product, products[best+1])
		f.Shift += offset
		product += (products[best+1] - products[best-1]) * offset / 4
	}
	var powerA, powerB float32
	for i := range a {
		x, y := &a[i], &b[i]
		weight := min(x.Weight, y.Weight)
		powerA += weight * filter.Dot(x.body(0), x.body(0))
		powerB += weight * filter.Dot(y.body(best-slack), y.body(best-slack))
	}
	f.Correlation, f.Likeness = product/filter.Sqrt(powerA*powerB), 2*product/(powerA+powerB)
	return f
}

// Width is the spread in ticks of the steep parts of a complex.
func (o Outline) Width() float32 {
	var sum, first, second float32
	for i := range o {
		for k, slope := range &o[i].Slopes {
			power, t := o[i].Weight*slope*slope, float32(k-Reach)
			sum, first, second = sum+power, first+power*t, second+power*t*t
		}
	}
	if sum == 0 {
		return Reach
	}
	return filter.Sqrt(max(second/sum-first*first/(sum*sum), 1))
}
