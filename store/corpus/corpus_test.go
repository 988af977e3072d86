package corpus

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/testdata/need"
)

var withEpisode = &ecg.Labels{Episodes: []ecg.Episode{{
	Span: ecg.Span{Start: time.Second, End: 3 * time.Second}, Peak: 2 * time.Second, Deviation: -100, Class: ecg.Ischemic,
}}}

var onlyBeats = &ecg.Labels{Beats: []ecg.Beat{{Peak: time.Second}}}

func record(t *testing.T, folder, name string, labels *ecg.Labels, comments ...string) {
	t.Helper()
	path := filepath.Join(folder, name)
	src, _ := ecg.NewMemory(100, []string{"II"}, [][]float32{make([]float32, 400)})
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if _, err := store.WriteRecord(t.Context(), path, src, store.WriteOptions{Labels: labels, Comments: comments}); err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, folder, name, text string) string {
	t.Helper()
	if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(folder, name)
}

// families lists the names of each patient's records.
func families(cases []analysis.Case) []string {
	names := map[string]string{}
	for _, c := range cases {
		names[c.Patient] = strings.TrimSpace(names[c.Patient] + " " + c.Name)
	}
	return slices.Sorted(maps.Values(names))
}

func TestRecordsOfOnePatientAreJoined(t *testing.T) {
	folder := t.TempDir()
	history := []string{"Age: 50  Sex: F", "Angina", "Medications: none", "Recorder type: X"}
	for _, name := range []string{"a/r1_000", "a/r1_900", "a/holter_1", "a/holter_2", "a/s90011", "a/s90012_50", "a/s90021", "a/p", "b/q", "b/x7"} {
		record(t, folder, name, withEpisode)
	}
	record(t, folder, "a/twin1", withEpisode, history...)
	record(t, folder, "a/twin2", withEpisode, history...)
	record(t, folder, "a/long", withEpisode, "An excerpt is in another", "database (record x7).")
	record(t, folder, "c/patient001/visit", nil, "Reason for admission: Myocardial infarction")
	record(t, folder, "c/patient001/later", nil, "Reason for admission: Myocardial infarction")
	record(t, folder, "d/01_1", nil)
	record(t, folder, "d/01_2", nil)
	record(t, folder, "d/deep/02", nil)
	write(t, folder, "d/labels.csv", "\ufeffRecord;Label;Patient\r\n01_1;MI;7\r\n01_2;control;8\r\n02;control;8\r\n")

	cases, warnings, err := Load(t.Context(), []string{filepath.Join(folder, "b"), folder}, Options{PatientsFile: write(t, t.TempDir(), "same", "# known pairs\np, q\n\n")})
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	want := []string{"01_1", "01_2 02", "holter_1", "holter_2", "later visit", "long x7", "p q", "r1_000 r1_900", "s90011 s90012_50", "s90021", "twin1 twin2"}
	if got := families(cases); !slices.Equal(got, want) {
		t.Errorf("got patients %q, want %q", got, want)
	}
	for _, c := range cases {
		want := map[string]analysis.Diagnosis{"visit": analysis.Infarcted, "later": analysis.Infarcted, "01_1": analysis.Infarcted, "01_2": analysis.Control, "02": analysis.Control}[c.Name]
		if c.Diagnosis != want || len(c.Database) != 1 {
			t.Errorf("%s: got %q in %q, want %q", c.Name, c.Diagnosis, c.Database, want)
		}
	}
}

