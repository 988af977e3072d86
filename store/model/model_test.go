package model

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"holterm/analysis"
)

func skipWholeModel(t *testing.T) {
	if testing.Short() {
		t.Skip("encodes and parses the whole built-in model")
	}
}

func TestAModelComesBackAsItWasSaved(t *testing.T) {
	skipWholeModel(t)
	path := filepath.Join(t.TempDir(), "m.json")
	if err := Save(path, analysis.BuiltinModel(), false); err != nil {
		t.Fatal(err)
	}
	loaded, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	saved, _ := os.ReadFile(path)
	if again, err := loaded.Encode(); err != nil || !bytes.Equal(again, saved) {
		t.Errorf("the loaded model differs: %v", err)
	}
	if err := Save(path, loaded, false); err == nil || !strings.Contains(err.Error(), "--force") {
		t.Errorf("saving over a model gave %v", err)
	}
	if err := Save(path, loaded, true); err != nil {
		t.Error(err)
	}
}

func TestOnlyAModelIsEverReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "100.hea")
	if err := os.WriteFile(path, []byte("100 2 360\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	err := Save(path, analysis.BuiltinModel(), true)
	if kept, _ := os.ReadFile(path); err == nil || string(kept) != "100 2 360\n" {
		t.Errorf("got %v, and %d bytes in the file", err, len(kept))
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	skipWholeModel(t)
	data, err := analysis.BuiltinModel().Encode()
	if err != nil {
		t.Fatal(err)
	}
	good := string(data)
	point := regexp.MustCompile(`"ischemic": \[\s*\[.*?\]`).FindString(good)
	for _, c := range [][2]string{
		{"", "not a holterm model"},
		{`{"format": 1}`, "not a holterm model"},
		{good[:len(good)/2], "cut short"},
		{`{"holterm_model": 3, "verdicts": "new"}`, "update holterm"},
		{`{"holterm_model": 1}`, "damaged"},
		{`{"holterm_model": 1, "verdicts": {}}`, "lacks the park"},
		{strings.Replace(good, point, `"ischemic": [[1,2]`, 1), "2 features"},
		{strings.Replace(good, point, `"ischemic": [[1,2,1e300]`, 1), "larger than"},
	} {
		path := filepath.Join(t.TempDir(), "m.json")
		if err := os.WriteFile(path, []byte(c[0]), 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), c[1]) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("got %v, want an error with %q", err, c[1])
		}
	}
}

func BenchmarkParseModel(b *testing.B) {
	data, _ := analysis.BuiltinModel().Encode()
	for b.Loop() {
		if _, err := analysis.ParseModel(data); err != nil {
			b.Fatal(err)
		}
	}
}
