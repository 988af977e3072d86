package trees

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
)

// ring is yes inside a circle, or where the third feature is missing.
func ring(seed uint64, count int) (rows [][]float32, answers []bool) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range count {
		x, y, z := random.NormFloat64(), random.NormFloat64(), random.NormFloat64()
		if random.IntN(10) == 0 {
			z = math.NaN()
		}
		rows, answers = append(rows, []float32{float32(x), float32(y), float32(z), 7}), append(answers, x*x+y*y < 1 || math.IsNaN(z))
	}
	return rows, answers
}

var usual = Options{Trees: 60, Depth: 4, Rate: 0.2, Ridge: 1, FeatureShare: 0.8, RowShare: 0.7}

func TestAForestLearnsARingAndSurvivesJSON(t *testing.T) {
	rows, answers := ring(1, 3000)
	forest, err := NewTable(rows).Fit(t.Context(), answers, nil, usual)
	if err != nil {
		t.Fatal(err)
	}
	data, _ := json.Marshal(forest)
	var read Forest
	if err := json.Unmarshal(data, &read); err != nil || read.Validate(4) != nil || !reflect.DeepEqual(&read, forest) {
		t.Fatalf("the forest changed on the way: %v", err)
	}
	if read.Validate(2) == nil {
		t.Error("too few features were accepted")
	}
	rows, answers = ring(2, 1000)
	wrong := 0
	for i, row := range rows {
		if read.Probability(row) > 0.5 != answers[i] {
			wrong++
		}
	}
	if wrong > 30 {
		t.Errorf("%d of 1000 new rows are wrong", wrong)
	}
}

func TestATrendIsNeverBroken(t *testing.T) {
	rows, answers := ring(1, 2000)
	o := usual
	o.Trends = []int8{1, -1, 0, 0}
	forest, err := NewTable(rows).Fit(t.Context(), answers, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range rows {
		if at := forest.LogOdds(r); forest.LogOdds([]float32{r[0] + 0.5, r[1], r[2], 7}) < at || forest.LogOdds([]float32{r[0], r[1] + 0.5, r[2], 7}) > at {
			t.Fatalf("the odds turn back at %v", r)
		}
	}
}

func TestRowsWithoutWeightAreLeftOut(t *testing.T) {
	rows, answers := ring(1, 200)
	weights := make([]float32, len(rows))
	for i, yes := range answers {
		if yes {
			weights[i] = 1
		}
	}
	if _, err := NewTable(rows).Fit(t.Context(), answers, weights, usual); !errors.Is(err, ErrOneClass) {
		t.Errorf("got %v", err)
	}
}
