package infarct

import (
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// contiguous are the leads that look at neighbouring parts of a wall.
var contiguous = [][2]int{
	{leadI, leadAVL}, {leadII, leadAVF}, {leadIII, leadAVF}, {leadII, leadIII},
	{leadV1, leadV2}, {leadV2, leadV3}, {leadV3, leadV4}, {leadV4, leadV5}, {leadV5, leadV6},
}

// inPairs lists the leads that have something in common with a contiguous one.
func inPairs(has func(lead int) bool) (leads []int) {
	for _, pair := range contiguous {
		if has(pair[0]) && has(pair[1]) {
			leads = append(leads, pair[:]...)
		}
	}
	slices.Sort(leads)
	return slices.Compact(leads)
}

// Explain completes a verdict with its age and, if it lacks one, its territory, and says what else the leads show.
func (r *Reading) Explain(v ecg.Infarction, person ecg.Person) (ecg.Infarction, *ecg.TwelveLeads) {
	found := &ecg.TwelveLeads{Unjudged: r.Obstacle, Signs: []ecg.Sign{}, Measurements: r.measurements()}
	var limits thresholds
	limits, found.Thresholds = thresholdsFor(person)
	for _, s := range r.strips {
		found.JudgedS += s.seconds
		if e := r.elevation(s, limits); e != nil && r.Obstacle == "" && (found.Elevation == nil || total(e) > total(found.Elevation)) {
			found.Elevation = e
		}
	}
	if !v.Pattern {
		return v, found
	}
	scarred := func(lead int) bool { return r.usually(lead, (*typical).scar).Wave != "" }
	if v.Territory == 0 {
		for _, lead := range inPairs(scarred) {
			v.Territory |= ecg.TerritoryOf(leadNames[lead])
		}
	}
	var q, unsettled bool
	for lead, name := range leadNames {
		if ecg.TerritoryOf(name)&v.Territory == 0 {
			continue
		}
		scar, strain := r.usually(lead, (*typical).scar), r.usually(lead, (*typical).strain)
		found.Signs = append(found.Signs, slices.DeleteFunc([]ecg.Sign{scar, strain}, func(s ecg.Sign) bool { return s.Wave == "" })...)
		// In III and V1 alone, Q waves and inverted T waves are normal.
		telling := lead != leadIII && lead != leadV1
		q = q || telling && (scar.Wave == ecg.QWave || scar.Wave == ecg.QSComplex)
		unsettled = unsettled || telling && strain.Wave != "" || slices.ContainsFunc(r.strips, func(s strip) bool { return s.beat.raised(lead, limits) })
	}
	v.Old = q && !unsettled && found.Elevation == nil
	found.Territory, found.Old = v.Territory, v.Old
	return v, found
}

// usually is the sign that a lead has in most strips, or none.
func (r *Reading) usually(lead int, find func(*typical, int) (ecg.Wave, float64)) ecg.Sign {
	sizes := map[ecg.Wave][]float64{}
	for _, s := range r.strips {
		wave, uv := find(s.beat, lead)
		if sizes[wave] = append(sizes[wave], uv); 2*len(sizes[wave]) > len(r.strips) {
			return ecg.Sign{Lead: r.lead(lead), Name: leadNames[lead], Wave: wave, Size: ecg.Microvolts(math.Round(filter.Middle(sizes[wave])))}
		}
	}
	return ecg.Sign{}
}

func (r *Reading) lead(standard int) ecg.Lead {
	layout := r.of.Source.Layout()
	positions, _ := findLeads(layout)
	return layout.Channels[positions[standard]].Lead
}

// scar finds a Q wave by the Fourth Universal Definition, or a lost R wave.
func (t *typical) scar(lead int) (ecg.Wave, float64) {
	const leastRUV = 40
	c, septal := t.qrs(lead), lead == leadV2 || lead == leadV3
	switch {
	case c.q <= -100 && c.highest < leastRUV:
		return ecg.QSComplex, c.q
	case c.q <= -100 && c.qMS >= 30 || septal && c.q <= -40 && c.qMS > 20:
		return ecg.QWave, c.q
	case lead == leadV2 && c.highest < 100 || (lead == leadV3 || lead == leadV4) && c.highest < 200:
		return ecg.SmallR, c.highest
	}
	return "", 0
}

// strain finds an inverted T wave or a depressed ST segment.
func (t *typical) strain(lead int) (ecg.Wave, float64) {
	if wave := min(t.repolarisation(lead, 0.5, 0.65), t.repolarisation(lead, 0.65, 0.8)); wave <= -100 {
		return ecg.InvertedT, wave
	}
	if level := t.repolarisation(lead, 0.1, 0.25); level <= -50 {
		return ecg.STDepression, level
	}
	return "", 0
}

// thresholds are those of ST elevation at the J point, in µV.
type thresholds [leadCount]float64

// thresholdsFor follows the Fourth Universal Definition (Thygesen et al. 2018). For what
// is not known it takes the middle threshold.
func thresholdsFor(p ecg.Person) (limits thresholds, whose string) {
	septal := 200.0
	switch {
	case p.Sex == ecg.Female:
		septal, whose = 150, "women"
	case p.Sex != ecg.Male:
		whose = "men of 40 and over, as the sex is unknown"
	case p.AgeYears == 0:
		whose = "men of 40 and over, as the age is unknown"
	case p.AgeYears < 40:
		septal, whose = 250, "men under 40"
	default:
		whose = "men of 40 and over"
	}
	copy(limits[:], slices.Repeat([]float64{100}, leadCount))
	limits[leadV2], limits[leadV3] = septal, septal
	return limits, whose
}

// raised also asks that most of the elevation lasts 40 ms, which the tail of a QRS complex does not.
func (t *typical) raised(lead int, limits thresholds) bool {
	x := t.leads[lead]
	return valueAt(x, t.Offset) >= limits[lead] && valueAt(x, t.Offset+40/sampleMS) >= 0.75*limits[lead]
}

func (r *Reading) elevation(s strip, limits thresholds) *ecg.Elevation {
	t := s.beat
	leads := inPairs(func(lead int) bool { return t.raised(lead, limits) })
	if len(leads) == 0 {
		return nil
	}
	// Sokolow and Lyon's voltage.
	voltage := max(t.qrs(leadV5).highest, t.qrs(leadV6).highest) - t.qrs(leadV1).lowest
	e := &ecg.Elevation{StartS: s.span.Start.Seconds(), HighVoltage: voltage >= 3500}
	for _, lead := range leads {
		e.Territory |= ecg.TerritoryOf(leadNames[lead])
		e.Leads = append(e.Leads, ecg.RaisedLead{Lead: r.lead(lead), Name: leadNames[lead],
			Level: ecg.Microvolts(math.Round(valueAt(t.leads[lead], t.Offset))), Threshold: ecg.Microvolts(limits[lead])})
	}
	return e
}

func total(e *ecg.Elevation) (sum ecg.Microvolts) {
	for _, l := range e.Leads {
		sum += l.Level
	}
	return sum
}
