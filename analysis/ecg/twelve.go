package ecg

// Infarction says whether twelve leads show the pattern of an old infarct.
type Infarction struct {
	Pattern bool
	Score   float64 // from 0 to 1
}
