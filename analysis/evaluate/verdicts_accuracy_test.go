package evaluate_test

import (
	"testing"

	"holterm/analysis"
	"holterm/analysis/evaluate"
	"holterm/store/corpus"
	"holterm/testdata/need"
)

// holdsVerdictFloors runs a request on the real recordings of some databases. Both Se and
// Sp must reach the floor of each "method database".
func holdsVerdictFloors(t *testing.T, req evaluate.Request, floors map[string]float64, databases ...string) {
	t.Helper()
	if testing.Short() {
		t.Skip("analyses whole databases")
	}
	paths := []string{need.Shared(t, "data/annotations")} // whose headers say which patients the databases share
	for _, database := range databases {
		paths = append(paths, need.Shared(t, "data/"+database))
	}
	cases, _, err := corpus.Load(t.Context(), paths, corpus.Options{})
	if err != nil {
		t.Fatal(err)
	}
	req.Study = analysis.Study{Cases: cases, Params: analysis.Defaults()}
	rows, err := evaluate.Run(t.Context(), req)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		name := row.Method + " " + row.Database
		t.Logf("%s: Se %.3f, Sp %.3f", name, row.Sensitivity.Value, row.Specificity.Value)
		if floor, ok := floors[name]; ok && !(row.Sensitivity.Value >= floor && row.Specificity.Value >= floor) {
			t.Errorf("%s is below %.2f", name, floor)
		}
		delete(floors, name)
	}
	if len(floors) > 0 {
		t.Errorf("no rows for %v", floors)
	}
}

func TestThePapersProtocolsHoldTheirFloors(t *testing.T) {
	holdsVerdictFloors(t, evaluate.Request{Methods: []string{"kde", "svm", "ann", "fan"}, Only: evaluate.Paper},
		map[string]float64{"kde edb": 0.92, "svm edb": 0.92, "ann edb": 0.92, "fan edb": 0.93}, "edb")
}

// The European floor is lower because 19 episodes stand behind it: each is 0.05 of Se.
func TestTheDefaultFittedAt50HzHoldsOnOtherPatientsAndAt250Hz(t *testing.T) {
	holdsVerdictFloors(t, evaluate.Request{Methods: []string{"combined"}, Only: evaluate.HeldOut, FitOn: "ltst50"},
		map[string]float64{"combined edb+ltst50": 0.85, "combined ltst50": 0.85, "combined edb": 0.80}, "edb", "ltst50")
}
