package episode

import (
	"cmp"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

// A shift is told from an episode's onset by three things. Ischemia builds up
// over a minute or more, while a change of posture or conduction is over in
// seconds and then holds. It changes the QRS complex at the same moment. And it
// needs no rise in heart rate.
const (
	minStep ecg.Microvolts = Threshold
	// The smaller of the near and far steps must be this share of the larger.
	minSettled = 0.75
	// A change of shape is the distance between two QRS outlines over their size.
	postureChange, conductionChange         = 0.15, 0.5
	maxRateChange                   ecg.BPM = 12
	// The less the QRS complex explains a step, the longer it must hold.
	conductionHold, postureHold, unexplainedHold = 90 * time.Second, 2 * time.Minute, 15 * time.Minute
	// window is the time over which a plateau's level is checked.
	window = 30 * time.Second
	// Three in four episodes of the Long-Term ST Database are shorter than this.
	longEpisode = 10 * time.Minute
)

var (
	// The levels are compared this far to each side of the step: just outside
	// the 16 s average that blurs it, and again after it has had time to settle.
	nearStep = ecg.Span{Start: 8 * time.Second, End: 20 * time.Second}
	farStep  = ecg.Span{Start: 40 * time.Second, End: 80 * time.Second}
)

// Shifts finds the sudden, lasting steps of each course. Posture and conduction
// act on all leads at once, so a shift that is clear in one lead counts in each
// other lead that steps with it, however unsteady that is afterwards.
func Shifts(courses []st.Course, rate ecg.Series[ecg.BPM]) [][]ecg.Shift {
	var times []time.Duration
	sums := make([]running, len(courses))
	for index, course := range courses {
		sums[index] = newRunning(course.Level)
	}
	for index, course := range courses {
		times = append(times, clearShifts(course.Level, sums, index, courses, rate)...)
	}
	slices.Sort(times)
	shifts := make([][]ecg.Shift, len(courses))
	for index, course := range courses {
		last := -farStep.End
		for _, t := range times {
			step := sums[index].step(t, farStep)
			if magnitude(step) >= minStep && sums[index].step(t, nearStep)/step > 0.5 && t-last >= farStep.End {
				shifts[index], last = append(shifts[index], ecg.Shift{Lead: course.Lead, Time: t, Step: step}), t
			}
		}
	}
	return shifts
}

// clearShifts returns the times of the shifts that one lead's level shows by
// itself. A change of QRS shape in any of the courses counts as evidence.
func clearShifts(level ecg.Series[ecg.Microvolts], all []running, index int, courses []st.Course, rate ecg.Series[ecg.BPM]) (times []time.Duration) {
	sums := all[index]
	var lastShift time.Duration
	for i := 0; i < len(level.Values); i++ {
		if !(magnitude(sums.step(level.Time(i), nearStep)) >= minStep) {
			continue
		}
		// The step lies where the difference across it is largest.
		best, sign := i, sums.step(level.Time(i), nearStep)
		tight := ecg.Span{Start: level.Step, End: nearStep.End}
		for ; i < len(level.Values) && sums.step(level.Time(i), nearStep)*sign >= minStep*magnitude(sign); i++ {
			if sums.step(level.Time(i), tight)*sign > sums.step(level.Time(best), tight)*sign {
				best = i
			}
		}
		t := level.Time(best)
		if step, ok := settledStep(sums, t); ok && isShift(courses, all, sums, rate, t, step) && !returns(sums, lastShift, t, step) {
			times, lastShift = append(times, t), t
		}
	}
	return times
}

// settledStep is the step at t, if it is as large at once as a minute later.
func settledStep(sums running, t time.Duration) (ecg.Microvolts, bool) {
	near, far := sums.step(t, nearStep), sums.step(t, farStep)
	ratio := float64(near / far)
	return far, magnitude(far) >= minStep && ratio >= minSettled && ratio <= 1/minSettled
}

func isShift(courses []st.Course, all []running, sums running, rate ecg.Series[ecg.BPM], t time.Duration, step ecg.Microvolts) bool {
	var change float64
	var large bool
	for i, course := range courses {
		own := all[i].step(t, farStep)
		change, large = max(change, shapeChange(course, t, own)), large || magnitude(own) >= largeChange
	}
	if change >= conductionChange {
		return holds(sums, t, step, conductionHold) // bundle branch block often comes with a faster rate
	}
	before, after := sides(t, ecg.Span{Start: nearStep.Start, End: farStep.End})
	if math.Abs(float64(Mean(rate.In(after))-Mean(rate.In(before)))) > float64(maxRateChange) {
		return false
	}
	if change >= postureChange {
		return holds(sums, t, step, postureHold)
	}
	// A large step that nothing explains may be an artery closing.
	return !large && holds(sums, t, step, unexplainedHold)
}

// holds reports whether the level keeps to the new side of a step for a time
// or to the end, having kept to the old side as long.
func holds(sums running, t time.Duration, step ecg.Microvolts, lasting time.Duration) bool {
	before, after := sides(t, farStep)
	old, now := sums.mean(before), sums.mean(after)
	for away := nearStep.Start; away < lasting; away += window {
		before, after = sides(t, ecg.Span{Start: away, End: away + window})
		if magnitude(sums.mean(before)-old) > magnitude(step)/3 || magnitude(sums.mean(after)-now) > magnitude(step)/3 {
			return false
		}
	}
	return true
}

// returns reports whether a step only leads back to a level that was left, with
// no shift, some minutes before. That is how a spasm ends.
func returns(sums running, lastShift, t time.Duration, step ecg.Microvolts) bool {
	_, after := sides(t, farStep)
	now := sums.mean(after)
	var recently bool
	var atNew, atOld time.Duration
	for end := t - farStep.Start; end-window > max(lastShift, t-3*longEpisode); end -= window {
		switch away := (now - sums.mean(ecg.Span{Start: end - window, End: end})) / step; {
		case away < 1.0/3:
			atNew, recently = atNew+window, recently || t-end < longEpisode
		case away > 2.0/3:
			atOld += window
		}
	}
	// If the old level was the usual one, what lay at the new one was an episode.
	return recently && atOld < max(atNew, longEpisode/2)
}

// shapeChange is how much a lead's QRS complex changes at t. Only a change that
// is as large at once as a minute later counts: ischemia reshapes it gradually.
// What the ST step itself does to the end of the complex does not count either.
func shapeChange(course st.Course, t time.Duration, step ecg.Microvolts) float64 {
	across := func(window ecg.Span) (difference st.Shape, size float64) {
		before, after := sides(t, window)
		a, b := meanShape(course, before), meanShape(course, after)
		changed := b
		if magnitude(step) >= largeChange {
			changed = b.WithoutStep(a, float32(step))
		}
		for k := range difference {
			difference[k] = changed[k] - a[k]
		}
		return difference, math.Sqrt(max(dot(a, a), dot(b, b)))
	}
	near, size := across(nearStep)
	far, _ := across(farStep)
	// The part that both differences share.
	shared := dot(near, far) / math.Sqrt(max(dot(near, near), dot(far, far)))
	if change := shared / size; change > 0 {
		return change
	}
	return 0
}

func meanShape(course st.Course, span ecg.Span) st.Shape {
	var sum st.Shape
	var count float32
	for i := course.Level.Index(span.Start); i <= course.Level.Index(span.End); i++ {
		if math.IsNaN(float64(course.Level.Values[i])) {
			continue
		}
		count++
		for k, v := range course.Shapes[i] {
			sum[k] += v
		}
	}
	for k := range sum {
		sum[k] /= count
	}
	return sum
}

func dot(a, b st.Shape) (sum float64) {
	for k := range a {
		sum += float64(a[k] * b[k])
	}
	return sum
}

// sides mirrors a window of distances around t.
func sides(t time.Duration, window ecg.Span) (before, after ecg.Span) {
	return ecg.Span{Start: t - window.End, End: t - window.Start}, ecg.Span{Start: t + window.Start, End: t + window.End}
}

// sameShift is how near a reviewer's shift must be to mean one that was found.
const sameShift = 30 * time.Second

// corrected is a lead's shifts with a reviewer's removed and added, in order. An
// added one takes the place of any found there, and has its step measured if it gives none.
func corrected(shifts []ecg.Shift, course st.Course, c ecg.Corrections) []ecg.Shift {
	remove := func(gone ecg.Shift) {
		shifts = slices.DeleteFunc(shifts, func(s ecg.Shift) bool { return s.Lead == gone.Lead && (s.Time-gone.Time).Abs() <= sameShift })
	}
	for _, gone := range c.RemovedShifts {
		remove(gone)
	}
	for _, added := range c.AddedShifts {
		if added.Lead != course.Lead || added.Time <= 0 || added.Time >= course.Level.Time(len(course.Level.Values)) {
			continue
		}
		before, after := sides(added.Time, farStep)
		if step := Mean(course.Level.In(after)) - Mean(course.Level.In(before)); added.Step == 0 && !math.IsNaN(float64(step)) {
			added.Step = step
		}
		remove(added)
		shifts = append(shifts, added)
	}
	slices.SortStableFunc(shifts, func(a, b ecg.Shift) int { return cmp.Compare(a.Time, b.Time) })
	return shifts
}
