package record

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// DecodeText reads UTF-8, or Windows-1252 when it is not that, and drops a byte-order mark.
func DecodeText(raw []byte) string {
	if utf8.Valid(raw) {
		return strings.TrimPrefix(string(raw), "\uFEFF")
	}
	var text strings.Builder
	for _, b := range raw {
		text.WriteRune(charmap.Windows1252.DecodeByte(b))
	}
	return text.String()
}

// ParseSex turns "male", "F" and the like into "M" or "F", and anything else into "".
func ParseSex(text string) string {
	switch strings.ToLower(text) {
	case "m", "male":
		return "M"
	case "f", "female":
		return "F"
	}
	return ""
}

// DecodeCharset reads text in a named character set, or as [DecodeText] does
// when the name is unknown or the text is UTF-8 after all.
func DecodeCharset(raw []byte, charset string) string {
	if encoding, err := htmlindex.Get(charset); err == nil && !utf8.Valid(raw) && !strings.HasPrefix(strings.ToLower(charset), "utf") {
		if text, err := encoding.NewDecoder().Bytes(raw); err == nil {
			return string(text)
		}
	}
	return DecodeText(raw)
}

// CutText reads a field that ends at its first zero byte, and drops its padding.
func CutText(field []byte) string {
	field, _, _ = bytes.Cut(field, []byte{0})
	return strings.TrimSpace(DecodeText(field))
}

// JoinKnown joins words with spaces, without the dashes that stand for an empty field.
func JoinKnown(words ...string) string {
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return strings.Trim(word, "- ") == "" })
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

// ParseNumber reads a number with either decimal mark. What is none, or is
// beyond any scale or rate, gives 0 and false.
func ParseNumber(text string) (float64, bool) {
	n, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	if err != nil || !(math.Abs(n) < 1e15) {
		return 0, false
	}
	return n, true
}

// ParseAge reads whole years, and gives 0 for what is no age.
func ParseAge(text string) int {
	if years, _ := ParseNumber(text); years > 0 && years < 150 {
		return int(years)
	}
	return 0
}
