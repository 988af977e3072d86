package ecg

import (
	"encoding/json"
	"fmt"
	"slices"
)

// Infarction says whether twelve leads show the pattern of an infarct.
type Infarction struct {
	Pattern bool
	Score   float64 // from 0 to 1
	// Unjudged, if set, is why the leads cannot be judged. Pattern is then false, and Score under 0.5.
	Unjudged Obstacle
	// Territory is where the pattern lies, if any waves show that.
	Territory Territory
	// Old is set only where there are Q waves and the ST segment and T wave have settled.
	Old bool
}

// Territory is a set of walls of the left ventricle. In JSON it is a list of their names.
type Territory uint8

// The walls.
const (
	Anterior Territory = 1 << iota // V1 to V4
	Inferior                       // II, III and aVF
	Lateral                        // I, aVL, V5 and V6
)

var wallNames = [...]string{"anterior", "inferior", "lateral"}

// TerritoryOf is the wall that a standard lead faces. aVR and other leads face none.
func TerritoryOf(leadName string) Territory {
	switch leadName {
	case "V1", "V2", "V3", "V4":
		return Anterior
	case "II", "III", "aVF":
		return Inferior
	case "I", "aVL", "V5", "V6":
		return Lateral
	}
	return 0
}

func (t Territory) names() []string {
	names := []string{}
	for i, name := range wallNames {
		if t&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// String is such as "inferior and lateral", or empty.
func (t Territory) String() string { return listed(t.names()) }

// MarshalJSON implements [json.Marshaler].
func (t Territory) MarshalJSON() ([]byte, error) { return json.Marshal(t.names()) }

// UnmarshalJSON implements [json.Unmarshaler].
func (t *Territory) UnmarshalJSON(data []byte) error {
	var names []string
	err := json.Unmarshal(data, &names)
	*t = 0
	for _, name := range names {
		i := slices.Index(wallNames[:], name)
		if i < 0 {
			return fmt.Errorf("%q is no territory", name)
		}
		*t |= 1 << i
	}
	return err
}

// TwelveLeads is what is read from the 12 standard leads besides the verdict of [Infarction].
type TwelveLeads struct {
	// JudgedS is how much of the recording it rests on, in seconds.
	JudgedS float64 `json:"judged_s"`
	// Unjudged, if set, is why neither infarction nor ST elevation can be judged.
	Unjudged Obstacle `json:"cannot_be_judged,omitempty"`
	// Territory and Old are those of the verdict, and Signs the waves behind it. They are empty without a pattern.
	Territory Territory `json:"territory"`
	Old       bool      `json:"old"`
	Signs     []Sign    `json:"signs"`
	// Elevation is nil unless there is acute ST elevation.
	Elevation *Elevation `json:"st_elevation"`
	// Thresholds says whose thresholds of ST elevation were used, such as "women".
	Thresholds   string       `json:"st_thresholds"`
	Measurements Measurements `json:"measurements"`
}

// Wave names a change that an infarct leaves.
type Wave string

// The waves.
const (
	QWave        Wave = "Q wave"
	QSComplex    Wave = "QS complex"
	SmallR       Wave = "small R wave"
	InvertedT    Wave = "inverted T wave"
	STDepression Wave = "ST depression"
)

// Sign is one changed wave in one lead.
type Sign struct {
	Lead Lead       `json:"lead"`
	Name string     `json:"name"` // of the lead
	Wave Wave       `json:"wave"`
	Size Microvolts `json:"uv"`
}

// Elevation is ST elevation at the J point in contiguous leads, by the Fourth
// Universal Definition of Myocardial Infarction.
type Elevation struct {
	Territory Territory    `json:"territory"`
	Leads     []RaisedLead `json:"leads"`
	// HighVoltage says that the QRS voltage suggests hypertrophy, where the thresholds mislead.
	HighVoltage bool `json:"high_voltage"`
	// StartS is where the strip that shows it starts, in seconds.
	StartS float64 `json:"start_s"`
}

// RaisedLead is a lead whose J point reaches its threshold.
type RaisedLead struct {
	Lead      Lead       `json:"lead"`
	Name      string     `json:"name"`
	Level     Microvolts `json:"uv"`
	Threshold Microvolts `json:"threshold_uv"`
}

// Measurements are those of the prevailing beat, across all leads. One that could not be made is nil.
type Measurements struct {
	RateBPM *int `json:"rate_bpm"`
	PRMS    *int `json:"pr_ms"`
	QRSMS   *int `json:"qrs_ms"`
	QTMS    *int `json:"qt_ms"`
	QTcMS   *int `json:"qtc_ms"` // by Fridericia's formula
	// AxisDegrees is the frontal QRS axis, from −180 to 180.
	AxisDegrees *int `json:"axis_deg"`
}
