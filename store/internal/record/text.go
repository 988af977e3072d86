package record

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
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
