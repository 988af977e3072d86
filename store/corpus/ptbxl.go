package corpus

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// ptbxlName is PTB-XL's own table. It lies two folders above the records.
const ptbxlName = "ptbxl_database.csv"

// PTB-XL has each recording twice: at a low and at a high rate.
var ptbxlRecord = regexp.MustCompile(`^(\d{5})_[lh]r$`)

// infarctStatements are those of the diagnostic class MI. As in the database's own
// benchmark, one counts whatever its likelihood.
var infarctStatements = map[string]ecg.Territory{
	"AMI": ecg.Anterior, "ASMI": ecg.Anterior, "INJAS": ecg.Anterior,
	"IMI": ecg.Inferior, "IPMI": ecg.Inferior, "INJIN": ecg.Inferior,
	"LMI": ecg.Lateral, "INJLA": ecg.Lateral, "PMI": 0,
	"ALMI": ecg.Anterior | ecg.Lateral, "INJAL": ecg.Anterior | ecg.Lateral,
	"ILMI": ecg.Inferior | ecg.Lateral, "IPLMI": ecg.Inferior | ecg.Lateral, "INJIL": ecg.Inferior | ecg.Lateral,
}

// ptbxlRows calls every recording without an infarct a control, whatever else it shows.
func ptbxlRows(s sheet) (map[string]row, error) {
	for _, column := range []string{"patient_id", "scp_codes", "filename_lr", "filename_hr"} {
		if !s.has(column) {
			return nil, fmt.Errorf("%s: the column %s is missing; use the file as PTB-XL publishes it", s.path, column)
		}
	}
	rows := map[string]row{}
	for i, line := range s.lines {
		r, statements := row{patient: strings.TrimSuffix(s.cell(line, "patient_id"), ".0"), diagnosis: analysis.Control}, s.cell(line, "scp_codes")
		if r.patient == "" || !strings.HasPrefix(statements, "{") || !strings.HasSuffix(statements, "}") {
			return nil, fmt.Errorf("%s: line %d lacks its patient_id or scp_codes; use the file as PTB-XL publishes it", s.path, i+2)
		}
		for word := range strings.FieldsFuncSeq(statements, func(c rune) bool { return c == '\'' || c == '"' }) {
			if territory, found := infarctStatements[word]; found {
				r.diagnosis, r.territory, r.located = analysis.Infarcted, r.territory|territory, true
			}
		}
		rows[filepath.Base(s.cell(line, "filename_lr"))], rows[filepath.Base(s.cell(line, "filename_hr"))] = r, r
	}
	return rows, nil
}

// withoutSecondCopies drops a PTB-XL recording at the high rate if it is there at the low one too.
func withoutSecondCopies(entries []*entry) []*entry {
	low := map[string]bool{}
	for _, e := range entries {
		if number, ok := strings.CutSuffix(e.Name, "_lr"); ok && ptbxlRecord.MatchString(e.Name) && e.unusable == nil {
			low[e.Database+"/"+number+"_hr"] = true
		}
	}
	return slices.DeleteFunc(entries, func(e *entry) bool { return low[e.Database+"/"+e.Name] })
}
