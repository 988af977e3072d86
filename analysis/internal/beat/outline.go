package beat

import "holterm/analysis/internal/filter"

const (
	// bodyReach is how many ticks to each side of its middle are compared of a QRS complex.
	bodyReach = 10
	// slack is how many ticks two outlines may be slid to fit each other.
	slack = 5

	bodyTicks    = 2*bodyReach + 1
	outlineReach = bodyReach + slack
	outlineTicks = 2*outlineReach + 1
)

// outline is the shape of a QRS complex in each lead.
type outline []leadOutline

// leadOutline holds slopes rather than levels, so that neither the baseline nor
// a raised or sunken ST segment counts as shape.
type leadOutline struct {
	slopes [outlineTicks]float32 // µV over two ticks
	weight float32               // 0 for a damaged lead
}

func (l *leadOutline) body(shift int) []float32 { return l.slopes[slack+shift:][:bodyTicks] }

// read takes the outline around a tick of a view, or a fraction of a tick later.
func (o *outline) read(v *view, at int, fraction float32) {
	*o = filter.Resize(*o, len(v.leads))
	for i := range v.leads {
		l, out := &v.leads[i], &(*o)[i]
		if at > outlineReach && at+outlineReach+2 < len(l.smooth) {
			out.weight = l.weight(at / 2 / cellFrames)
			x := (*[outlineTicks + 3]float32)(l.smooth[at-outlineReach-1:])
			var sum float32
			for k := range out.slopes {
				out.slopes[k] = (1-fraction)*(x[k+2]-x[k]) + fraction*(x[k+3]-x[k+1])
				sum += out.slopes[k]
			}
			if filter.Finite(sum) {
				continue
			}
		}
		*out = leadOutline{}
	}
}

// fit is how well one outline fits another.
type fit struct {
	// shift is how many ticks later the second one lies.
	shift float32
	// correlation ignores size. likeness, 2a·b/(a·a + b·b), is lower when sizes differ.
	correlation, likeness float32
}

// match slides b along a to where they fit best. A lead counts as much as it
// does in the outline where it is noisier.
func match(a, b outline) fit {
	var products [2*slack + 1]float32
	for i := range a {
		x, y := &a[i], &b[i]
		if weight := min(x.weight, y.weight); weight > 0 {
			for k := range products {
				products[k] += weight * filter.Dot(x.body(0), y.body(k-slack))
			}
		}
	}
	best := slack
	for k, p := range products {
		if p > products[best] {
			best = k
		}
	}
	product, f := products[best], fit{shift: float32(best - slack)}
	if !(product > 0) {
		return fit{}
	}
	if best > 0 && best < 2*slack {
		offset := filter.Vertex(products[best-1], product, products[best+1])
		f.shift += offset
		product += (products[best+1] - products[best-1]) * offset / 4
	}
	var powerA, powerB float32
	for i := range a {
		x, y := &a[i], &b[i]
		weight := min(x.weight, y.weight)
		powerA += weight * filter.Dot(x.body(0), x.body(0))
		powerB += weight * filter.Dot(y.body(best-slack), y.body(best-slack))
	}
	f.correlation, f.likeness = product/filter.Sqrt(powerA*powerB), 2*product/(powerA+powerB)
	return f
}
