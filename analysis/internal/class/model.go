package class

import (
	"cmp"
	"errors"
	"slices"

	"holterm/analysis/internal/trees"
)

// Model answers three questions about a beat that is not plainly normal.
type Model struct {
	// Features names what the trees ask about, in order.
	Features         []string      `json:"features"`
	Ventricular      *trees.Forest `json:"ventricular"`
	Supraventricular *trees.Forest `json:"supraventricular"`
	// Artefact tells what is no beat at all. It is nil if there was none to learn from.
	Artefact *trees.Forest `json:"artefact,omitempty"`
}

// Validate refuses a model that does not fit the features.
func (m *Model) Validate() error {
	if !slices.Equal(m.Features, featureNames()) {
		return errors.New("its beat classes rest on other features")
	}
	err := cmp.Or(m.Ventricular.Validate(len(m.Features)), m.Supraventricular.Validate(len(m.Features)))
	if m.Artefact != nil {
		err = cmp.Or(err, m.Artefact.Validate(len(m.Features)))
	}
	return err
}

// sure is the log odds beyond which a forest's answer says no more.
const sure = 6

// odds are the forests' answers for a beat, as logarithms.
type odds struct{ ventricular, supraventricular, artefact float32 }

var plainOdds = odds{-sure, -sure, -sure}

func (m *Model) odds(row []float32, of *member) odds {
	o := plainOdds
	if o.ventricular = min(max(m.Ventricular.LogOdds(row), -sure), sure); o.ventricular == sure {
		return o
	}
	o.supraventricular = m.Supraventricular.LogOdds(row)
	if of.odd() && m.Artefact != nil {
		o.artefact = m.Artefact.LogOdds(row)
	}
	return o
}
