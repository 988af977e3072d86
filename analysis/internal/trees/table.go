package trees

import (
	"math"
	"slices"
	"strconv"
)

// bins is the most steps that a feature is cut into.
const bins = 64

// Table is rows of features, each cut at its quantiles. Any number of forests
// can be fitted on one, at the same time.
type Table struct {
	rows    int
	columns [][]uint8   // the number of edges that each value is above
	edges   [][]float32 // of each column, rising
}

// NewTable takes equally long rows. NaN counts as lower than any number.
func NewTable(rows [][]float32) *Table {
	t := &Table{rows: len(rows)}
	if len(rows) == 0 {
		return t
	}
	for feature := range rows[0] {
		edges, column := edgesOf(rows, feature), make([]uint8, len(rows))
		for i, row := range rows {
			bin, _ := slices.BinarySearch(edges, row[feature])
			column[i] = uint8(bin)
		}
		t.columns, t.edges = append(t.columns, column), append(t.edges, edges)
	}
	return t
}

func edgesOf(rows [][]float32, feature int) []float32 {
	const enough = 4096
	var values []float32
	for i := 0; i < len(rows); i += 1 + len(rows)/enough {
		v := rows[i][feature]
		if math.IsNaN(float64(v)) {
			v = -math.MaxFloat32
		}
		values = append(values, min(max(v, -1e30), 1e30))
	}
	slices.Sort(values)
	edges := []float32{short(float64(values[0]))}
	for k := 1; k < bins-1; k++ {
		edges = append(edges, short(float64(values[k*len(values)/(bins-1)])))
	}
	return slices.Compact(edges)
}

// short keeps three digits, for a small file.
func short(v float64) float32 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 32)
	return float32(rounded)
}
