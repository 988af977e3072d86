package corpus

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"holterm/analysis"
)

// tableName is the file that gives the patient, the diagnosis or both of the
// recordings in its folder and below.
const tableName = "labels.csv"

const byteOrderMark = "\ufeff"

type row struct {
	patient   string
	diagnosis analysis.Diagnosis
}

// tables holds the rows of each folder's table, by record.
type tables map[string]map[string]row

// apply fills in e from the nearest table that lists it, looking up as far as top.
func (t tables) apply(e *entry, top string) error {
	for folder := filepath.Dir(e.path); ; folder = filepath.Dir(folder) {
		if _, ok := t[folder]; !ok {
			rows, err := readTable(filepath.Join(folder, tableName))
			if err != nil {
				return err
			}
			t[folder] = rows
		}
		if r, ok := t[folder][e.Name]; ok {
			e.Database = filepath.Base(absolute(folder))
			if r.patient != "" {
				e.owner = r.patient
			}
			if r.diagnosis != "" {
				e.Diagnosis = r.diagnosis
			}
			return nil
		}
		if folder == filepath.Clean(top) || folder == filepath.Dir(folder) {
			return nil
		}
	}
}

// readTable gives no rows for a file that does not exist.
func readTable(path string) (map[string]row, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fileError(path, err)
	}
	text := strings.TrimPrefix(string(data), byteOrderMark)
	reader := csv.NewReader(strings.NewReader(text))
	if header, _, _ := strings.Cut(text, "\n"); strings.Contains(header, ";") {
		reader.Comma = ';'
	}
	lines, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	cell := func(line []string, column string) string {
		i := slices.IndexFunc(lines[0], func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), column) })
		if i < 0 {
			return ""
		}
		return strings.TrimSpace(line[i])
	}
	if len(lines) == 0 || cell(lines[0], "record") == "" {
		return nil, fmt.Errorf("%s: the first line must name the columns: record, and patient or label", path)
	}
	rows := map[string]row{}
	for i, line := range lines[1:] {
		r := row{patient: cell(line, "patient")}
		switch label := cell(line, "label"); strings.ToLower(label) {
		case "":
		case "mi", string(analysis.Infarcted):
			r.diagnosis = analysis.Infarcted
		case string(analysis.Control):
			r.diagnosis = analysis.Control
		default:
			return nil, fmt.Errorf("%s: line %d: the label %q is not mi, infarction, control or empty", path, i+2, label)
		}
		rows[filepath.Base(cell(line, "record"))] = r
	}
	return rows, nil
}

// admittedFor reads the diagnosis from a header of the PTB Diagnostic ECG Database.
func admittedFor(comments []string) analysis.Diagnosis {
	for _, comment := range comments {
		switch strings.ToLower(strings.TrimSpace(comment)) {
		case "reason for admission: myocardial infarction":
			return analysis.Infarcted
		case "reason for admission: healthy control":
			return analysis.Control
		}
	}
	return ""
}
