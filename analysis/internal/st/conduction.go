package st

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// Ischemia and posture reshape the QRS complex over many beats, and a change of
// conduction does so from one beat to the next. So each conduction's outline follows
// its beats however far they drift, and only a jump leads to another. Templates
// cannot serve: they part beats that drifted apart, and join those that a delta wave parts.
const (
	// A jump is at least this share of the outline's size.
	minJump = 0.12
	// A new conduction shows runBeats alike on each side of its jump.
	runBeats = 5
	// It moves the ST level by minStepUV within maxJumpTime, or the QRS width by minWidening.
	minStepUV   = 100
	maxJumpTime = 10 * time.Second
	minWidening = 25 * time.Millisecond
	// An outline takes this share of each of its beats.
	following       = 1.0 / 8
	mostConductions = 12
)

// Conduction numbers one way in which a recording's beats are conducted, from 0.
type Conduction uint8

// outline is a beat in every channel: its QRS shape and then its ST level, with NaN first in a channel that cannot be read.
type outline [][levelAt + 1]float32

const levelAt = len(shapeTimes)

func (r *Readings) outlineOf(i int, into outline) outline {
	for channel := range into {
		reading, o := &r.leads[channel][i], &into[channel]
		for k := range levelAt {
			o[k] = float32(reading.form[k])
		}
		if o[levelAt] = reading.st - reading.iso; filter.Invalid(reading.iso) {
			o[0] = filter.NaN()
		}
	}
	return into
}

// apart is the squared distance between two outlines, and the squared size of the first, in the channels that both have.
func (o outline) apart(other outline) (distance, size float32) {
	for channel := range o {
		a, b := &o[channel], &other[channel]
		if filter.Invalid(a[0] + b[0]) {
			continue
		}
		for k := range a {
			distance, size = distance+(a[k]-b[k])*(a[k]-b[k]), size+a[k]*a[k]
		}
	}
	return distance, size
}

// like reports whether two outlines are less than a jump apart.
func (o outline) like(other outline) bool {
	distance, size := o.apart(other)
	return distance <= minJump*minJump*size
}

// follow moves an outline a share of the way to another.
func (o outline) follow(other outline, share float32) {
	for channel := range o {
		switch a, b := &o[channel], &other[channel]; {
		case filter.Invalid(a[0]):
			*a = *b
		case !filter.Invalid(b[0]):
			for k := range a {
				a[k] += share * (b[k] - a[k])
			}
		}
	}
}

// tracker follows the conductions through the normal beats.
type tracker struct {
	*Readings
	beats               []ecg.Beat
	normal              []int32 // positions in beats
	known, seeds        []outline
	beat, before, after outline
}

// conductions gives that of each normal beat, and how many there are.
func (r *Readings) conductions(beats []ecg.Beat) (of []Conduction, count int) {
	blank := func() outline { return make(outline, len(r.leads)) }
	t := tracker{Readings: r, beats: beats, normal: make([]int32, 0, len(beats)), beat: blank(), before: blank(), after: blank()}
	for i := range beats {
		if measurable(beats, i) {
			t.normal = append(t.normal, int32(i))
		}
	}
	of = make([]Conduction, len(beats))
	if len(t.normal) == 0 {
		return of, 1
	}
	t.known = []outline{r.outlineOf(int(t.normal[0]), blank())}
	// Jumps that are clear show the conductions. A second pass knows them from the start, and so sees the others.
	if t.pass(of); len(t.seeds) > 0 {
		t.known, t.seeds = t.seeds, nil
		t.pass(of)
		return of, t.mergeAlike(of)
	}
	return of, 1
}

// mergeAlike joins the conductions whose beats are alike on average, and returns how many are left.
func (t *tracker) mergeAlike(of []Conduction) int {
	counts := make([]float32, len(t.known))
	for _, i := range t.normal {
		counts[of[i]]++
		t.known[of[i]].follow(t.outlineOf(int(i), t.beat), 1/counts[of[i]])
	}
	var kept []outline
	merged := make([]Conduction, len(t.known))
	for c, mean := range t.known {
		at := slices.IndexFunc(kept, mean.like)
		if at < 0 {
			at, kept = len(kept), append(kept, mean)
		}
		merged[c] = Conduction(at)
	}
	for i, c := range of {
		of[i] = merged[c]
	}
	return len(kept)
}

