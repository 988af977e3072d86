package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/testdata/need"
)

// annotatedFolder writes three simulated patients with an episode each.
func annotatedFolder(t *testing.T) string {
	t.Helper()
	inEmptyFolder(t)
	folder := t.TempDir()
	for i, depth := range []ecg.Microvolts{-180, 220, -260} {
		record, err := simulate.New(simulate.Options{
			Seed: uint64(i), Duration: 6 * time.Minute, RateHz: 100, Leads: 1, Noise: 10,
			Episodes: []ecg.Episode{{Span: ecg.Span{Start: 150 * time.Second, End: 240 * time.Second}, Deviation: depth}},
		})
		if err != nil {
			t.Fatal(err)
		}
		options := store.WriteOptions{Labels: record.Labels(), Comments: []string{"simulated"}}
		if _, err := store.WriteRecord(t.Context(), filepath.Join(folder, fmt.Sprint("own", i)), record, options); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func sameBytes(t *testing.T, a, b string) bool {
	t.Helper()
	first, errA := os.ReadFile(a)
	second, errB := os.ReadFile(b)
	if errA != nil || errB != nil {
		t.Fatal(errA, errB)
	}
	return bytes.Equal(first, second)
}

func TestTrainOnOnesOwnFolder(t *testing.T) {
	skipLongAnalysis(t)
	folder, one, many := annotatedFolder(t), filepath.Join(t.TempDir(), "1.json"), filepath.Join(t.TempDir(), "5.json")
	if out, _ := exits(t, 0, "train", folder, "-o", one, "--jobs", "1"); !strings.Contains(out, "annotated episodes 3, patients 3") {
		t.Errorf("got %q", out)
	}
	if _, errs := exits(t, 1, "train", folder, "-o", one); !strings.Contains(errs, "--force") {
		t.Errorf("got %q", errs)
	}
	exits(t, 0, "train", folder, "-o", many, "--jobs", "5")
	if !sameBytes(t, one, many) {
		t.Error("the model depends on the number of cores")
	}
	score := func(args ...string) float64 {
		out, _ := exits(t, 0, "", append([]string{"analyze", "--json", filepath.Join(folder, "own0")}, args...)...)
		var found struct {
			Episodes []struct {
				Verdicts map[string]struct{ Score float64 }
			}
		}
		if err := json.Unmarshal([]byte(out), &found); err != nil || len(found.Episodes) != 1 {
			t.Fatalf("got %s and %v", out, err)
		}
		return found.Episodes[0].Verdicts["combined"].Score
	}
	if own, builtin := score("--model", one), score(); own <= 0.5 || own == builtin {
		t.Errorf("the episode scores %g with the new model and %g with the built-in one", own, builtin)
	}
}

// builtinRecipes says how each file of analysis/builtin is made.
var builtinRecipes = map[string]struct{ parts, folders string }{
	"st":         {"verdicts,causes,probability", "edb ltst50 annotations"},
	"infarction": {"infarction", "ptb-xl"},
	"rhythm":     {"rhythm", "mitdb svdb cinc2017"},
	"classes":    {"classes", "mitdb svdb edb"},
}

func TestTrainRemakesTheBuiltinModel(t *testing.T) {
	if testing.Short() {
		t.Skip("analyses whole databases")
	}
	if runtime.GOARCH != "amd64" {
		t.Skip("the built-in model is made on amd64, and fused multiply-adds may change a last digit")
	}
	files, err := os.ReadDir(filepath.Join(need.ModuleRoot(t), "analysis", "builtin"))
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		name := strings.TrimSuffix(file.Name(), ".json")
		t.Run(name, func(t *testing.T) {
			recipe, known := builtinRecipes[name]
			if !known {
				t.Fatal("builtinRecipes does not say how it is made")
			}
			path := filepath.Join(t.TempDir(), file.Name())
			args, command := []string{"-o", path, "--jobs", "3", "--part", recipe.parts}, "go run ./cmd/holterm train"
			for folder := range strings.FieldsSeq(recipe.folders) {
				args, command = append(args, need.Shared(t, "data/"+folder)), command+" $HOLTERM_DATA/data/"+folder
			}
			exits(t, 0, "train", args...)
			if !sameBytes(t, path, filepath.Join(need.ModuleRoot(t), "analysis", "builtin", file.Name())) {
				t.Errorf("stale; run: %s --part %s -o analysis/builtin/%s --force", command, recipe.parts, file.Name())
			}
		})
	}
}

func TestTrainOnlySomeParts(t *testing.T) {
	folder, path := annotatedFolder(t), filepath.Join(t.TempDir(), "m.json")
	if _, errs := exits(t, 1, "train", folder, "-o", path, "--part", "infarction"); !strings.Contains(errs, "12-lead") || strings.Contains(errs, "ST episodes") {
		t.Errorf("got %q", errs)
	}
	if out, _ := exits(t, 0, "train", folder, "-o", path, "--part", "verdicts"); !strings.Contains(out, "verdicts:") || strings.Count(out, "\n") != 2 {
		t.Errorf("got %q", out)
	}
}

func TestEvaluate(t *testing.T) {
	folder, settings := annotatedFolder(t), filepath.Join(t.TempDir(), "tuned.toml")
	if err := os.WriteFile(settings, []byte("bandwidth-factor = 0.8\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	args := []string{"evaluate", folder, "--method", "kde", "--classifier", "combined", "--settings", settings, "--json"}
	out, _ := exits(t, 0, "", args...)
	var report struct {
		Format     int
		Parameters map[string]any
		Rows       []struct {
			Method, Protocol   string
			Simulated          bool
			Patients, Detected int
			Specificity        struct{ Value, Low, High float64 }
		}
	}
	if err := json.Unmarshal([]byte(out), &report); err != nil || report.Format != 1 || report.Parameters["bandwidth-factor"] != 0.8 {
		t.Fatalf("got %s and %v", out, err)
	}
	var got []string
	for _, r := range report.Rows {
		got = append(got, r.Method+" "+r.Protocol)
		if s := r.Specificity; !r.Simulated || r.Patients != 3 || r.Detected != 3 || !(0.6 < s.Low && s.Low <= s.Value && s.Value <= s.High) {
			t.Errorf("got %+v", r)
		}
	}
	if want := "kde paper, combined held-out, kde held-out"; strings.Join(got, ", ") != want {
		t.Errorf("got rows %q, want %s", got, want)
	}
	if testing.Short() {
		return
	}
	if again, _ := exits(t, 0, "", append(args, "--jobs", "1")...); again != out {
		t.Error("the figures depend on the number of cores")
	}
	table, _ := exits(t, 0, "evaluate", folder, "--table", "kernel", "--method", "kumar")
	for _, want := range []string{"kumar", "held-out", "triweight", "simulated", "3/3", "0.916/0.916"} {
		if !strings.Contains(table, want) {
			t.Errorf("%q is missing from\n%s", want, table)
		}
	}
	for line := range strings.Lines(table) {
		if len(line) > 100 {
			t.Errorf("this line is %d wide: %s", len(line), line)
		}
	}
}

func TestTrainAndEvaluateRefuseWrongCalls(t *testing.T) {
	empty := t.TempDir()
	for _, c := range []struct {
		status int
		want   string
		args   []string
	}{
		{2, "verdicts", []string{"train", empty, "-o", "m.json", "--part", "oracle"}},
		{2, "-o", []string{"train", empty}},
		{1, "no recording", []string{"train", empty, "-o", filepath.Join(empty, "m.json")}},
		{1, "nowhere", []string{"train", empty, "-o", filepath.Join(empty, "nowhere", "m.json")}},
		{1, "nowhere", []string{"evaluate", filepath.Join(empty, "nowhere")}},
		{2, "kde", []string{"evaluate", empty, "--method", "oracle"}},
		{2, "bandwidth", []string{"evaluate", empty, "--table", "7"}},
		{2, "held-out", []string{"evaluate", empty, "--only", "best"}},
		{2, "own labels", []string{"evaluate", empty, "--train", "reference"}},
	} {
		if _, errs := exits(t, c.status, "", c.args...); !strings.Contains(errs, c.want) || strings.Count(errs, "\n") != 1 {
			t.Errorf("%q: got %q, want one line with %q", c.args, errs, c.want)
		}
	}
}

func TestAUsersModelIsNamedAndKnowsItsParameters(t *testing.T) {
	folder, path := annotatedFolder(t), filepath.Join(t.TempDir(), "clinic.json")
	exits(t, 0, "train --part verdicts --wavelet haar", folder, "-o", path)
	own := filepath.Join(folder, "own0")
	for _, call := range []string{"analyze", "analyze --json", "analyze --train review", "export --what episodes --format json"} {
		out, errs := exits(t, 0, call+" --wavelet haar --svm-c 10", own, "--model", path)
		if !strings.Contains(out, "clinic.json") || !strings.Contains(out, "recordings 3, patients 3") || strings.Contains(out+errs, "other patients") || strings.Contains(errs, "trained with") {
			t.Errorf("%s: got %s and %s", call, out, errs)
		}
	}
	if _, errs := exits(t, 0, "analyze", own, "--model", path); !strings.Contains(errs, "clinic.json was trained with wavelet haar (now daub8)") {
		t.Errorf("got %q", errs)
	}
}
