package analysis

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/verdict"
)

// modelFormat is the version of the model file. It goes up when a feature changes its meaning.
const modelFormat = 1

// Model is what the classifiers know of other patients. [Train] makes one. It is
// never changed, and is safe for concurrent use.
type Model struct{ file modelFile }

// modelFile is a model as it is stored. A part that the training recordings had
// nothing to say about is left out, and the built-in model's is used.
type modelFile struct {
	Format     int             `json:"holterm_model"`
	Verdicts   *verdictPart    `json:"verdicts,omitempty"`
	Causes     *causePart      `json:"causes,omitempty"`
	Infarction *infarctionPart `json:"infarction,omitempty"`
}

type verdictPart struct {
	Patients int           `json:"patients"`
	Episodes int           `json:"episodes"`
	HeldOut  []heldOut     `json:"held_out,omitempty"`
	Sets     []trainingSet `json:"sets"` // in the order of the families
}

type heldOut struct {
	Classifier  ecg.Classifier `json:"classifier"`
	Sensitivity float64        `json:"sensitivity"`
	Specificity float64        `json:"specificity"`
}

type trainingSet struct {
	Family string `json:"family"`
	verdict.Set
}

// builtinModel is written by holterm train; docs/methods/verdicts.md has the command and credits its data.
//
//go:embed model.json
var builtinModel []byte

var loadBuiltin = sync.OnceValue(func() *Model {
	model, err := ParseModel(builtinModel)
	if err != nil {
		panic("the built-in model is broken: " + err.Error())
	}
	return model
})

// BuiltinModel is the model that is used unless a request brings its own.
func BuiltinModel() *Model { return loadBuiltin() }

func otherModel(old, now Request) bool { return old.Model != now.Model }

// ErrNotModel means that data is no model of any version.
var ErrNotModel = errors.New("not a holterm model, or one that was cut short; make one with 'holterm train'")

// ParseModel reads what [Model.Encode] wrote.
func ParseModel(data []byte) (*Model, error) {
	var m Model
	// The format is known even when a field of another version does not fit.
	err := json.Unmarshal(data, &m.file)
	switch format := m.file.Format; {
	case format > modelFormat:
		return nil, fmt.Errorf("the model has format %d, but this holterm reads up to %d; update holterm, or train the model again", format, modelFormat)
	case format < 1:
		return nil, ErrNotModel
	case err == nil:
		err = m.file.validate()
	}
	if err != nil {
		return nil, fmt.Errorf("the model is damaged (%w); train it again", err)
	}
	return &m, nil
}

func (f modelFile) validate() error {
	if f == (modelFile{Format: f.Format}) {
		return errors.New("it holds nothing")
	}
	var err error
	if f.Verdicts != nil {
		err = f.Verdicts.validate()
	}
	if f.Causes != nil {
		err = cmp.Or(err, f.Causes.Validate())
	}
	if f.Infarction != nil {
		err = cmp.Or(err, f.Infarction.validate())
	}
	return err
}

func (p *verdictPart) validate() error {
	for family := range feature.Families {
		if int(family) >= len(p.Sets) || p.Sets[family].Family != family.String() {
			return fmt.Errorf("it lacks the %s training set", family)
		}
		if err := p.Sets[family].Validate(len(family.Columns())); err != nil {
			return fmt.Errorf("%s training set: %w", family, err)
		}
	}
	return nil
}

// Encode writes the model as JSON, with a line for each vector.
func (m *Model) Encode() ([]byte, error) {
	data, err := json.MarshalIndent(m.file, "", "\t")
	vector := regexp.MustCompile(`\[\n[-+.,e\d\s]+\]`)
	data = vector.ReplaceAllFunc(data, func(lines []byte) []byte {
		return []byte(strings.Join(strings.Fields(string(lines)), ""))
	})
	return append(data, '\n'), err
}

// Describe says what the model has learnt from, a line for each part.
func (m *Model) Describe() []string {
	var lines []string
	if p := m.file.Verdicts; p != nil {
		lines = append(lines, fmt.Sprintf("verdicts: annotated episodes %d, patients %d", p.Episodes, p.Patients))
	}
	if p := m.file.Causes; p != nil {
		lines = append(lines, fmt.Sprintf("causes: ischemic episodes %d, rate-related %d, annotated shifts %d, simulated %d, patients %d",
			p.Ischemic, p.RateRelated, p.Shifts, p.SimulatedShifts, p.Patients))
	}
	if p := m.file.Infarction; p != nil {
		lines = append(lines, fmt.Sprintf("infarction: recordings with it %d, without %d, patients %d", p.Infarcted, p.Controls, p.Patients))
	}
	return lines
}

// verdicts is the model's own part, or else the built-in one's. m may be nil.
func (m *Model) verdicts() *verdictPart {
	if m != nil && m.file.Verdicts != nil {
		return m.file.Verdicts
	}
	return BuiltinModel().file.Verdicts
}

func (p *verdictPart) sets() verdict.Sets {
	var sets verdict.Sets
	for family := range sets {
		sets[family] = p.Sets[family].Set
	}
	return sets
}

// Trust is how well a classifier told annotated episodes from the rest, five beats
// at a time, in patients that it had not learnt from, at the parameters of training.
type Trust struct {
	Sensitivity, Specificity float64
	Patients, Episodes       int // that stand behind the figures
}

// Weak reports whether the verdict is little better than chance.
func (t Trust) Weak() bool { return (t.Sensitivity+t.Specificity)/2 < 0.7 }

// Trust gives a classifier's record with the model in use. There is none for a
// model of too few patients, or with [TrainReference].
func (r *Result) Trust(c ecg.Classifier) (Trust, bool) {
	p := r.asked.Model.verdicts()
	i := slices.IndexFunc(p.HeldOut, func(h heldOut) bool { return h.Classifier == c })
	if i < 0 || r.Params.Training == TrainReference {
		return Trust{}, false
	}
	return Trust{p.HeldOut[i].Sensitivity, p.HeldOut[i].Specificity, p.Patients, p.Episodes}, true
}
