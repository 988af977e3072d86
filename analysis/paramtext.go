package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Parameter describes one field of [Params], and reads and writes it as text.
type Parameter struct {
	Name    string // of its flag, and its key in settings and JSON
	Unit    string
	Help    string
	Stage   Stage // the first stage that a change reruns
	Default string
	// Choices are all the values of a word or a scale. For a number they are
	// round values to step through; any from Min to Max is taken.
	Choices  []string
	Min, Max float64

	field func(*Params) field
	// optional lets 0 in the field stand for the default.
	optional bool
}

// IsNumber reports whether the parameter takes any number from Min to Max.
func (p Parameter) IsNumber() bool { return p.Max > p.Min }

// Takes says in a few words which values the parameter takes.
func (p Parameter) Takes() string {
	if p.IsNumber() {
		return fmt.Sprintf("a number from %s to %s", formatNumber(p.Min), formatNumber(p.Max))
	}
	if first := slices.Index(p.Choices, "1"); first >= 0 {
		return fmt.Sprintf("%s, or 1 to %s", strings.Join(p.Choices[:first], ", "), p.Choices[len(p.Choices)-1])
	}
	return "one of " + strings.Join(p.Choices, ", ")
}

// Get returns the parameter's value in params.
func (p Parameter) Get(params Params) string {
	if value := p.field(&params).get(); value != "0" || !p.optional {
		return value
	}
	return p.Default
}

// Set changes the parameter's value in params, or says which values it takes.
func (p Parameter) Set(params *Params, value string) error {
	value = strings.TrimSpace(value)
	if p.IsNumber() {
		if v, err := strconv.ParseFloat(value, 64); err != nil || !(v >= p.Min && v <= p.Max) {
			return fmt.Errorf("%q is not %s", value, p.Takes())
		}
		p.field(params).set(value)
		return nil
	}
	i := slices.IndexFunc(p.Choices, func(choice string) bool { return strings.EqualFold(choice, value) })
	if i < 0 {
		return fmt.Errorf("%q is not %s", value, p.Takes())
	}
	p.field(params).set(p.Choices[i])
	return nil
}

// Step returns params with this parameter moved to the next of its Choices, or
// to the previous one if direction is negative. It stops at either end.
func (p Parameter) Step(params Params, direction int) Params {
	current := p.Get(params)
	i, exact := slices.Index(p.Choices, current), true
	if p.IsNumber() {
		i, exact = slices.BinarySearchFunc(p.Choices, current, compareNumbers)
	}
	switch {
	case direction < 0:
		i--
	case exact:
		i++
	}
	if i >= 0 && i < len(p.Choices) {
		p.field(&params).set(p.Choices[i])
	}
	return params
}

// field is a field of Params as text. set is given only values that it takes.
type field interface {
	get() string
	set(value string)
}

type word[T ~string] struct{ value *T }

func (w word[T]) get() string      { return string(*w.value) }
func (w word[T]) set(value string) { *w.value = T(value) }

type number struct{ value *float64 }

func (n number) get() string      { return formatNumber(*n.value) }
func (n number) set(value string) { *n.value = parseNumber(value) }

type level struct{ value *Scale }

func (l level) get() string { return l.value.String() }

func (l level) set(value string) {
	switch value {
	case Auto.String():
		*l.value = Auto
	case Off.String():
		*l.value = Off
	default:
		*l.value = Scale(parseNumber(value))
	}
}

func parseNumber(checked string) float64 {
	v, _ := strconv.ParseFloat(checked, 64)
	return v
}

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func compareNumbers(a, b string) int { return cmp.Compare(parseNumber(a), parseNumber(b)) }
