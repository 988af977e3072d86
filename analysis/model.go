package analysis

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"holterm/analysis/ecg"
)

// modelFormat is the latest version of the model file. It goes up when a feature changes its
// meaning. 2 has a network for infarction; a model without that is still written as 1.
const modelFormat = 2

// Model is what the classifiers have learnt. [Train] makes one. It is
// never changed, and is safe for concurrent use.
type Model struct {
	file    modelFile
	name    string
	builtin bool
}

// modelFile is a model as it is stored. A part that the training recordings had
// nothing to say about is left out, and the built-in model's is used.
type modelFile struct {
	Format      int              `json:"holterm_model"`
	Origin      *origin          `json:"trained,omitempty"`
	Verdicts    *verdictPart     `json:"verdicts,omitempty"`
	Causes      *causePart       `json:"causes,omitempty"`
	Probability *probabilityPart `json:"probability,omitempty"`
	Infarction  *infarctionPart  `json:"infarction,omitempty"`
	Classes     *classesPart     `json:"classes,omitempty"`
	Rhythm      *rhythmPart      `json:"rhythm,omitempty"`
}

type heldOut struct {
	Classifier  ecg.Classifier `json:"classifier"`
	Sensitivity float64        `json:"sensitivity"`
	Specificity float64        `json:"specificity"`
}

// parts lists the parts of a model, each with its field in f.
func (f *modelFile) parts() []part {
	return []part{
		verdictsLesson().in(&f.Verdicts),
		causesLesson().in(&f.Causes),
		probabilityLesson().in(&f.Probability),
		infarctionLesson().in(&f.Infarction),
		classesLesson().in(&f.Classes),
		rhythmLesson().in(&f.Rhythm),
	}
}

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

func (f *modelFile) validate() error {
	if *f == (modelFile{Format: f.Format, Origin: f.Origin}) {
		return errors.New("it holds nothing")
	}
	for _, p := range f.parts() {
		if p.held != nil {
			if err := p.held.validate(); err != nil {
				return err
			}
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
	for _, p := range m.file.parts() {
		if p.held != nil {
			lines = append(lines, fmt.Sprintf("%s: %s", p.name, p.held.describe()))
		}
	}
	return lines
}

// Trust is how well a classifier told annotated episodes from the rest, five beats
// at a time, in patients that it had not learnt from, at the parameters of training.
type Trust struct {
	Sensitivity, Specificity float64
	Patients, Episodes       int // that stand behind the figures
}

// Weak reports whether the verdict is little better than chance.
func (t Trust) Weak() bool { return (t.Sensitivity+t.Specificity)/2 < 0.7 }
