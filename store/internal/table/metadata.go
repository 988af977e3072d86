package table

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

// metadata is what the lines above the rows say.
type metadata struct {
	isBiopac     bool
	countsOffset int64 // of its row of lengths

	rateHz float64
	// likelyHz is a frequency under a name that is not understood.
	likelyHz float64
	units    []string // one for all signals, or one for each
	labels   []string
	patient  record.Patient
	comments []string

	start             time.Time
	hasClock, hasDate bool
	// columns describes every column, where the file does.
	columns []column
}

var (
	keyAndValue = regexp.MustCompile(`^[#%/\s"']*([^,;:=\t"]+?)["']?\s*[,;:=\t]+\s*(.*?)[,;\s]*$`)
	quantity    = regexp.MustCompile(`(?i)^(\d+(?:[.,]\d+)?)["',;\s\p{Z}]*([\pL\pM/]*)`)
	// hertzWord has hertz spelt out, as Apple's export does in its user's language.
	hertzWord = regexp.MustCompile(`^(h[eé]r[tcz]|héc|ヘルツ|赫|헤르츠|герц|χερτζ|هرتز|הרץ|เฮิรตซ์|हर्ट)`)
	// otherFrequency is what else is given in hertz.
	otherFrequency = regexp.MustCompile(`filt|pass|notch|band|mains|line|cut|heart|[lh]pf`)
	// ratePhrase has "Sampling rate 250 Hz" and "sampled at 250 Hz", anywhere in a line.
	ratePhrase = regexp.MustCompile(`(?i)\b(?:sampl\w*[ _]?(?:rate|frequency|at)|fs)\b[ :=]*(\d+(?:[.,]\d+)? ?k?(?:hz|hertz))`)

	rateKey     = regexp.MustCompile(`^(fs|sr|srate|sfreq|rate|freq|frequency)\b|sampl.*(rate|freq)|samples? per sec|messrate|abtast|chantillon|muestreo|campionamento|amostragem`)
	intervalKey = regexp.MustCompile(`^(sampl\w* ?)?(interval|period)\b|^dt\b`)
	unitKey     = regexp.MustCompile(`^(units?|einheit|unité|unidad|unità|unidade|eenheid|enhet)$`)
	labelKey    = regexp.MustCompile(`^(leads?|labels?|channel ?titles?|ableitung|dérivation|derivación|derivazione|afleiding)$`)
	nameKey     = regexp.MustCompile(`^(patient|patient name|name|nom|nombre|nome|naam)$`)
	bornKey     = regexp.MustCompile(`birth|^dob$|geburt|naissance|nacimiento|nascita|geboorte`)
	startKey    = regexp.MustCompile(`^(record(ed|ing) (date|time)|recorded|start( ?(date|time))?|date|aufzeichnungsdatum|datum)$|enregistrement|fecha de registro`)
)

// read takes in a line such as "Sample Rate,513.625 hertz", and reports whether it understood it.
func (m *metadata) read(text string) bool {
	if object, ok := strings.CutPrefix(text, "# {"); ok {
		return m.readOpenSignals("{" + object)
	}
	if parts := keyAndValue.FindStringSubmatch(text); parts != nil {
		key, keyUnit := splitKey(strings.ToLower(strings.ReplaceAll(parts[1], "_", " ")))
		if m.readPair(key, keyUnit, strings.Trim(parts[2], `"' `)) {
			return true
		}
	}
	if phrase := ratePhrase.FindStringSubmatch(text); phrase != nil {
		return m.readPair("fs", "", phrase[1])
	}
	return false
}

// complete gives the nth signal the name and unit that its heading lacks.
func (m *metadata) complete(c *column, n int) {
	if n < len(m.labels) && lead.KindOf(c.name) == lead.Unknown {
		c.name = strings.TrimSpace(m.labels[n])
	}
	c.name = cmp.Or(c.name, "signal "+strconv.Itoa(n))
	units := slices.DeleteFunc(slices.Clone(m.units), func(unit string) bool { return secondsIn(strings.TrimSpace(unit)) != 0 })
	if len(units) == 1 {
		n = 0
	}
	if c.unit == "" && n < len(units) {
		c.unit = strings.TrimSpace(units[n])
	}
}

func splitKey(key string) (name, unit string) {
	if i := strings.IndexAny(key, "(["); i > 0 {
		return strings.TrimSpace(key[:i]), strings.Trim(key[i:], "()[] ")
	}
	return key, ""
}

func (m *metadata) readPair(key, keyUnit, value string) bool {
	amount, unit := parseQuantity(value)
	unit = strings.ToLower(cmp.Or(unit, keyUnit))
	list := strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == ';' || r == '\t' })
	switch {
	case amount > 0 && m.readRate(key, amount, unit):
	case unitKey.MatchString(key) && len(list) > 0, isMicrovolt(value) && !timeName.MatchString(key) && !counterName.MatchString(key):
		m.units = list
	case key == "range" || key == "unitname":
		m.readLabChartUnits(value, key == "unitname")
	case labelKey.MatchString(key) && len(list) > 0:
		m.labels = list
	case strings.HasPrefix(strings.ToLower(value), key) && strings.TrimSpace(strings.ToLower(value)[len(key):]) == "i" && key != "i" && key != "ii":
		m.labels = []string{"I"} // "Lead,Lead I" in any language
	case nameKey.MatchString(key):
		m.patient.Name = value
	case bornKey.MatchString(key):
		m.patient.Born, _ = parseDate(value)
	case key == "patient id":
		m.patient.ID = value
	case key == "sex" || key == "gender":
		m.patient.Sex = record.ParseSex(value)
	case key == "age" && amount > 0 && amount < 150:
		m.patient.Age = int(amount)
	case startKey.MatchString(key) && value != "" && strings.ContainsAny(value, "0123456789") && lead.KindOf(value) == lead.Unknown:
		return m.readStart([]byte(value))
	case key == "exceldatetime" && len(list) > 1:
		m.readStart([]byte(value[strings.LastIndexByte(value, '\t')+1:]))
	case zonedStamp.MatchString(value) && !m.hasDate:
		m.readStart([]byte(value))
	default:
		return false
	}
	return true
}

