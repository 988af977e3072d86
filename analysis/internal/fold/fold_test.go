package fold

import (
	"slices"
	"strings"
	"testing"
)

func TestNoPatientIsOnBothSides(t *testing.T) {
	cases := []string{"a", "b", "a", "c", "d", "b"}
	folds := Deal(cases, func(patient string) string { return patient }, 3)
	seen, err := Answers(cases, folds,
		func(training []string) (string, error) { return strings.Join(training, ""), nil },
		func(model, _ string) string { return model })
	if want := []string{"bcb", "aacd", "bcb", "abadb", "bcb", "aacd"}; err != nil || !slices.Equal(seen, want) {
		t.Errorf("the cases were judged by models of %v, want %v (error %v)", seen, want, err)
	}
}
