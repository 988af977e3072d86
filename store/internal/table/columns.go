package table

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

var (
	timeName    = regexp.MustCompile(`(?i)time|zeit|temps|tiempo|tempo|tijd|elapsed|epoch|^t$|^ts$`)
	counterName = regexp.MustCompile(`(?i)^(|#|n|i|k|x|id|no\.?|nr\.?|n?seq\w*|idx|index|rows?|line|unnamed.*|counter|count|packet.*|frame.*|sample.*)$`)
	// nameAndUnit has "II (mV)", "II [mV]", "II/mV", "II in mV", "II_mV" and "II mV".
	nameAndUnit = regexp.MustCompile(`^(.*?)\s*[(\[](?:in )?([^()\[\]]*)[)\]]$|^(.+?)\s*(/|\sin\s|[_ ,-])\s*([^\s/_,-]+)$`)
	otherUnit   = regexp.MustCompile(`(?i)^(|-|#|%|nu|no.?units?|none|unitless|a\.?u\.?|ad[uc]|counts?|samples?|mmhg|bpm|g|°c|h?h:mm.*|m?m:ss.*|sample interval.*)$`)
	noUnit      = regexp.MustCompile(`(?i)^(no.?units?|none|unitless)$`)
	wideGap     = regexp.MustCompile(`\s{2,}|\t`)
	unitGap     = regexp.MustCompile(`(\S) ([(\[#])`)
)

// secondsIn is the size of a unit of time, or 0 for any other unit.
func secondsIn(unit string) float64 {
	switch strings.ToLower(unit) {
	case "min", "mins", "minutes":
		return 60
	case "s", "sec", "secs", "second", "seconds", "sek", "sekunden":
		return 1
	case "ms", "msec", "msecs", "millis", "millisec", "millisecond", "milliseconds", "millisekunden":
		return 1e-3
	case "us", "µs", "μs", "usec", "micros", "microsec", "microseconds":
		return 1e-6
	case "ns", "nanos", "nanoseconds":
		return 1e-9
	}
	return 0
}

func isKnownUnit(unit string) bool { return lead.Microvolts(unit) != 0 || secondsIn(unit) != 0 }

// splitUnit parts a heading into a name and a unit. "Lead V" keeps its V.
func splitUnit(heading string) (name, unit string) {
	m := nameAndUnit.FindStringSubmatch(heading)
	switch {
	case isKnownUnit(heading) && !strings.EqualFold(heading, "V"):
		return heading, heading
	case m == nil:
	case m[2] != "" && (isKnownUnit(m[2]) || otherUnit.MatchString(m[2])):
		return m[1], m[2]
	case isKnownUnit(m[5]) && (!strings.EqualFold(m[5], "V") || m[4] == "/" || len(m[4]) > 1):
		return m[3], m[5]
	}
	return heading, ""
}

// headings splits a line above the rows.
func (s *shape) headings(text string) (headings []string) {
	text = strings.TrimPrefix(strings.TrimPrefix(text, "% "), "//")
	if rest, ok := strings.CutPrefix(text, "#"); ok && rest != "" && rest[0] != s.separator || ok && s.separator == spaces {
		text = rest
	}
	separator := s.separator
	if separator == spaces {
		// A name may hold a space: go by wider gaps if they fit, and else keep a unit with its name.
		if wide := wideGap.Split(strings.TrimSpace(text), -1); len(wide) == len(s.columns) {
			text, separator = strings.Join(wide, "\t"), '\t'
		} else if len(strings.Fields(text)) > len(s.columns) {
			text = unitGap.ReplaceAllString(text, "$1$2")
		}
	}
	for _, cell := range split(nil, []byte(text), separator) {
		headings = append(headings, string(cell))
	}
	return headings
}

