package ecg

// Sex is a patient's sex, as a recording's file states it.
type Sex string

// The sexes that thresholds differ by. The zero value is unknown.
const (
	Male   Sex = "M"
	Female Sex = "F"
)

// Person is what an analysis may know of the patient. What is unknown is zero.
type Person struct {
	Sex      Sex
	AgeYears int
}

// PersonOf is whom a source was recorded from, if it has a method Person that says.
func PersonOf(src Source) Person {
	if described, ok := src.(interface{ Person() Person }); ok {
		return described.Person()
	}
	return Person{}
}
