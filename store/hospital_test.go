package store_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/testdata/need"
)

func signalValues(t testing.TB, rec *store.Recording, name string) []float64 {
	t.Helper()
	i := slices.IndexFunc(rec.Signals, func(s store.Signal) bool { return strings.EqualFold(s.Name, name) })
	if i < 0 {
		t.Fatalf("no signal %s in %+v", name, rec.Signals)
	}
	values := make([]float64, rec.Signals[i].Samples)
	if err := rec.ReadSignal(values, ecg.Lead(i), 0); err != nil {
		t.Fatal(err)
	}
	return values
}

func TestEveryExpectedHospitalLead(t *testing.T) {
	opened := map[string]*store.Recording{}
	for _, row := range rows(t, "formats/expected_hospital.tsv") {
		path, o := need.Shared(t, "formats/"+row[0]), store.Options{}
		if row[2] == "not stated" {
			if _, err := store.Open(path, o); err == nil || !strings.Contains(err.Error(), "--rate") {
				t.Errorf("%s gives %v with no rate", row[0], err)
			}
			o, row[2] = store.Options{RateHz: 360, Unit: store.Millivolt}, "360"
		}
		if opened[path] == nil {
			opened[path] = open(t, path, o)
		}
		t.Run(row[0]+"#"+row[1], func(t *testing.T) {
			rec := opened[path]
			values := signalValues(t, rec, strings.Fields(strings.TrimPrefix(row[1], "Lead "))[0])
			if float64(len(values)) != number(t, row[3]) || rec.Layout().RateHz != number(t, row[2]) {
				t.Fatalf("got %d samples at %v Hz", len(values), rec.Layout().RateHz)
			}
			millivolts := map[string]float64{"mV": 1, "uV": 1e-3}[rec.Signals[0].Unit]
			for i, want := range strings.Split(row[4], ",") {
				if got := values[i] * millivolts; !(math.Abs(got-number(t, want)) < 1e-5) {
					t.Errorf("sample %d is %v mV, want %s", i, got, want)
				}
			}
			var total float64
			for _, v := range values {
				total += v * millivolts
			}
			if !(math.Abs(total-number(t, row[5])) < 1e-3) {
				t.Errorf("the sum is %v mV, want %s", total, row[5])
			}
		})
	}
}

func TestHospitalFilesDescribeThemselves(t *testing.T) {
	const clark = "Clark|SBJ-123|M|49|2002-11-22 09:10:00|12"
	for path, want := range map[string]struct{ about, comment string }{
		"scp/ecgtoolkit_example.scp":   {clark, "ELI250"},
		"dicom/ecgtoolkit_example.dcm": {clark, ""},
		"aecg/hl7_example.xml":         {clark, "felt dizzy"},
		"dicom/mortara_anonymous.dcm":  {"Person Test|000001|F|42|2013-01-25 10:59:19|12", "RITMO SINUSALE"},
		"philips/sierra_103.xml":       {"|9999|M|50|2011-12-01 07:27:34|12", "Inferior infarct, acute"},
		"philips/sierra_104.xml":       {"|9999|F|38|2008-12-23 19:44:46|12", "calibration pulse"},
		"aecg/philips_converted.xml":   {"|9999|F|38|2008-12-23 19:44:46|12", "calibration pulse"},
		"muse/braveheart_1.xml":        {"|||0|0001-01-01 00:00:00|12", "Derived from I and II: III, aVR, aVL, aVF"},
		"mat/ecgkit_example.mat":       {"|||0|2001-01-01 00:00:00|8", ""},
	} {
		rec := open(t, need.Shared(t, "formats/"+path), store.Options{})
		person := ecg.PersonOf(rec)
		about := fmt.Sprintf("%s|%s|%s|%d|%s|%d", rec.Patient.Name, rec.Patient.ID, person.Sex, person.AgeYears, rec.Start.Format(time.DateTime), len(rec.Layout().Channels))
		if about != want.about || !strings.Contains(strings.Join(rec.Comments, "\n"), want.comment) || len(rec.Warnings) > 0 {
			t.Errorf("%s gives %s, %q and %q; want %v", path, about, rec.Comments, rec.Warnings, want)
		}
		if lead := readAll(t, rec)[0]; slices.ContainsFunc(lead, isNaN) != (want.comment == "calibration pulse" || strings.Contains(path, "103")) {
			t.Errorf("%s is invalid from sample %d on", path, slices.IndexFunc(lead, isNaN))
		}
	}
}

func analyze(t *testing.T, rec *store.Recording) *analysis.Result {
	t.Helper()
	result, err := analysis.Analyze(t.Context(), analysis.Request{Source: rec, Params: analysis.Defaults()})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func expectSameFindings(t *testing.T, got, want *analysis.Result) {
	t.Helper()
	// Sums over leads in another order round otherwise.
	alike := func(a, b ecg.Beat) bool {
		return a.Kind == b.Kind && max((a.Onset-b.Onset).Abs(), (a.Peak-b.Peak).Abs(), (a.Offset-b.Offset).Abs(), (a.TEnd-b.TEnd).Abs()) < time.Microsecond
	}
	if len(want.Beats) < 8 || !slices.EqualFunc(got.Beats, want.Beats, alike) {
		t.Errorf("the beats are\n%v, want\n%v", got.Beats, want.Beats)
	}
	if got.Infarction == nil || want.Infarction == nil || got.Infarction.Pattern != want.Infarction.Pattern || math.Abs(got.Infarction.Score-want.Infarction.Score) > 1e-4 {
		t.Errorf("the infarction finding is %+v, want %+v", got.Infarction, want.Infarction)
	}
}

func TestOneECGGivesTheSameFindingsInEachFormat(t *testing.T) {
	findings := func(path string) *analysis.Result {
		return analyze(t, open(t, need.Shared(t, "formats/"+path), store.Options{}))
	}
	want := findings("aecg/hl7_example.xml")
	expectSameFindings(t, findings("scp/ecgtoolkit_example.scp"), want)
	expectSameFindings(t, findings("dicom/ecgtoolkit_example.dcm"), want)
}
