package evaluate

import (
	"encoding/json"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"holterm/analysis"
)

// Row is one method's result under one protocol.
type Row struct {
	// Table is the question that was asked, or the name of one of [Tables].
	Table  string `json:"table"`
	Method string `json:"method"`
	// Variant is what sets the row apart in its table, such as a kernel.
	Variant  string   `json:"variant,omitempty"`
	Protocol Protocol `json:"protocol"`
	Database string   `json:"database"`
	// Simulated says that some of what was counted is simulated.
	Simulated bool `json:"simulated"`
	Patients  int  `json:"patients"`
	// Unit is what the counts count, such as "beats".
	Unit string `json:"unit"`
	Counts
	Sensitivity  Estimate `json:"sensitivity"`
	Specificity  Estimate `json:"specificity"`
	Predictivity Estimate `json:"positive_predictivity"`
	Balanced     Estimate `json:"balanced_accuracy"`
	// AUC is the area under the ROC curve, for a 12-lead method and all its databases together.
	AUC float64 `json:"auc,omitempty"`
	// Published is the paper's own figure, on its own data.
	Published *Published `json:"published,omitempty"`
	// Features are those that a stepwise method chooses when it is given all the cases.
	Features []string `json:"features,omitempty"`
}

// Counts are a classifier's right and wrong answers.
type Counts struct {
	TP int `json:"tp"`
	FN int `json:"fn"`
	FP int `json:"fp"`
	TN int `json:"tn"`
	// Where the unit is less than an episode, Detected is how many of the Episodes have most of theirs right.
	Detected int `json:"detected,omitempty"`
	Episodes int `json:"episodes,omitempty"`
}

func (c *Counts) add(other Counts) {
	c.TP, c.FN, c.FP, c.TN = c.TP+other.TP, c.FN+other.FN, c.FP+other.FP, c.TN+other.TN
	c.Detected, c.Episodes = c.Detected+other.Detected, c.Episodes+other.Episodes
}

// count adds one answer.
func (c *Counts) count(truth, answer bool) {
	switch {
	case truth && answer:
		c.TP++
	case truth:
		c.FN++
	case answer:
		c.FP++
	default:
		c.TN++
	}
}

func (c Counts) sensitivity() float64  { return float64(c.TP) / float64(c.TP+c.FN) }
func (c Counts) specificity() float64  { return float64(c.TN) / float64(c.TN+c.FP) }
func (c Counts) predictivity() float64 { return float64(c.TP) / float64(c.TP+c.FP) }
func (c Counts) balanced() float64     { return (c.sensitivity() + c.specificity()) / 2 }

// Published is a figure from a paper.
type Published struct {
	Sensitivity float64 `json:"sensitivity"`
	Specificity float64 `json:"specificity"`
}

// Estimate is a share with its 95 % interval. Value is NaN when nothing was
// counted, and the bounds are NaN for a single patient; JSON has null for these.
type Estimate struct{ Value, Low, High float64 }

// MarshalJSON implements [json.Marshaler].
func (e Estimate) MarshalJSON() ([]byte, error) {
	known := func(v float64) *float64 {
		if math.IsNaN(v) {
			return nil
		}
		v = math.Round(v*1e4) / 1e4
		return &v
	}
	return json.Marshal(struct {
		Value *float64 `json:"value"`
		Low   *float64 `json:"low"`
		High  *float64 `json:"high"`
	}{known(e.Value), known(e.Low), known(e.High)})
}

// resamples is how many times the patients are drawn anew for an interval.
const resamples = 2000

// tallied fills in a row from counts[i], which belongs to cases[i]. A case may
// come many times, and one that counted nothing is passed over. Beats of one
// patient are far from independent, so the intervals resample whole patients.
func (r Row) tallied(cases []analysis.Case, counts []Counts) Row {
	byPatient := map[string]Counts{}
	var counted []analysis.Case
	for i, c := range cases {
		if counts[i] == (Counts{}) {
			continue
		}
		sum := byPatient[c.Patient]
		sum.add(counts[i])
		byPatient[c.Patient] = sum
		r.add(counts[i])
		r.Simulated = r.Simulated || c.Simulated
		counted = append(counted, c)
	}
	r.Patients, r.Database = len(byPatient), strings.Join(databases(counted), "+")

	var patients, draws []Counts
	for _, name := range slices.Sorted(maps.Keys(byPatient)) {
		patients = append(patients, byPatient[name])
	}
	if len(patients) > 1 {
		random := rand.New(rand.NewPCG(1, 1))
		draws = make([]Counts, resamples)
		for i := range draws {
			for range patients {
				draws[i].add(patients[random.IntN(len(patients))])
			}
		}
	}
	r.Sensitivity = estimate(Counts.sensitivity, r.Counts, draws)
	r.Specificity = estimate(Counts.specificity, r.Counts, draws)
	r.Predictivity = estimate(Counts.predictivity, r.Counts, draws)
	r.Balanced = estimate(Counts.balanced, r.Counts, draws)
	return r
}

func estimate(share func(Counts) float64, all Counts, draws []Counts) Estimate {
	e := Estimate{share(all), math.NaN(), math.NaN()}
	var values []float64
	for _, draw := range draws {
		if v := share(draw); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	if len(values) > 0 {
		slices.Sort(values)
		e.Low, e.High = stat.Quantile(0.025, stat.Empirical, values, nil), stat.Quantile(0.975, stat.Empirical, values, nil)
	}
	return e
}

// byDatabase gives a row for each database in which something was counted.
func (r Row) byDatabase(cases []analysis.Case, counts []Counts) []Row {
	var rows []Row
	for _, database := range databases(cases) {
		own := make([]Counts, len(cases))
		for i, c := range cases {
			if c.Database == database {
				own[i] = counts[i]
			}
		}
		if row := r.tallied(cases, own); row.Patients > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}
