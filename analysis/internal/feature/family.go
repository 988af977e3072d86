// Package feature describes the ST segments of a few beats at a time, in the
// numbers that the classifiers judge.
package feature

// Family is one method's list of features.
type Family int

// The families.
const (
	Park Family = iota
	Fan
	Kumar
	Combined
	Families // how many there are
)

// Column names one feature.
type Column struct{ Name, Unit string }

// Points holds feature vectors for each family.
type Points [Families][][]float64

// recipe says how a family's features are made. A shape is what is measured on
// one beat, and a feature vector compares it with the shape of quiet beats.
type recipe struct {
	name    string
	columns []Column
	// perBeat gives each beat a vector of its own, where others get one for the mean shape of a group.
	perBeat bool
	shapes  func(s strip, g Group) [][]float64
	// relative gives features that mean the same in any patient.
	relative comparison
	// published gives the paper's own, against the recording's first 30 s.
	published comparison
}

type comparison func(shape, quiet []float64) []float64

var recipes = [Families]recipe{Park: park, Fan: fan, Kumar: kumar, Combined: combined}

func (f Family) String() string { return recipes[f].name }

// Columns describes the family's relative features, in order.
func (f Family) Columns() []Column { return recipes[f].columns }

// difference is shape minus quiet.
func difference(shape, quiet []float64) []float64 {
	d := make([]float64, len(shape))
	for i := range d {
		d[i] = shape[i] - quiet[i]
	}
	return d
}

// Add appends other's vectors to p's.
func (p *Points) Add(other Points) {
	for family := range p {
		p[family] = append(p[family], other[family]...)
	}
}

// All lists the families.
func All() []Family {
	var all []Family
	for f := range Families {
		all = append(all, f)
	}
	return all
}

// PerBeat reports whether each beat gets a vector, and not each group.
func (f Family) PerBeat() bool { return recipes[f].perBeat }
