package class

import (
	"cmp"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/trees"
)

// Model answers three questions about a beat that is not plainly normal.
type Model struct {
	Ventricular      *trees.Forest `json:"ventricular"`
	Supraventricular *trees.Forest `json:"supraventricular"`
	// Fusion tells fusion beats from all others, and Artefact what is no beat at all.
	// Each is nil if there were too few to learn from.
	Fusion   *trees.Forest `json:"fusion,omitempty"`
	Artefact *trees.Forest `json:"artefact,omitempty"`
}

// Validate refuses a model that does not fit the features.
func (m *Model) Validate() error {
	count := len(featureNotes())
	err := cmp.Or(m.Ventricular.Validate(count), m.Supraventricular.Validate(count))
	for _, f := range []*trees.Forest{m.Fusion, m.Artefact} {
		if f != nil {
			err = cmp.Or(err, f.Validate(count))
		}
	}
	return err
}

// verdict is a beat's class. It is doubtful if V and another class were both likely.
type verdict struct {
	class    ecg.BeatClass
	doubtful bool
}

// judge gives a verdict for each of a page's members.
func (m *Model) judge(p *page) []verdict {
	verdicts := make([]verdict, len(p.members))
	var r row
	for k := p.own[0]; k < p.own[1]; k++ {
		member, beat := &p.members[k], p.all[p.first+k]
		switch {
		case beat.Class != 0:
			verdicts[k].class = beat.Class
		case p.isPaced(k):
			verdicts[k].class = ecg.ClassP
		case member.form.blank():
			verdicts[k].class = ecg.ClassQ
		case p.plain(k):
			verdicts[k].class = ecg.ClassN
		default:
			p.describe(&r, k)
			verdicts[k] = m.verdict(r.values, member)
		}
	}
	return verdicts
}

func (p *page) isPaced(k int) bool {
	m := &p.members[k]
	return m.group.isPaced() && (!m.stray() || p.all[p.first+k].Kind == ecg.Paced)
}

func (f form) blank() bool {
	for i := range f {
		if f[i].weight > 0 {
			return false
		}
	}
	return true
}

func (m *Model) verdict(row []float32, of *member) verdict {
	ventricular := m.Ventricular.LogOdds(row)
	v := verdict{ecg.ClassN, ventricular > -2 && ventricular < 1.5}
	odd := of.usual.likeness < sameShape
	switch {
	case (odd || ventricular > -2) && m.Fusion != nil && m.Fusion.LogOdds(row) > 0.5:
		v.class = ecg.ClassF
	case ventricular > 0:
		v.class = ecg.ClassV
	case odd && m.Artefact != nil && m.Artefact.LogOdds(row) > 0:
		v.class = ecg.ClassQ
	case m.Supraventricular.LogOdds(row) > 0:
		v.class = ecg.ClassS
	}
	return v
}
