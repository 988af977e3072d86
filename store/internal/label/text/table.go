package text

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"holterm/analysis/ecg"
)

// The names of a column of beat times, by its unit.
var (
	inSeconds      = []string{"peak_s", "time_s", "t_s", "seconds", "time_sec"}
	inMilliseconds = []string{"peak_ms", "time_ms", "t_ms", "ms"}
	inSamples      = []string{"sample", "samples", "sample_number", "peak_sample"}
	inAnyUnit      = []string{"time", "times", "t", "peak", "peaks", "beat", "beats", "r_peak", "r_peaks", "rpeaks", "ecg_r_peaks"}
	timeNames      = slices.Concat(inSeconds, inMilliseconds, inSamples, inAnyUnit)
)

const adviceOnUnits = "name the column time_s, time_ms or sample"

func readTable(text string, rec Recording) (*ecg.Labels, error) {
	rows, err := rowsOf(text)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) > 1 }) {
		for i, r := range rows {
			if headerOf(r).column(timeNames...) < 0 {
				rows[i].cells = strings.Fields(r.cells[0])
			}
		}
	}
	h, rows := splitHeader(rows, append([]string{"start_s"}, timeNames...)...)
	if h == nil {
		if h, rows, err = asList(rows); err != nil {
			return nil, err
		}
	}
	if h.column("value", "heart_rate_bpm") >= 0 {
		return nil, errors.New("it holds samples or trends, not beats or episodes")
	}
	if rows, err = rec.ownRows(h, rows); err != nil {
		return nil, err
	}
	t := table{header: h, collector: &collector{rec: rec}}
	if h.column("start_s") >= 0 {
		return &t.Labels, t.readSpans(rows)
	}
	return &t.Labels, t.readBeats(rows)
}

// asList takes rows with no header for times in order, each with or without a class.
func asList(rows []row) (header, []row, error) {
	if len(rows) == 1 && len(rows[0].cells) > 1 {
		if _, err := number(rows[0].cells[1]); err == nil {
			line := rows[0]
			rows = nil
			for _, cell := range line.cells {
				rows = append(rows, row{line.line, []string{cell}})
			}
		}
	}
	if isNumbered(rows) {
		return nil, nil, rows[0].fail(fmt.Errorf("%s could be a time, or a row's number and a time; %s", rows[0].cells[0], adviceOnUnits))
	}
	last := 0.0
	for i, r := range rows {
		switch at, err := seconds(r.cells[0]); {
		case err != nil && i == 0, len(r.cells) > 2:
			return nil, nil, r.fail(errors.New("it names no column that is known; beats need time_s, time_ms or sample, and episodes start_s and end_s"))
		case err != nil:
			return nil, nil, r.fail(err)
		case at < last:
			return nil, nil, r.fail(fmt.Errorf("%s comes before the time above it; put them in order, or %s", r.cells[0], adviceOnUnits))
		default:
			last = at
		}
	}
	return header{"time", "class"}, rows, nil
}

// isNumbered reports whether rows such as "0,77" and "1,370" count up on both sides of their comma.
func isNumbered(rows []row) bool {
	var last [2]int
	for i, r := range rows {
		var now [2]int
		if _, err := fmt.Sscanf(r.cells[0], "%d,%d", &now[0], &now[1]); err != nil || i > 0 && (now[0] != last[0]+1 || now[1] <= last[1]) {
			return false
		}
		last = now
	}
	return len(rows) > 2
}

func (rec Recording) ownRows(h header, rows []row) ([]row, error) {
	column := h.column("record")
	var names []string
	for _, r := range rows {
		names = append(names, r.cell(column))
	}
	name, err := rec.ours(names)
	return slices.DeleteFunc(rows, func(r row) bool { return r.cell(column) != name }), err
}

type table struct {
	header
	*collector
}

// item reads the columns that have an item's names.
func (t table) item(r row) (item, error) {
	it := item{Kind: r.cell(t.column("kind")), Class: r.cell(t.column("class", "symbol", "label", "type")), Review: r.cell(t.column("review"))}
	if len(r.cells) > len(t.header) {
		return it, fmt.Errorf("it has %d cells under %d names", len(r.cells), len(t.header))
	}
	var lead *float64
	for _, field := range []struct {
		name  string
		value **float64
	}{
		{"lead", &lead}, {"start_s", &it.Start}, {"end_s", &it.End}, {"peak_s", &it.Peak}, {"peak_uv", &it.Deviation},
		{"onset_s", &it.Onset}, {"offset_s", &it.Offset}, {"t_peak_s", &it.TPeak}, {"t_end_s", &it.TEnd},
	} {
		if cell := r.cell(t.column(field.name)); !isMissing(cell) {
			v, err := seconds(cell)
			if err != nil {
				return it, fmt.Errorf("%s: %w", field.name, err)
			}
			*field.value = &v
		}
	}
	if lead != nil {
		it.Lead = ecg.Lead(min(*lead, math.MaxInt16))
	}
	return it, nil
}

func (t table) readSpans(rows []row) error {
	add := t.episode
	if t.column("kind", "rate_bpm") >= 0 {
		add = t.event
	}
	for _, r := range rows {
		it, err := t.item(r)
		if isNearMiss := strings.EqualFold(r.cell(t.column("possible")), "true"); isNearMiss && !strings.EqualFold(it.Review, "accepted") {
			continue
		}
		if err == nil {
			err = add(it)
		}
		if err != nil {
			return r.fail(err)
		}
	}
	return nil
}

func (t table) readBeats(rows []row) error {
	column := t.column(timeNames...)
	values := make([]float64, len(rows))
	for i, r := range rows {
		var err error
		if values[i], err = seconds(r.cell(column)); err != nil {
			return r.fail(err)
		}
	}
	perSecond, err := t.unit(t.header[column], values)
	if err != nil {
		return err
	}
	for i, r := range rows {
		it, err := t.item(r)
		if it.Peak = new(values[i] / perSecond); err == nil {
			err = t.beat(it)
		}
		if err != nil && slices.Contains(inAnyUnit, t.header[column]) && *it.Peak > t.rec.Length.Seconds() {
			err = fmt.Errorf("%w, and %s", err, adviceOnUnits)
		}
		if err != nil {
			return r.fail(err)
		}
	}
	return nil
}

// unit is how many of a column's units make a second. With none named, whole
// numbers are sample numbers unless no heart could beat so fast.
func (t table) unit(name string, values []float64) (float64, error) {
	const shortestRRSeconds = 0.1
	sorted := slices.Sorted(slices.Values(values))
	steps := []float64{math.Inf(1)}
	if len(sorted) > 1 {
		steps = nil
		for i := range len(sorted) - 1 {
			steps = append(steps, sorted[i+1]-sorted[i])
		}
		slices.Sort(steps)
	}
	step, perSecond := steps[len(steps)/2], 1.0
	whole := !slices.ContainsFunc(values, func(v float64) bool { return v != math.Round(v) })
	switch {
	case slices.Contains(inMilliseconds, name):
		perSecond = 1000
	case slices.Contains(inSamples, name) && !whole:
		return 0, errors.New("its sample numbers are not whole; write them with no mark between the digits")
	case slices.Contains(inSamples, name), slices.Contains(inAnyUnit, name) && whole && len(values) > 1 && step >= shortestRRSeconds*t.rec.FrameRateHz:
		perSecond = t.rec.FrameRateHz
	}
	if step/perSecond < shortestRRSeconds {
		return 0, fmt.Errorf("its times are %.3g s apart, too close for beats; %s", step/perSecond, adviceOnUnits)
	}
	return perSecond, nil
}
