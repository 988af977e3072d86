package store_test

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/testdata/need"
)

// rows reads a table of the shared folder, without its header.
func rows(t *testing.T, path string) (table [][]string) {
	t.Helper()
	text, err := os.ReadFile(need.Shared(t, path))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		table = append(table, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return table[1:]
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func open(t testing.TB, path string, o store.Options) *store.Recording {
	t.Helper()
	rec, err := store.Open(path, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = rec.Close() })
	return rec
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for a short run")
	}
}

func TestEveryExpectedSignal(t *testing.T) {
	skipIfShort(t)
	for _, row := range append(rows(t, "formats/expected.tsv"), rows(t, "formats/expected_extra.tsv")...) {
		t.Run(row[0]+"#"+row[1], func(t *testing.T) {
			rec := open(t, need.Shared(t, "formats/"+row[0]), store.Options{WithoutECG: true})
			index := ecg.Lead(number(t, row[1]))
			rate := row[3]
			if rate == "unstated" { // the last column gives what the times imply
				words := strings.Fields(row[9])
				rate = words[len(words)-2]
			}
			want := store.Signal{
				Name: row[2], RateHz: number(t, rate), Samples: int64(number(t, row[4])), Unit: strings.TrimPrefix(row[5], "unstated"),
			}
			if got := rec.Signals[index]; got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
			for i, sample := range []int64{0, want.Samples / 2, want.Samples - 1} {
				var got [1]float64
				if err := rec.ReadSignal(got[:], index, sample); err != nil {
					t.Fatal(err)
				}
				value := number(t, row[6+i])
				if math.IsNaN(got[0]) != math.IsNaN(value) || math.Abs(got[0]-value) > 1e-8+1e-10*math.Abs(value) {
					t.Errorf("sample %d is %v, want %v", sample, got[0], value)
				}
			}
		})
	}
}