// unitRow reads a line that holds nothing but units. Under a line that can be the names, a known unit and a word that repeats are enough.
func unitRow(headings []string, underNames bool) (units []string, ok bool) {
	strangers := 0
	for _, heading := range headings {
		unit := strings.Trim(heading, "()[]")
		switch {
		case isKnownUnit(unit):
			ok = ok || unit != "V" || len(headings) > 1 || unit != heading
		case lead.KindOf(unit) != lead.Unknown && !otherUnit.MatchString(unit), timeName.MatchString(unit):
			return nil, false
		case unit == heading && !otherUnit.MatchString(unit):
			strangers++
		}
		if noUnit.MatchString(unit) {
			unit = ""
		}
		units = append(units, unit)
	}
	return units, ok && (strangers <= len(headings)/3 || underNames && len(slices.Compact(slices.Sorted(slices.Values(units)))) < len(units))
}

// readPreamble takes the names, the units and the metadata from the lines above the rows.
func (s *shape) readPreamble() error {
	var names, units []string
	for i, l := range slices.Backward(s.preamble) {
		text := strings.TrimSpace(textOf(l.text))
		headings := s.headings(strings.TrimRight(textOf(l.text), " "))
		near := len(s.preamble)-i <= 3 && len(s.about.columns) == 0
		own, isUnits := unitRow(headings, i > 0 && len(headings) == len(s.columns) && len(s.headings(textOf(s.preamble[i-1].text))) == len(headings))
		switch {
		case !strings.ContainsFunc(text, func(r rune) bool { return !strings.ContainsRune("-=_#*+|,; \t", r) }): // a ruled line
		case near && units == nil && isUnits && len(own) <= len(s.columns):
			units = own
		case s.about.read(text):
		case near && names == nil && s.couldName(headings) && !isSetting(headings[0]):
			names = headings
		default:
			s.about.comments = append(s.about.comments, strings.Trim(text, "#,; \t"))
		}
	}
	slices.Reverse(s.about.comments)
	if len(names) > maxColumns {
		return record.CheckSignals(int64(len(names)))
	}
	if names == nil && len(s.about.labels) == len(s.columns) {
		names, s.about.labels = s.about.labels, nil
	}
	if len(names) > 0 && len(names) == len(s.columns)-1 && s.columns[0].role == roleSignal && counts(s.values(0, '.')) &&
		!counterName.MatchString(names[0]) && (!timeName.MatchString(names[0]) || rises(s.values(1, decimalMark(s.cells(1))))) {
		names = slices.Insert(names, 0, "") // R gives the row numbers no heading
	}
	if names != nil && len(names) < len(s.columns) && s.separator == ',' && len(s.columns) >= 2*len(names)-1 {
		return record.Refuse("if its numbers have decimal commas, save it with semicolons between them", "line %d has %d cells under %d names",
			s.first.number, len(s.columns), len(names))
	}
	s.name(names, units)
	return nil
}

// couldName tells the row of names from a title.
func (s *shape) couldName(headings []string) bool {
	switch {
	case len(s.columns) == 1:
		return len(headings) == 1 && len(headings[0]) <= 40
	case s.separator == spaces:
		return len(headings) == len(s.columns) || len(headings) == len(s.columns)-1 && len(headings) > 1 ||
			len(headings) > len(s.columns) && timeName.MatchString(strings.Join(headings[:2], ""))
	}
	return len(headings) > 1
}

func (s *shape) name(names, units []string) {
	if s.separator == spaces && len(names) > len(s.columns) {
		names = joinWords(names, len(s.columns))
	}
	for len(s.columns) < len(names) { // named, but empty in the rows that were judged
		c := column{role: roleIgnored}
		if name, unit := splitUnit(names[len(s.columns)]); lead.Microvolts(unit) != 0 || lead.KindOf(name) == lead.ECG {
			c.role = roleSignal
		}
		s.columns = append(s.columns, c)
	}
	for i := range s.columns {
		c := &s.columns[i]
		if i < len(names) {
			c.name, c.unit = splitUnit(names[i])
		}
		if i < len(units) && units[i] != "" && units[i] != "-" {
			c.unit = units[i]
		}
	}
	if len(s.about.columns) == len(s.columns) {
		copy(s.columns, s.about.columns)
	}
}