// zonedStamp is how Apple's export gives the start, and nothing else.
var zonedStamp = regexp.MustCompile(`^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d [-+]\d{4}$`)

// isMicrovolt tells a unit from a heading, which "uV" might be.
func isMicrovolt(value string) bool { return lead.Microvolts(value) == 1 && value[0] >= utf8.RuneSelf }

// readRate reports whether a key and its quantity give the rate.
func (m *metadata) readRate(key string, amount float64, unit string) bool {
	const slowestHz, watchHz = 100, 512 // a filter's frequency is mostly lower
	isHertz := hertzWord.MatchString(unit) || unit == "hz" || unit == "гц"
	switch {
	case rateKey.MatchString(key) && !strings.Contains(key, "heart"):
		if unit == "khz" {
			m.rateHz = 1000 * amount
		} else if isHertz || unit == "" || unit == "sps" || strings.HasSuffix(unit, "z") || strings.HasPrefix(unit, "sa") {
			m.rateHz = amount
		}
	case intervalKey.MatchString(key) && secondsIn(unit) != 0:
		m.rateHz = 1 / (amount * secondsIn(unit))
	case otherFrequency.MatchString(key):
		return false
	case hertzWord.MatchString(unit):
		m.rateHz = cmp.Or(m.rateHz, amount)
	case isHertz && amount >= slowestHz, unit != "" && !isKnownUnit(unit) && math.Abs(amount-watchHz) < 4:
		m.likelyHz = max(m.likelyHz, amount)
	default:
		return false
	}
	return true
}

// readLabChartUnits reads a range such as "10.000 mV" for each channel, or the units that replace those, with * for none.
func (m *metadata) readLabChartUnits(value string, replace bool) {
	for i, cell := range strings.Split(value, "\t") {
		if i >= len(m.units) {
			m.units = append(m.units, "")
		}
		if unit := cell[strings.LastIndexByte(cell, ' ')+1:]; replace && unit != "*" || m.units[i] == "" && lead.Microvolts(unit) != 0 {
			m.units[i] = unit
		}
	}
}

// isSetting reports whether a cell is a key such as LabChart's "Range=", so that its line is neither a row nor the headings.
func isSetting(cell string) bool { return strings.HasSuffix(cell, "=") }

// parseQuantity reads "512,5 Hertz". In "1,000 Hz" the mark can only group thousands.
func parseQuantity(text string) (amount float64, unit string) {
	parts := quantity.FindStringSubmatch(text)
	if parts == nil {
		return 0, ""
	}
	amount, _ = strconv.ParseFloat(strings.Replace(parts[1], ",", ".", 1), 64)
	if grouped.MatchString(parts[1]) && amount < 20 && strings.HasPrefix(strings.ToLower(parts[2]), "h") {
		amount *= 1000
	}
	return amount, parts[2]
}

// readStart takes in a date, a time of day, or both.
func (m *metadata) readStart(text []byte) bool {
	s, isStamp := parseStamp(text)
	if !isStamp {
		s.date = text
	}
	day := m.start.Truncate(24 * time.Hour)
	clock := m.start.Sub(day)
	date, isDate := parseDate(string(s.date))
	if isDate {
		day, m.hasDate = date, true
	}
	if isStamp && !s.hasHours { // 13:05
		s.seconds *= 60
	}
	if isStamp && s.seconds < secondsPerDay {
		clock, m.hasClock = record.Seconds(s.seconds), true
	}
	m.start = day.Add(clock)
	return isStamp || isDate
}

// openSignalsDevice is one entry of the JSON line in a file from PLUX's OpenSignals.
type openSignalsDevice struct {
	Position int      `json:"position"`
	RateHz   float64  `json:"sampling rate"`
	Columns  []string `json:"column"`
	Sensors  []string `json:"sensor"`
	Date     string   `json:"date"`
	Time     string   `json:"time"`
}

// readOpenSignals reads that line. Each device's sensors are its last columns,
// after a counter and the digital pins.
func (m *metadata) readOpenSignals(object string) bool {
	var devices map[string]openSignalsDevice
	if json.Unmarshal([]byte(object), &devices) != nil {
		return false
	}
	byPosition := func(a, b openSignalsDevice) int { return cmp.Compare(a.Position, b.Position) }
	for _, device := range slices.SortedFunc(maps.Values(devices), byPosition) {
		m.rateHz = device.RateHz
		m.readStart([]byte(device.Date + " " + device.Time))
		for i, name := range device.Columns {
			c := column{name: name}
			if sensor := i - (len(device.Columns) - len(device.Sensors)); sensor >= 0 {
				c.role, c.sensor = roleSignal, device.Sensors[sensor]
			}
			m.columns = append(m.columns, c)
		}
	}
	return true
}
