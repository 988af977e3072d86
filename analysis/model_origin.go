package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"holterm/analysis/ecg"
)

// origin is what a model was trained on, and how. Release 1's models have none.
type origin struct {
	Parameters map[string]string `json:"parameters"`
	Databases  []databaseUsed    `json:"databases"`
}

type databaseUsed struct {
	Name       string `json:"name"`
	Recordings int    `json:"recordings"`
	Patients   int    `json:"patients"`
	Simulated  bool   `json:"simulated,omitempty"`
}

func originOf(cases []Case, params Params) *origin {
	o := &origin{Parameters: map[string]string{}}
	for _, p := range Parameters() {
		o.Parameters[p.Name] = p.Get(params)
	}
	seen := map[[2]string]bool{}
	for _, c := range cases {
		i := slices.IndexFunc(o.Databases, func(d databaseUsed) bool { return d.Name == c.Database })
		if i < 0 {
			i, o.Databases = len(o.Databases), append(o.Databases, databaseUsed{Name: c.Database})
		}
		d := &o.Databases[i]
		d.Recordings, d.Simulated = d.Recordings+1, d.Simulated || c.Simulated
		if patient := [2]string{c.Database, c.Patient}; !seen[patient] {
			seen[patient] = true
			d.Patients++
		}
	}
	return o
}

// Named is the same model under a name, such as that of its file.
func (m *Model) Named(name string) *Model { return &Model{file: m.file, name: ecg.Printable(name)} }

func (m *Model) isBuiltin() bool { return m == nil || m.builtin }

// Name is "builtin" for the built-in model, which nil stands for, or else what [Model.Named] gave.
func (m *Model) Name() string {
	if m.isBuiltin() {
		return "builtin"
	}
	return cmp.Or(m.name, "unnamed model")
}

// Data says what the model has learnt from. It is "other patients" for the built-in one alone. m may be nil.
func (m *Model) Data() string {
	if m.isBuiltin() {
		return "other patients"
	}
	var own, data []string
	parts := m.file.parts()
	for _, p := range parts {
		if p.held != nil {
			own = append(own, p.name)
		}
	}
	if m.file.Origin != nil {
		for _, d := range m.file.Origin.Databases {
			text := fmt.Sprintf("%s: recordings %d, patients %d", ecg.Printable(d.Name), d.Recordings, d.Patients)
			if d.Simulated {
				text += ", simulated"
			}
			data = append(data, text)
		}
	}
	text := cmp.Or(strings.Join(data, "; "), "data not recorded")
	if len(own) < len(parts) {
		text += "; builtin for all but " + strings.Join(own, ", ")
	}
	return text
}

// ModelName is [Model.Name] of the model in use.
func (r *Result) ModelName() string { return r.asked.Model.Name() }

// ModelData is [Model.Data] of the model in use.
func (r *Result) ModelData() string { return r.asked.Model.Data() }

// TrainingWords names what the verdicts were trained on, in short and in full: "builtin"
// and "builtin (other patients)", or the like for another model or training set.
func (r *Result) TrainingWords() (short, full string) {
	name, data := r.ModelName(), r.ModelData()
	switch own := !r.asked.Model.isBuiltin(); {
	case r.Params.Training == TrainReference && own:
		return "reference and " + name, fmt.Sprintf("reference (this recording's annotations) and %s (%s)", name, data)
	case r.Params.Training == TrainReference:
		return "reference", "reference (this recording's annotations)"
	case r.Params.Training == TrainReview && own:
		return "review and " + name, fmt.Sprintf("your review and %s (%s)", name, data)
	case r.Params.Training == TrainReview:
		return "review", "review (other patients and your review)"
	}
	return name, fmt.Sprintf("%s (%s)", name, data)
}

// mismatch warns of the parameters that change what a model measures, where they
// are not those of its training. The built-in model is there to be tuned against. m may be nil.
func (m *Model) mismatch(params Params) []string {
	if m.isBuiltin() || m.file.Origin == nil {
		return nil
	}
	stages := []Stage{StageBaseline, StageBeats}
	if m.file.Verdicts != nil || m.file.Causes != nil || m.file.Probability != nil {
		stages = append(stages, StageEpisodes)
	}
	var differences []string
	for _, p := range Parameters() {
		if then, known := m.file.Origin.Parameters[p.Name]; known && then != p.Get(params) && slices.Contains(stages, p.Stage) {
			differences = append(differences, fmt.Sprintf("%s %s (now %s)", p.Name, ecg.Printable(then), p.Get(params)))
		}
	}
	if differences == nil {
		return nil
	}
	return []string{fmt.Sprintf("The model %s was trained with %s, so its verdicts may be off; use its parameters, or train it again.",
		m.Name(), strings.Join(differences, ", "))}
}