// joinWords mends names such as "Elapsed time" and "Lead II" that spaces have parted.
func joinWords(words []string, count int) []string {
	for i := 1; i < len(words) && len(words) > count; i++ {
		if previous := strings.ToLower(words[i-1]); previous == "lead" || previous == "elapsed" || previous == "ecg" || isKnownUnit(words[i]) && words[i] != "V" {
			words = slices.Replace(words, i-1, i+1, words[i-1]+" "+words[i])
		}
	}
	surplus := len(words) - count
	return slices.Replace(words, 0, surplus+1, strings.Join(words[:surplus+1], " "))
}

func (s *shape) values(column int, mark byte) (values []float64) {
	for _, cell := range s.cells(column) {
		if v, ok := parseNumber(cell, mark); ok {
			values = append(values, v)
		}
	}
	return values
}

// counts reports whether values go up by one, but for a wrap or a lost row now and then.
func counts(values []float64) bool {
	steps := 0
	for i := 1; i < len(values); i++ {
		if values[i] == values[i-1]+1 {
			steps++
		}
	}
	return steps > 0 && steps >= (len(values)-1)*3/4
}

// rises reports whether values go up at nearly every row and never down, as no ECG does.
func rises(values []float64) bool {
	return len(values) > 2 && slices.IsSorted(values) && len(slices.Compact(slices.Clone(values))) > max(len(values)*2/5, 2)
}

// assignRoles tells times and counters from signals, by their names and their values.
func (s *shape) assignRoles() error {
	s.findMarks()
	signals := 0
	for i := range s.columns {
		c := &s.columns[i]
		if cells := s.cells(i); c.role == roleIgnored && isKnownUnit(c.unit) && len(cells) > 0 && !isNumber(cells[len(cells)-1]) {
			return record.Refuse("put the unit in its heading alone", "column %d (%s) holds text such as %.30q, where plain numbers belong", i+1, c.name, textOf(cells[len(cells)-1]))
		}
		if c.role != roleSignal {
			continue
		}
		values := s.values(i, c.mark)
		// Only a column that comes before the signals is taken for a time by its values alone.
		unnamed := signals == 0 && i+1 < len(s.columns) && lead.Microvolts(c.unit) == 0 && lead.KindOf(c.name) == lead.Unknown
		switch {
		case secondsIn(c.unit) != 0 && (timeName.MatchString(c.name) || rises(values)):
			c.role = roleTime
		case counts(values) && (unnamed || timeName.MatchString(c.name) || c.name != "" && counterName.MatchString(c.name) && lead.KindOf(c.name) != lead.ECG):
			c.role = roleCounter
		case timeName.MatchString(c.name) && len(s.columns) > 1 && lead.Microvolts(c.unit) == 0, unnamed && rises(values):
			c.role = roleTime
		default:
			s.about.complete(c, signals)
			signals++
		}
	}
	if signals == 0 {
		return errors.New("the table has no column of samples")
	}
	if signals == 2 && s.isSplitAtItsCommas() {
		return record.Refuse("open the file as the device wrote it", "it names one lead but has two columns, as when a spreadsheet parts numbers at their decimal commas")
	}
	return record.CheckSignals(int64(signals))
}

// isSplitAtItsCommas reports whether a lone lead is followed by a column with no name that could be its decimals.
func (s *shape) isSplitAtItsCommas() bool {
	return len(s.about.labels) == 1 && len(s.columns) > 1 && s.columns[1].name == "signal 1" &&
		!slices.ContainsFunc(s.values(1, '.'), func(v float64) bool { return v < 0 || v > 999 || v != math.Trunc(v) })
}

// timeColumn is the column to take the rate from, or -1: by preference a number with
// a unit, as a clock beside it may tell when a row arrived and not when it was taken.
func (s *shape) timeColumn() int {
	for _, suits := range []func(column) bool{
		func(c column) bool { return c.role == roleTime && secondsIn(c.unit) != 0 },
		func(c column) bool { return c.role == roleStamp },
		func(c column) bool { return c.role == roleTime },
	} {
		if i := slices.IndexFunc(s.columns, suits); i >= 0 {
			return i
		}
	}
	return -1
}
