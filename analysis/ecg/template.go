package ecg

import "time"

// BeatClass is where a beat came from. Its zero value means that it is not known yet.
type BeatClass byte

// The classes of beat, after ANSI/AAMI EC57.
const (
	ClassN BeatClass = 'N' // conducted, with or without bundle branch block
	ClassS BeatClass = 'S' // supraventricular ectopic
	ClassV BeatClass = 'V' // ventricular ectopic
	ClassF BeatClass = 'F' // a fusion of a ventricular and a conducted beat
	ClassP BeatClass = 'P' // paced
	ClassQ BeatClass = 'Q' // unknown
)

// BeatClasses lists every class.
func BeatClasses() []BeatClass { return []BeatClass{ClassN, ClassS, ClassV, ClassF, ClassP, ClassQ} }

// String is the class's letter.
func (c BeatClass) String() string {
	if c == 0 {
		c = ClassQ
	}
	return string(rune(c))
}

// TemplateID is a template's number in one result, from 1. It is 0 for none.
type TemplateID uint16

// Template is the beats of one shape across all leads.
type Template struct {
	ID    TemplateID
	Class BeatClass // of most of its beats
	Beats int
	// Typical is the peak of a beat that is much like the rest.
	Typical time.Duration
}

// Relabel is a reviewer's word on some beats.
type Relabel struct {
	// Beats are in order. Each stands for the nearest beat within 150 ms.
	Beats []time.Duration
	// Class is 0 to leave the beats' classes as they are.
	Class BeatClass
	// Apart splits the beats off into a template of their own.
	Apart bool
}
