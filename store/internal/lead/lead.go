// Package lead tells from a signal's name and unit whether it is an ECG lead, and which.
package lead

import (
	"regexp"
	"strings"
)

// Kind is what a signal's name says of it.
type Kind int

// The kinds of name.
const (
	Unknown Kind = iota
	ECG
	EEG
	Other
)

var (
	standard = []string{"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"}

	// affix is what devices put around a lead's name: "ECG lead II", "Ableitung I", "II-Ref", "V5 ECG".
	affix = regexp.MustCompile(`^(?:(?:mdc|ecg|ekg|elec|potl|lead|ableitung|d[eé]rivation|derivaci[oó]n|derivazione|afleiding)[ _.:-]*)+` +
		`|[ _-]+(?:ref|ecg|ekg|lead)$`)
	// leadName has the standard, Frank, EASI and modified leads of Holter databases.
	leadName = regexp.MustCompile(`^(?:i{1,3}|av[rlf]|-avr|v|v[1-9]r?|v?[xyz]|ml(?:i{1,3}|\d)|mcl\d?|(?:mv|cm|cc|cs|d)\d|di{1,3}` +
		`|mod\.? ?v\d|v\d-v\d|e-?s|a-?s|a-?i)$`)
	ecgWord   = regexp.MustCompile(`ecg|ekg|electrocardio|elektrokardio|^lead\b|^ableitung\b`)
	otherWord = regexp.MustCompile(`emg|eog|egg|ppg|pcg|scg|gsr|pleth|resp|spo2|sao2|co2|flow|thora|abdo|snore|accel|gyro|temp|press|pulse` +
		`|marker|trigger|status|event|annot|battery|quality|heart ?rate|leads? ?off` +
		`|(?:^|[^a-z])(?:abp|art|pap|cvp|icp|n?i?bp|hr|hrv|rr|bpm|eda|acc|sv)(?:$|[^a-z])`)
	eegWord = regexp.MustCompile(`eeg|^(?:fp|af|fc|cp|po|f|t|p|o)(?:\d|z)(?:$|-)|^cz(?:$|-)|^c[34]-[amop]\d`)
)

func bare(name string) string {
	return affix.ReplaceAllString(strings.ToLower(strings.TrimSpace(name)), "")
}

// Name gives a standard lead its usual spelling, whatever its case or prefix, and
// leaves any other name as it is.
func Name(name string) string {
	key := bare(name)
	for _, s := range standard {
		if strings.EqualFold(key, s) {
			return s
		}
	}
	return name
}

// Same reports whether two names mean one signal, whatever their case or prefix.
func Same(a, b string) bool {
	return strings.EqualFold(a, b) || bare(a) != "" && bare(a) == bare(b)
}

// KindOf judges a name.
func KindOf(name string) Kind {
	switch lower := strings.ToLower(name); {
	case eegWord.MatchString(lower):
		return EEG
	case otherWord.MatchString(lower):
		return Other
	case ecgWord.MatchString(lower), leadName.MatchString(bare(name)):
		return ECG
	}
	return Unknown
}

// Microvolts is the size of a unit of voltage, or 0 for any other unit.
func Microvolts(unit string) float64 {
	// Upper case folds the micro sign and the Greek mu into one letter.
	switch strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(unit)), "S") {
	case "NV", "NANOVOLT":
		return 1e-3
	case "UV", "\u039cV", "MICROVOLT", "MIKROVOLT", "MICROV", "UVOLT":
		return 1
	case "MV", "MILLIVOLT", "MVOLT":
		return 1e3
	case "V", "VOLT":
		return 1e6
	}
	return 0
}
