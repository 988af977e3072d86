package corpus

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// tableName is the file that gives the patient, the diagnosis or both of the
// recordings in its folder and below.
const tableName = "labels.csv"

// rhythmsName is a table of the same kind, for the rhythms of short strips.
const rhythmsName = "rhythms.csv"

const byteOrderMark = "\ufeff"

type row struct {
	patient   string
	diagnosis analysis.Diagnosis
	territory ecg.Territory
	located   bool
	rhythm    analysis.StripRhythm
}

// tables holds the rows of each table, by its path and the record.
type tables map[string]map[string]row

// apply fills in e from the nearest table of each name that lists it, looking up as far as top.
func (t tables) apply(e *entry, top string) error {
	if ptbxlRecord.MatchString(e.Name) {
		if err := t.applyNamed(ptbxlName, e, filepath.Join(e.path, "..", "..", "..")); err != nil {
			return err
		}
	}
	return cmp.Or(t.applyNamed(tableName, e, top), t.applyNamed(rhythmsName, e, top))
}

func (t tables) applyNamed(name string, e *entry, top string) error {
	for folder := filepath.Dir(e.path); ; folder = filepath.Join(folder, "..") {
		path := filepath.Join(folder, name)
		if _, ok := t[path]; !ok {
			rows, err := readTable(path)
			if err != nil {
				return err
			}
			t[path] = rows
		}
		if r, ok := t[path][e.Name]; ok {
			e.Database = ecg.Printable(filepath.Base(absolute(folder)))
			if r.diagnosis != "" {
				e.Territory, e.Located = r.territory, r.located
			}
			e.owner, e.Diagnosis, e.Rhythm = cmp.Or(r.patient, e.owner), cmp.Or(r.diagnosis, e.Diagnosis), cmp.Or(r.rhythm, e.Rhythm)
			return nil
		}
		if full := absolute(folder); full == absolute(top) || full == filepath.Dir(full) {
			return nil
		}
	}
}

// sheet is a CSV file whose first line names its columns.
type sheet struct {
	path    string
	columns []string
	lines   [][]string
}

func (s sheet) index(column string) int {
	return slices.IndexFunc(s.columns, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), column) })
}

func (s sheet) has(column string) bool { return s.index(column) >= 0 }

func (s sheet) cell(line []string, column string) string {
	if i := s.index(column); i >= 0 {
		return strings.TrimSpace(line[i])
	}
	return ""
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
	s := sheet{path: path}
	if s.lines, err = reader.ReadAll(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(s.lines) > 0 {
		s.columns, s.lines = s.lines[0], s.lines[1:]
	}
	if filepath.Base(path) == ptbxlName {
		return ptbxlRows(s)
	}
	return ownRows(s)
}

func ownRows(s sheet) (map[string]row, error) {
	path, cell := s.path, s.cell
	if !s.has("record") {
		return nil, fmt.Errorf("%s: the first line must name the columns: record, and patient, label or rhythm", path)
	}
	rows := map[string]row{}
	for i, line := range s.lines {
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
		// In a table of diagnoses, a column of that name may hold anything.
		if filepath.Base(path) == rhythmsName {
			r.rhythm = analysis.StripRhythm(strings.ToLower(cell(line, "rhythm")))
		}
		if !slices.Contains([]analysis.StripRhythm{"", analysis.StripNormal, analysis.StripFibrillation, analysis.StripOther, analysis.StripNoisy}, r.rhythm) {
			return nil, fmt.Errorf("%s: line %d: the rhythm %q is not normal, af, other, noisy or empty", path, i+2, r.rhythm)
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
