package verdict

import (
	"maps"
	"slices"
	"strconv"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
)

// ClassSize is the most points in a class of a training set: enough for a dozen
// features, and few enough to refit while a key is held down.
const ClassSize = 300

// Balance makes compact training sets with classes of one size, in which every
// patient counts about the same. Rate-related episodes belong to neither class.
func Balance(recordings []Examples) Sets {
	type classes struct{ ischemic, normal feature.Points }
	byPatient := map[string]classes{}
	for _, x := range recordings {
		c := byPatient[x.Patient]
		for _, e := range x.Episodes {
			if e.Class != ecg.RateRelated {
				c.ischemic.Add(e.Points)
			}
		}
		c.normal.Add(x.Normal)
		byPatient[x.Patient] = c
	}
	var sets Sets
	for family := range sets {
		var ischemic, normal [][][]float64
		for _, patient := range slices.Sorted(maps.Keys(byPatient)) {
			ischemic = append(ischemic, byPatient[patient].ischemic[family])
			normal = append(normal, byPatient[patient].normal[family])
		}
		size := min(ClassSize, len(slices.Concat(ischemic...)), len(slices.Concat(normal...)))
		sets[family] = Set{Ischemic: shareOut(ischemic, size), Normal: shareOut(normal, size)}
	}
	return sets
}

// shareOut takes size points in all, as equally from each patient as their numbers allow.
func shareOut(patients [][][]float64, size int) [][]float64 {
	var picked [][]float64
	for each := 1; len(picked) < size; each++ {
		picked = picked[:0]
		for _, points := range patients {
			picked = append(picked, Spread(points, each)...)
		}
	}
	picked = Spread(picked, size)
	for i, point := range picked {
		picked[i] = rounded(point)
	}
	return picked
}

// rounded keeps three digits and no more than three decimals. That is finer than
// the measurement, and hides the last bits in which processors differ.
func rounded(point []float64) []float64 {
	short := make([]float64, len(point))
	for i, v := range point {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'f', 3, 64), 64)
		if v != 0 { // never −0
			short[i] = v
		}
	}
	return short
}
