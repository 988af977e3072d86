package text

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// row is a line of a table with something in it.
type row struct {
	line  int
	cells []string
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) fail(err error) error { return fmt.Errorf("line %d: %w", r.line, err) }

var (
	quoted       = regexp.MustCompile(`"[^"]*"`)
	errorCell    = regexp.MustCompile(`(?m)^#(N/A|[A-Z/0]+[!?])`)
	decimalComma = regexp.MustCompile(`^\s*\d+,\d+([eE][-+]?\d+)?(\s+\S+)?\s*$`)
)

// separatorOf is the one that most lines have, or 0 if few have any.
func separatorOf(text string) (separator rune) {
	const enough = 200
	var lines []string
	for line := range strings.Lines(quoted.ReplaceAllString(text[:min(len(text), 1<<16)], "x")) {
		if line = strings.Trim(line, " \n"); line != "" && line[0] != '#' && len(lines) < enough {
			lines = append(lines, line)
		}
	}
	count := func(has func(string) bool) int {
		return len(slices.DeleteFunc(slices.Clone(lines), func(l string) bool { return !has(l) }))
	}
	most := (len(lines) - 1) / 2
	for _, candidate := range "\t;|," {
		if n := count(func(l string) bool { return strings.ContainsRune(l, candidate) }); n > most {
			separator, most = candidate, n
		}
	}
	if separator == ',' && count(decimalComma.MatchString) == most {
		return 0
	}
	return separator
}

// rowsOf splits a table. Where it has no separator, each line is one cell.
func rowsOf(text string) ([]row, error) {
	// A spreadsheet's error value is no comment.
	reader := csv.NewReader(strings.NewReader(errorCell.ReplaceAllString(text, " $0")))
	reader.Comma, reader.Comment, reader.FieldsPerRecord, reader.LazyQuotes = '\x1f', '#', -1, true
	if separator := separatorOf(text); separator != 0 {
		reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
	}
	var rows []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if line, _ := reader.FieldPos(0); len(cells) > 0 && !strings.HasPrefix(cells[0], "sep=") {
			rows = append(rows, row{line, cells})
		}
	}
}

// header is a table's column names, as "time_s" for "Time (s)".
type header []string

var notInName = regexp.MustCompile(`[^\pL\pN]+`)

func headerOf(r row) header {
	var h header
	for _, cell := range r.cells {
		h = append(h, strings.Trim(notInName.ReplaceAllString(strings.ReplaceAll(strings.ToLower(cell), "µ", "u"), "_"), "_"))
	}
	return h
}

// column is the position of the first of the names that the header has, or -1.
func (h header) column(names ...string) int {
	for _, name := range names {
		if i := slices.Index(h, name); i >= 0 {
			return i
		}
	}
	return -1
}

// splitHeader finds the last row with one of the names, above any that has a number.
func splitHeader(rows []row, names ...string) (header, []row) {
	const longestTitle = 10
	at := -1
	for i, r := range rows[:min(len(rows), longestTitle)] {
		if slices.ContainsFunc(r.cells, func(cell string) bool { return cell != "" && cell[0] >= '0' && cell[0] <= '9' }) && at >= 0 {
			break
		}
		if headerOf(r).column(names...) >= 0 && !strings.ContainsAny(r.cells[0], "0123456789") {
			at = i
		}
	}
	if at < 0 {
		return nil, rows
	}
	return headerOf(rows[at]), slices.DeleteFunc(rows[at+1:], func(again row) bool { return slices.Equal(again.cells, rows[at].cells) })
}

// number takes a decimal point or comma. Of a cell that has both, the first groups digits.
func number(cell string) (float64, error) {
	plain := strings.ReplaceAll(cell, "'", "")
	if comma, point := strings.LastIndexByte(plain, ','), strings.LastIndexByte(plain, '.'); comma >= 0 && point > comma {
		plain = strings.ReplaceAll(plain, ",", "")
	} else if comma >= 0 {
		plain = strings.Replace(strings.ReplaceAll(plain, ".", ""), ",", ".", 1)
	}
	v, err := strconv.ParseFloat(plain, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	return v, nil
}

func isMissing(cell string) bool {
	return slices.Contains([]string{"", "-", "na", "n/a", "nan", "null", "none"}, strings.ToLower(cell))
}

var elapsedForm = regexp.MustCompile(`^\+?(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)$`)

// seconds reads a number, or minutes and seconds, or hours, minutes and seconds.
func seconds(cell string) (float64, error) {
	m := elapsedForm.FindStringSubmatch(cell)
	if m == nil {
		return number(cell)
	}
	hours, _ := strconv.ParseFloat("0"+m[1], 64)
	minutes, _ := strconv.ParseFloat(m[2], 64)
	rest, err := number(m[3])
	return 3600*hours + 60*minutes + rest, err
}
