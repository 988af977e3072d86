package corpus

import (
	"os"
	"regexp"
	"strings"
)

// The conventions of PhysioNet's databases.
var (
	patientFolder = regexp.MustCompile(`(?i)^(?:patient|subject)[-_]?\d+$`)
	// An excerpt is named for its record and its starting second.
	excerptName = regexp.MustCompile(`^(.*\d)_\d+$`)
	// The last digit of a Long-Term ST record counts one subject's recordings.
	longTermName = regexp.MustCompile(`^(s\d{4})\d$`)
	// A header may name a record of the same recording in another database.
	otherRecord = regexp.MustCompile(`\(record (\w+)\)`)
)

// published lists the records of one patient: in the European ST-T Database (Taddei et
// al. 1992), and between it and the Long-Term one (Jager et al. 2003). It decides folds, never findings.
const published = `e0118 e0119 e0121 e0122
e0123 e0124 e0125 e0126 s20301
e0129 e0133 s20311
e0136 e0139
e0147 e0148
e0154 e0155
e0162 e0163 s20181
e0103 s20151
e0104 s20291
e0105 s20161
e0113 s20021
e0127 s20171
e0603 s20581
e0604 s20591`

// stem is the part of a record's name that stands for its patient.
func stem(name string) string {
	return longTermName.ReplaceAllString(excerptName.ReplaceAllString(name, "$1"), "$1")
}

// namePatients sets each entry's Patient. Where a rule errs it mostly joins two
// people, which can only lower a figure for patients held out.
func namePatients(entries []*entry, patientsFile string) error {
	same := kinship{}
	key := func(e *entry) string {
		if e.owner != "" {
			return e.Database + "/" + e.owner
		}
		return stem(e.Name)
	}
	byName, byHistory := map[string]string{}, map[string]string{}
	for _, e := range entries {
		if other, twice := byName[e.Name]; twice && ptbxlRecord.MatchString(e.Name) {
			same.join(other, key(e))
		}
		byName[e.Name] = key(e)
	}
	named := func(name string) string {
		if k, ok := byName[name]; ok {
			return k
		}
		return stem(name)
	}
	for _, e := range entries {
		for _, match := range otherRecord.FindAllStringSubmatch(strings.Join(e.comments, " "), -1) {
			// The Long-Term headers also cite a pilot database, whose names look like their own.
			if !longTermName.MatchString(match[1]) {
				same.join(key(e), named(match[1]))
			}
		}
		if h := history(e.comments); h != "" && e.owner == "" {
			if first, ok := byHistory[h]; ok {
				same.join(first, key(e))
			}
			byHistory[h] = key(e)
		}
	}
	if patientsFile != "" {
		data, err := os.ReadFile(patientsFile)
		if err != nil {
			return fileError(patientsFile, err)
		}
		same.joinLines(strings.TrimPrefix(string(data), byteOrderMark), named)
	}
	same.joinLines(published, named)
	for _, e := range entries {
		e.Patient = same.eldest(key(e))
	}
	return nil
}

// history is a header's clinical notes, if they start with the age and say enough
// to tell people apart. The European database repeats them for each of a patient's records.
func history(comments []string) string {
	const leastLines = 4
	var notes []string
	for _, comment := range comments {
		if comment = strings.TrimSpace(comment); !strings.HasPrefix(comment, "Excerpt of") {
			notes = append(notes, comment)
		}
	}
	if len(notes) < leastLines || !strings.HasPrefix(notes[0], "Age:") {
		return ""
	}
	return strings.Join(notes, "\n")
}

// kinship joins names into sets. It maps a name to an earlier one of its set.
type kinship map[string]string

func (k kinship) eldest(name string) string {
	for k[name] != "" {
		name = k[name]
	}
	return name
}

func (k kinship) join(a, b string) {
	if a, b = k.eldest(a), k.eldest(b); a != b {
		k[max(a, b)] = min(a, b)
	}
}

// joinLines joins the names on each line of a text, by the keys that they stand for.
func (k kinship) joinLines(text string, key func(name string) string) {
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		names := strings.Fields(strings.ReplaceAll(line, ",", " "))
		for _, name := range names {
			k.join(key(names[0]), key(name))
		}
	}
}
