package episode

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/st"
)

// Recording is what references and shifts are found from.
type Recording struct {
	Courses []st.Course
	// Conductions says which was measured at each step. It may be nil if there is only one.
	Conductions []st.Conduction
	HeartRate   ecg.Series[ecg.BPM]
	Corrections ecg.Corrections
}

// Leads gives each lead's trend, and the shifts in order. Each conduction has a
// reference of its own, so a change of conduction is a shift and no deviation.
func (p Protocol) Leads(ctx context.Context, r Recording, plan block.Plan) (leads []Lead, shifts []ecg.Shift, err error) {
	r.Conductions = r.withoutRemovedChanges()
	found := make([][]ecg.Shift, len(r.Courses))
	leads = make([]Lead, len(r.Courses))
	for k, c := range r.present() {
		courses := r.only(c)
		own := Shifts(courses, r.HeartRate)
		err := plan.For(ctx, len(courses), func(i int) {
			found[i] = append(found[i], own[i]...)
			lead := p.Trend(courses[i], r.HeartRate, corrected(own[i], courses[i], r.Corrections), r.Corrections.References)
			if k == 0 {
				lead.Level = r.Courses[i].Level
				leads[i] = lead
			} else {
				leads[i].take(lead, r.Conductions, c)
			}
		})
		if err != nil {
			return nil, nil, err
		}
	}
	for i, lead := range leads {
		shifts = append(shifts, corrected(append(found[i], r.changesOfConduction(lead.Trend)...), r.Courses[i], r.Corrections)...)
	}
	slices.SortStableFunc(shifts, func(a, b ecg.Shift) int { return cmp.Compare(a.Time, b.Time) })
	return leads, shifts, nil
}

// present lists the conductions that were measured, and at least one.
func (r Recording) present() (present []st.Conduction) {
	for _, c := range r.Conductions {
		if !slices.Contains(present, c) {
			present = append(present, c)
		}
	}
	if present == nil {
		return []st.Conduction{0}
	}
	return present
}

// only returns the courses with no level outside one conduction.
func (r Recording) only(c st.Conduction) []st.Course {
	courses := slices.Clone(r.Courses)
	for k := 0; r.Conductions != nil && k < len(courses); k++ {
		level := slices.Clone(courses[k].Level.Values)
		for i, at := range r.Conductions {
			if at != c {
				level[i] = ecg.Microvolts(math.NaN())
			}
		}
		courses[k].Level.Values = level
	}
	return courses
}

// take lays one conduction's reference and deviation over the lead's.
func (l *Lead) take(other Lead, conductions []st.Conduction, c st.Conduction) {
	for i, at := range conductions {
		if at == c {
			l.Reference.Values[i], l.Deviation.Values[i] = other.Reference.Values[i], other.Deviation.Values[i]
		}
	}
	l.changes = ecg.Union(append(l.changes, other.changes...))
}

// changesOfConduction lists as shifts those that last for a window, and move the reference.
func (r Recording) changesOfConduction(trend ecg.Trend) (shifts []ecg.Shift) {
	last := -1 // the last step of the last conduction that lasted
	for first, end := 0, 0; first < len(r.Conductions); first = end {
		for end < len(r.Conductions) && r.Conductions[end] == r.Conductions[first] {
			end++
		}
		if trend.Level.Time(end-first) < window {
			continue
		}
		if last >= 0 && r.Conductions[last] != r.Conductions[first] {
			if step := trend.Reference.Values[first] - trend.Reference.Values[last]; magnitude(step) >= minStep {
				shifts = append(shifts, ecg.Shift{Lead: trend.Lead, Time: trend.Level.Time(first), Step: step})
			}
		}
		last = end - 1
	}
	return shifts
}

// withoutRemovedChanges makes one of the two conductions that meet at a shift that a reviewer removed.
func (r Recording) withoutRemovedChanges() []st.Conduction {
	conductions := slices.Clone(r.Conductions)
	for _, gone := range r.Corrections.RemovedShifts {
		for i := 1; i < len(conductions); i++ {
			old, now := conductions[i-1], conductions[i]
			if old == now || (time.Duration(i)*st.Step-gone.Time).Abs() > sameShift {
				continue
			}
			for k, c := range conductions {
				if c == now {
					conductions[k] = old
				}
			}
		}
	}
	return conductions
}
