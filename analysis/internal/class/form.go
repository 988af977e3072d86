package class

import (
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/shape"
)

// A form's ticks are counted from the beat's peak.
const (
	tick                 = shape.Tick
	firstTick, formTicks = -48, 104

	qrsFrom, qrsTicks = -11, 24
	// slack is how many ticks two forms may be slid to fit each other.
	slack = 5
)

// form is a beat, or the mean of some, from its P wave to its T wave in each lead.
type form []trace

// trace holds slopes rather than levels, so that neither the baseline nor a
// raised or sunken ST segment counts as shape.
type trace struct {
	slopes [formTicks]float32 // µV over two ticks
	weight float32            // the inverse variance of what is no part of the shape; 0 for a damaged lead
	base   float32            // the level before the complex
	whole  bool               // no sample near the complex is missing
	noise  float32            // the mean square slope at its quietest
}

func (t *trace) window(from, ticks int) []float32 { return t.slopes[from-firstTick:][:ticks] }

func (t *trace) qrs(shift int) []float32 { return t.window(qrsFrom+shift, qrsTicks) }

// products are a·b, a·a and b·b.
type products struct{ ab, aa, bb float32 }

func productsOf(a, b []float32) products {
	return products{filter.Dot(a, b), filter.Dot(a, a), filter.Dot(b, b)}
}

func (p *products) add(weight float32, o products) {
	p.ab, p.aa, p.bb = p.ab+weight*o.ab, p.aa+weight*o.aa, p.bb+weight*o.bb
}

// tiny keeps a quotient finite.
const tiny = 1e-20

// correlation ignores size. likeness is lower when sizes differ.
func (p products) correlation() float32 {
	return p.ab / (filter.Sqrt(p.aa)*filter.Sqrt(p.bb) + tiny)
}

func (p products) likeness() float32 { return 2 * p.ab / (p.aa + p.bb + tiny) }

// distance is the square of the length of a−b.
func (p products) distance() float32 { return max(p.aa+p.bb-2*p.ab, 0) }

// fit is how well one QRS complex fits another.
type fit struct {
	shift    int // how many ticks later the second lies
	likeness float32
}

// match slides b's QRS complex along a's to where they fit best. A lead counts
// as much as it does in the form where it is noisier.
func match(a, b form) fit {
	var sums, one [2*slack + 1]float32
	for i := range a {
		weight := min(a[i].weight, b[i].weight)
		filter.Slide(one[:], a[i].qrs(0), b[i].window(qrsFrom-slack, qrsTicks+2*slack))
		for k, v := range &one {
			sums[k] += weight * v
		}
	}
	best := slack
	for k, v := range &sums {
		if v > sums[best] {
			best = k
		}
	}
	p := products{ab: sums[best]}
	if best > 0 && best < 2*slack {
		p.ab += (sums[best+1] - sums[best-1]) * filter.Vertex(sums[best-1], p.ab, sums[best+1]) / 4
	}
	for i := range a {
		weight, x, y := min(a[i].weight, b[i].weight), a[i].qrs(0), b[i].qrs(best-slack)
		p.aa, p.bb = p.aa+weight*filter.Dot(x, x), p.bb+weight*filter.Dot(y, y)
		// A delta wave is too gentle to count among the slopes, so its whole rise does.
		u, v := rise(x), rise(y)
		p.add(weight*0.5, products{u * v, u * u, v * v})
	}
	return fit{best - slack, min(p.likeness(), 1)}
}

// rise is how far a lead climbs from 90 to 30 ms before the peak.
func rise(qrs []float32) float32 {
	s := (*[8]float32)(qrs)
	return s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7]))
}

// over sums the products of the leads over a window of a, and of b so much later.
func over(a, b form, from, ticks, shift int) (sum products) {
	for i := range a {
		sum.add(min(a[i].weight, b[i].weight), productsOf(a[i].window(from, ticks), b[i].window(from+shift, ticks)))
	}
	return sum
}

// blend makes f, the mean of count beats, the mean with more beats of another
// form too. In each lead a form counts by how clean it is there.
func (f form) blend(count int, other form, more, shift int) {
	for i := range f {
		mean, one := &f[i], &other[i]
		added := one.weight * float32(more)
		total := mean.weight*float32(count) + added
		mean.weight = total / float32(count+more)
		if added == 0 {
			continue
		}
		share := added / total
		mean.noise += share * (one.noise - mean.noise)
		to, from := mean.slopes[max(-shift, 0):], one.slopes[max(shift, 0):]
		filter.AddDifference(to[:min(len(to), len(from))], share, from, to)
	}
}

// whole reports whether any lead shows all of the QRS complex.
func (f form) whole() bool {
	for i := range f {
		if f[i].weight > 0 && f[i].whole {
			return true
		}
	}
	return false
}

// build is what a QRS complex is like by itself.
type build struct {
	onset, offset int     // ticks
	spread        float32 // of its steep parts, in ticks
	sharpness     float32 // its bends over its slopes
}

func (b build) width() float32 { return float32(b.offset - b.onset) }

func (f form) build() build {
	const reach, steep, gap = 20, 0.04, 4
	var powers [2*reach + 1]float32
	var bends float32
	for i := range f {
		slopes := f[i].window(-reach, len(powers))
		for k, v := range slopes {
			powers[k] += f[i].weight * v * v
		}
		bends += f[i].weight * productsOf(f[i].qrs(0), f[i].qrs(1)).distance()
	}
	var sum, first, second float32
	top := reach
	for k := reach - 14; k <= reach+14; k++ {
		p, t := powers[k], float32(k-reach)
		sum, first, second = sum+p, first+p*t, second+p*t*t
		if p > powers[top] && max(k-reach, reach-k) <= 8 {
			top = k
		}
	}
	edge := func(step int) int {
		last := top
		for k := top; k >= 0 && k < len(powers) && (k-last)*step <= gap; k += step {
			if powers[k] > steep*powers[top] {
				last = k
			}
		}
		return last - reach
	}
	sum += tiny
	return build{edge(-1), edge(1) + 1, filter.Sqrt(max(second/sum-first/sum*first/sum, 1)), filter.Sqrt(bends/sum) + 0.01}
}