func TestWhatIsLeftOutIsNamed(t *testing.T) {
	folder := t.TempDir()
	record(t, folder, "st/ill", withEpisode)
	record(t, folder, "st/well", onlyBeats)
	record(t, folder, "st/unread", nil)
	record(t, folder, "arrhythmia/beats", onlyBeats)
	write(t, folder, "st/lost.hea", "lost 1 250 1000\nlost.dat 212 200 12 0 0 0 0 II\n")
	cases, warnings, err := Load(t.Context(), []string{folder}, Options{})
	if got := families(cases); err != nil || !slices.Equal(got, []string{"ill", "well"}) {
		t.Errorf("got %q and %v", got, err)
	}
	if len(warnings) != 2 || !strings.Contains(warnings[0], "lost") || !strings.Contains(warnings[1], "2 of 5") {
		t.Errorf("got warnings %q", warnings)
	}
	if _, _, err := Load(t.Context(), []string{filepath.Join(folder, "arrhythmia")}, Options{}); err == nil {
		t.Error("a folder without ST annotations gave no error")
	}
	for text, want := range map[string]string{"record,label\nill,maybe\n": "line 2", "name,label\n": "first line", "": "first line", "record,label\nill\n": "line 2"} {
		write(t, folder, "st/labels.csv", text)
		if _, _, err := Load(t.Context(), []string{folder}, Options{}); err == nil || !strings.Contains(err.Error(), "labels.csv") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func TestBeatsAndRhythmsAreListedOnRequest(t *testing.T) {
	folder := t.TempDir()
	record(t, folder, "arrhythmia/beats", onlyBeats)
	record(t, folder, "strips/one", nil)
	record(t, folder, "strips/unread", nil)
	write(t, folder, "strips/rhythms.csv", "record,rhythm\none,AF\n")
	cases, _, err := Load(t.Context(), []string{folder}, Options{Rhythms: true})
	if err != nil || len(cases) != 2 || !cases[0].HasBeats || cases[0].Labels != nil || cases[1].Rhythm != analysis.StripFibrillation {
		t.Fatalf("got %+v and %v", cases, err)
	}
	if labels, err := cases[0].Annotations(); err != nil || len(labels.Beats) != 1 {
		t.Errorf("got %+v and %v", labels, err)
	}
	write(t, folder, "strips/rhythms.csv", "record,rhythm\none,waltz\n")
	if _, _, err := Load(t.Context(), []string{folder}, Options{}); err == nil || !strings.Contains(err.Error(), "rhythms.csv: line 2") {
		t.Errorf("got %v", err)
	}
}

func TestThePublicDatabasesSharePatients(t *testing.T) {
	if testing.Short() {
		t.Skip("reads every header")
	}
	cases, _, err := Load(t.Context(), []string{need.Shared(t, "data/edb"), need.Shared(t, "data/ltst50")}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	patient := map[string]string{}
	for _, c := range cases {
		record, _, _ := strings.Cut(c.Name, "_")
		patient[record] = c.Patient
	}
	for _, pair := range [][2]string{{"s20151", "e0103"}, {"s20291", "e0104"}, {"s20311", "e0129"}, {"s20591", "e0604"}, {"s20271", "s20274"}, {"e0121", "e0122"}} {
		if patient[pair[0]] == "" || patient[pair[0]] != patient[pair[1]] {
			t.Errorf("%s are not one patient", pair)
		}
	}
	if got := len(families(cases)); got != 55 {
		t.Errorf("got %d patients, want 55: 19 and 40, of whom 4 are in both", got)
	}
}

func TestThePublishedCountsOfPatients(t *testing.T) {
	for folder, want := range map[string]int{"edb": 79, "ltstdb": 80} {
		entries, err := findEntries(t.Context(), []string{need.Shared(t, "data/annotations/"+folder)}, Options{})
		if err != nil || namePatients(entries, "") != nil {
			t.Fatal(err)
		}
		patients := map[string]bool{}
		for _, e := range entries {
			patients[e.Patient] = true
		}
		if len(patients) != want {
			t.Errorf("%s has %d patients, want %d", folder, len(patients), want)
		}
	}
}

func TestPTBXLAsPublished(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "xl")
	for _, name := range []string{"100/00000/00001_lr", "500/00000/00001_hr", "100/00000/00002_lr", "500/01000/01003_hr"} {
		record(t, folder, "records"+name, nil)
	}
	const columns = "ecg_id,patient_id,report,scp_codes,filename_lr,filename_hr\n"
	write(t, folder, ptbxlName, columns+`1,7.0,"a; b","{'IMI': 15.0, 'SR': 0.0}",records100/00000/00001_lr,records500/00000/00001_hr
2,8.0,,"{'CLBBB': 100.0}",records100/00000/00002_lr,records500/00000/00002_hr
1003,7.0,,"{'INJAS': 100.0}",records100/01000/01003_lr,records500/01000/01003_hr
`)
	for path, want := range map[string][]string{"": {"00001_lr 01003_hr", "00002_lr"}, "records500": {"00001_hr 01003_hr"}} {
		cases, warnings, err := Load(t.Context(), []string{filepath.Join(folder, path)}, Options{})
		if got := families(cases); err != nil || warnings != nil || !slices.Equal(got, want) {
			t.Errorf("got %q, %q and %v, want %q", got, warnings, err, want)
		}
		for _, c := range cases {
			if c.Database != "xl" || (c.Diagnosis == analysis.Control) != (c.Name == "00002_lr") {
				t.Errorf("%s: %q in %q", c.Name, c.Diagnosis, c.Database)
			}
		}
	}
	for text, want := range map[string]string{"ecg_id\n1\n": "patient_id", "": "patient_id", columns + "1,7,,,a,b\n": "line 2"} {
		write(t, folder, ptbxlName, text)
		if _, _, err := Load(t.Context(), []string{folder}, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func TestTheProtocolChoosesTheReference(t *testing.T) {
	folder := t.TempDir()
	record(t, folder, "r", withEpisode)
	record(t, folder, "two", &ecg.Labels{Episodes: []ecg.Episode{
		{Span: ecg.Span{End: time.Second}, Peak: time.Second / 2, Deviation: -80, Class: ecg.Ischemic},
		{Span: ecg.Span{Start: 2 * time.Second, End: 3 * time.Second}, Peak: 5 * time.Second / 2, Deviation: -120, Class: ecg.Ischemic},
	}})
	for from, to := range map[string]string{"r.atr": "r.stb", "two.atr": "r.sta"} {
		if err := os.Rename(filepath.Join(folder, from), filepath.Join(folder, to)); err != nil {
			t.Fatal(err)
		}
	}
	for protocol, want := range map[analysis.Protocol]struct {
		annotator          string
		episodes, warnings int
	}{"A": {"sta", 2, 0}, "B": {"stb", 1, 0}, "C": {"sta", 2, 1}} {
		cases, warnings, err := Load(t.Context(), []string{filepath.Join(folder, "r")}, Options{Protocol: protocol})
		if err != nil || cases[0].Annotator != want.annotator || len(cases[0].Labels.Episodes) != want.episodes || len(warnings) != want.warnings {
			t.Errorf("protocol %s: got %+v, %q and %v", protocol, cases, warnings, err)
		}
	}
}