func (t *tracker) pass(of []Conduction) {
	own := make(outline, len(t.beat))
	now, _ := t.nearer(t.outlineOf(int(t.normal[0]), own), math.MaxFloat32)
	for n, i := range t.normal {
		if distance, size := t.known[now].apart(t.outlineOf(int(i), own)); distance > minJump*minJump*size {
			if other, found := t.nearer(own, distance/3); found {
				now = other
			} else if len(t.known) < mostConductions && t.jumps(n) {
				t.seed(t.before)
				t.seed(t.after)
				now, t.known = len(t.known), append(t.known, slices.Clone(t.after))
			}
		}
		t.known[now].follow(own, following)
		of[i] = Conduction(now)
	}
}

// seed keeps an outline for the second pass, unless one like it is kept.
func (t *tracker) seed(o outline) {
	if len(t.seeds) < mostConductions && !slices.ContainsFunc(t.seeds, o.like) {
		t.seeds = append(t.seeds, slices.Clone(o))
	}
}

// nearer finds the nearest conduction within a squared distance.
func (t *tracker) nearer(o outline, within float32) (nearest int, found bool) {
	for c, known := range t.known {
		if distance, size := known.apart(o); distance < within && size > 0 {
			nearest, within, found = c, distance, true
		}
	}
	return nearest, found
}

// jumps reports whether a new conduction starts with normal beat n, and leaves its outline in t.after.
func (t *tracker) jumps(n int) bool {
	if n < runBeats || n+runBeats > len(t.normal) {
		return false
	}
	last, first := int(t.normal[n-1]), int(t.normal[n])
	a, b := &t.beats[last], &t.beats[first]
	widened := width(a) > 0 && width(b) > 0 && (width(a)-width(b)).Abs() >= minWidening
	atOnce, size := t.outlineOf(last, t.before).apart(t.outlineOf(first, t.after))
	if atOnce <= minJump*minJump*size || !widened && b.Peak-a.Peak > maxJumpTime {
		return false
	}
	runs := [2][]int32{t.normal[n-runBeats : n], t.normal[n : n+runBeats]}
	spread := max(t.average(runs[0], t.before), t.average(runs[1], t.after))
	if distance, _ := t.before.apart(t.after); distance < 16*spread || 2*atOnce < distance {
		return false
	}
	// What a step of the ST level itself does to the end of the complex is no change of conduction.
	var stepped bool
	for channel, after := range t.after {
		before := t.before[channel]
		step := after[levelAt] - before[levelAt]
		shape := Shape(after[:levelAt]).WithoutStep(Shape(before[:levelAt]), step)
		copy(t.beat[channel][:], shape[:])
		t.beat[channel][levelAt], stepped = before[levelAt], stepped || filter.Abs(step) >= minStepUV
	}
	return (stepped || widened) && !t.before.like(t.beat)
}

// WithoutStep is s less as much of its change from before, after the peak, as a step of the ST level explains.
func (s Shape) WithoutStep(before Shape, stepUV float32) Shape {
	for k := len(s)/2 + 1; k < len(s); k++ {
		s[k] -= min(max(s[k]-before[k], min(stepUV, 0)), max(stepUV, 0))
	}
	return s
}

// average sets mean to that of some beats, and returns their mean squared distance from it.
func (t *tracker) average(run []int32, mean outline) (spread float32) {
	t.outlineOf(int(run[0]), mean)
	for k, i := range run {
		mean.follow(t.outlineOf(int(i), t.beat), 1/float32(k+1))
	}
	for _, i := range run {
		distance, _ := mean.apart(t.outlineOf(int(i), t.beat))
		spread += distance / float32(len(run))
	}
	return spread
}

// width is that of a beat's QRS complex, or 0 if it lacks a mark.
func width(b *ecg.Beat) time.Duration {
	if b.Onset == ecg.Unplaced || b.Offset == ecg.Unplaced {
		return 0
	}
	return b.Offset - b.Onset
}
