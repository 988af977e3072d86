package analysis

import (
	"encoding/json"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
)

// A test of holterm train holds the built-in model, and so these figures, to the data.
func TestTheBuiltinModelsHeldOutFloors(t *testing.T) {
	var builtin *Model
	c := builtin.probability().HeldOut
	if c.AUC < 0.85 || c.Likely < 30 || 10*c.LikelyReal < 7*c.Likely || c.Unlikely < 30 || 100*c.UnlikelyReal > 15*c.Unlikely {
		t.Errorf("the probability: %+v", c)
	}
	if trust, ok := (&Result{Params: Defaults()}).ClassTrust(); !ok || trust.Sensitivity < 0.95 || trust.Specificity < 0.4 {
		t.Errorf("the class: %+v", trust)
	}
}

func TestAModelWithoutTheNewerPartsBorrowsThem(t *testing.T) {
	causes := *(*Model)(nil).causes()
	causes.Second = nil
	data, _ := json.Marshal(modelFile{Format: 1, Causes: &causes})
	model, err := ParseModel(data)
	if err != nil {
		t.Fatal(err)
	}
	record, _ := simulate.New(simulate.Options{Seed: 1, Duration: 10 * time.Minute, Episodes: []ecg.Episode{{Span: ecg.Span{Start: 4 * time.Minute, End: 7 * time.Minute}, Deviation: -200}}})
	r, err := Analyze(t.Context(), Request{Source: record, Params: Defaults(), Model: model, Until: StageCause})
	if err != nil || len(r.Episodes) != 1 || !r.Episodes[0].ClassSure || r.Episodes[0].Likelihood() != ecg.Likely {
		t.Errorf("%+v (%v)", r.Episodes, err)
	}
}
