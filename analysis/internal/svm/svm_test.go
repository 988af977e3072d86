package svm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"holterm/testdata/need"
)

// clouds are two overlapping classes in three dimensions; a third are positive.
func clouds(n int) (points [][]float64, positive []bool) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		p := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		if i%3 == 0 {
			p[0], p[1] = 2*p[0]+2, p[1]+2
		}
		points, positive = append(points, p), append(positive, i%3 == 0)
	}
	return points, positive
}

func fit(t testing.TB, points [][]float64, positive []bool, o Options) *Model {
	t.Helper()
	model, err := Train(t.Context(), points, positive, o)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// libsvm runs svm-train and reads the model that it writes.
func libsvm(t *testing.T, points [][]float64, positive []bool, kernel Kernel, flags string) *Model {
	var text strings.Builder
	for i, p := range points {
		fmt.Fprintf(&text, "%d 1:%v 2:%v 3:%v\n", map[bool]int{true: 1, false: -1}[positive[i]], p[0], p[1], p[2])
	}
	in, out := filepath.Join(t.TempDir(), "points"), filepath.Join(t.TempDir(), "model")
	if err := os.WriteFile(in, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	if said, err := exec.Command(need.Program(t, "svm-train"), append(strings.Fields(flags), in, out)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	written, err := os.ReadFile(out)
	if err != nil {
		t.Fatal(err)
	}
	number := func(field string) float64 {
		x, err := strconv.ParseFloat(field[strings.Index(field, ":")+1:], 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	head, vectors, _ := strings.Cut(string(written), "\nSV\n")
	_, rho, _ := strings.Cut(head, "rho ")
	model := &Model{Kernel: kernel, Bias: -number(strings.Fields(rho)[0])}
	for line := range strings.Lines(vectors) {
		f := strings.Fields(line)
		model.Coefficients = append(model.Coefficients, number(f[0]))
		model.Vectors = append(model.Vectors, []float64{number(f[1]), number(f[2]), number(f[3])})
	}
	return model
}

func agree(t *testing.T, got, want *Model, points [][]float64, within float64) {
	t.Helper()
	for _, p := range points {
		if g, w := got.Decision(p), want.Decision(p); !(math.Abs(g-w) <= within) {
			t.Fatalf("decision at %.2f is %.5f, want %.5f", p, g, w)
		}
	}
}

func TestAgreesWithLibsvm(t *testing.T) {
	points, positive := clouds(300)
	rbf := Kernel{Shape: RBF, Gamma: 0.25}
	for flags, o := range map[string]Options{
		"-t 2 -g 0.25 -c 0.01":                {Kernel: rbf, C: 0.01},
		"-t 2 -g 0.25 -c 1":                   {Kernel: rbf, C: 1},
		"-t 2 -g 0.25 -c 245.5":               {Kernel: rbf, C: 245.5},
		"-t 2 -g 0.25 -c 10 -w1 1.5 -w-1 .75": {Kernel: rbf, C: 10, Weights: Balanced(positive)},
		"-t 3 -g 0.03125 -r -0.5 -c 5":        {Kernel: Kernel{Shape: Sigmoid, Gamma: 0.03125, Offset: -0.5}, C: 5},
	} {
		t.Run(flags, func(t *testing.T) {
			o.Tolerance = 1e-6
			got, want := fit(t, points, positive, o), libsvm(t, points, positive, o.Kernel, flags+" -e 0.000001")
			agree(t, got, want, points, 1e-3)
			if len(got.Vectors) != len(want.Vectors) {
				t.Errorf("%d support vectors, want %d", len(got.Vectors), len(want.Vectors))
			}
			o.Tolerance = 0
			agree(t, fit(t, points, positive, o), want, points, 0.03)
		})
	}
}

// Two points a unit apart have α = 1/(1-K), and the boundary midway.
func TestTwoPointsByHand(t *testing.T) {
	model := fit(t, [][]float64{{0}, {1}}, []bool{false, true}, Options{Kernel: Kernel{Shape: RBF, Gamma: math.Ln2}, C: 100})
	if !slices.Equal(model.Coefficients, []float64{-2, 2}) || math.Abs(model.Decision([]float64{0.5})) > 1e-9 {
		t.Errorf("got %+v", model)
	}
}

func TestWeightIsCopies(t *testing.T) {
	points, positive := clouds(90)
	o := Options{Kernel: Kernel{Shape: RBF, Gamma: 0.3}, C: 2, Tolerance: 1e-6}
	copies := fit(t, slices.Concat(points[:30], points[:60]), slices.Concat(positive[:30], positive[:60]), o)
	for i := range points {
		o.Weights = append(o.Weights, float64(2-i/30))
	}
	agree(t, fit(t, points, positive, o), copies, points, 1e-4)
}

func TestSmallCacheChangesNothing(t *testing.T) {
	points, positive := clouds(100)
	o := Options{Kernel: Kernel{Shape: RBF, Gamma: 0.3}, C: 10}
	whole, small := newSolver(points, positive, o), newSolver(points, positive, o)
	small.gram.freeRows = 2
	if err := errors.Join(whole.solve(t.Context()), small.solve(t.Context())); err != nil || !slices.Equal(whole.all, small.all) {
		t.Errorf("the solutions differ (error %v)", err)
	}
}

func TestRefuses(t *testing.T) {
	good := Options{Kernel: Kernel{Shape: RBF, Gamma: 1}, C: 1}
	two, both := [][]float64{{0}, {1}}, []bool{true, false}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, train := range map[string]func() (*Model, error){
		"nothing":   func() (*Model, error) { return Train(t.Context(), nil, nil, good) },
		"one class": func() (*Model, error) { return Train(t.Context(), two, []bool{true, true}, good) },
		"NaN":       func() (*Model, error) { return Train(t.Context(), [][]float64{{0}, {math.NaN()}}, both, good) },
		"ragged":    func() (*Model, error) { return Train(t.Context(), [][]float64{{0}, {1, 2}}, both, good) },
		"no kernel": func() (*Model, error) { return Train(t.Context(), two, both, Options{C: 1}) },
		"cancelled": func() (*Model, error) { return Train(cancelled, two, both, good) },
	} {
		if _, err := train(); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func BenchmarkTrain(b *testing.B) {
	points, positive := clouds(1000)
	for _, c := range []float64{1, 245.5, 1000} {
		b.Run(fmt.Sprint("C=", c), func(b *testing.B) {
			for b.Loop() {
				fit(b, points, positive, Options{Kernel: Kernel{Shape: RBF, Gamma: 1.0 / 3}, C: c})
			}
		})
	}
}
