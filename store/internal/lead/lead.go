// Package lead tells from a signal's name and unit whether it is an ECG lead, and which.
package lead

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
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
		`|[ _-]+(?:ref|ecg|ekg|lead|\(einthoven\))$`)
	// inversion is a minus that is no hyphen, or a word for it: "ECG -aVR" and "aVRneg", but not "ECG-aVR".
	inversion = regexp.MustCompile(`(?:(^|[ _:-])(?:-|\(-\) ?|(?:neg|inv|minus)[a-z]*[ _.-]?)(i{1,3}|av[rlf])\b|^(-) (av[rlf])|(av[rlf])[ _(-]*(?:-|(?:neg|inv)[a-z]*)\)?$)`)
	// doubtful are the names of leads that electrodes of an EEG, and axes of other sensors, have too.
	doubtful = regexp.MustCompile(`^(?:[xyz]|d\d)$`)
	// leadName has the standard, Frank, EASI and modified leads of Holter databases.
	leadName = regexp.MustCompile(`^(?:i{1,3}|av[rlf]|v|v[1-9]r?|v?[xyz]|ml(?:i{1,3}|\d)|mcl\d?|(?:mv|cm|cc|cs|d)\d|di{1,3}` +
		`|mod\.? ?v\d|v\d-v\d|e-?s|a-?s|a-?i)$`)
	ecgWord   = regexp.MustCompile(`ecg|ekg|electrocardio|elektrokardio|^lead\b|^ableitung\b`)
	otherWord = regexp.MustCompile(`emg|eog|egg|ppg|pcg|scg|gsr|pleth|resp|spo2|sao2|co2|flow|thora|abdo|snore|accel|gyro|temp|press|pulse` +
		`|marker|trigger|status|event|annot|battery|quality|heart ?rate|leads? ?off` +
		`|(?:^|[^a-z])(?:abp|art|pap|cvp|icp|n?i?bp|hr|hrv|rr|bpm|eda|acc|sv)(?:$|[^a-z])`)
	eegWord = regexp.MustCompile(`eeg|^(?:fp|af|fc|cp|po|f|t|p|o)(?:\d|z)(?:$|-)|^cz(?:$|-)|^c[34]-[amop]\d`)
)

var dashes = strings.NewReplacer("−", "-", "–", "-")

func plain(name string) string { return dashes.Replace(strings.ToLower(strings.TrimSpace(name))) }

func bare(name string) string {
	return affix.ReplaceAllString(inversion.ReplaceAllString(plain(name), "$1$2$4$5"), "")
}

// IsInverted reports whether a name is that of a limb lead upside down, as in Cabrera's order.
func IsInverted(name string) bool { return IsStandard(name) && inversion.MatchString(plain(name)) }

// IsStandard reports whether a name is that of one of the twelve leads.
func IsStandard(name string) bool { return slices.Contains(standard, Name(name)) }

// Spell is [Name], but keeps the minus of an inverted lead.
func Spell(name string) string {
	if IsInverted(name) {
		return "-" + Name(name)
	}
	return Name(name)
}

// Proof is the least [Shape] that a signal must have to be taken for an ECG under its name.
func Proof(name string) Shape {
	switch key := bare(name); {
	case ecgWord.MatchString(plain(name)) && !leadName.MatchString(key):
		return Waves
	case doubtful.MatchString(plain(name)), !leadName.MatchString(key):
		return Beats
	}
	return Steps
}

// Name gives a standard lead its usual spelling, whatever its case, prefix or sign, and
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
	unit = width.Fold.String(strings.TrimSpace(unit))
	// Upper case folds the micro sign and the Greek mu into one letter.
	switch strings.TrimSuffix(strings.ToUpper(unit), "S") {
	case "NV", "NANOVOLT":
		return 1e-3
	case "UV", "\u039cV", "MICROVOLT", "MIKROVOLT", "MICROV", "UVOLT", "МКВ":
		return 1
	case "MV", "MILLIVOLT", "MVOLT", "МВ":
		return 1e3
	case "V", "VOLT":
		return 1e6
	}
	if IsMisspeltMicrovolt(unit) {
		return 1
	}
	return 0
}

// IsMisspeltMicrovolt recognises µV in a foreign code page, such as Shift JIS: no other prefix lies outside ASCII.
func IsMisspeltMicrovolt(unit string) bool {
	prefix, isVolt := strings.CutSuffix(unit, "V")
	return isVolt && prefix != "" && prefix[0] >= utf8.RuneSelf && utf8.RuneCountInString(prefix) <= 2 && prefix != "µ" && prefix != "μ"
}
