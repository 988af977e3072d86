package terminal

import (
	"bytes"
	"io"
	"os"
	"regexp"
	"strconv"
	"unicode/utf8"

	"holterm/ui/internal/theme"
)

// input prepares the terminal's bytes for Bubble Tea, which would take a
// sequence that arrives in two pieces, or an answer to a query, for keys.
type input struct {
	*os.File
	background func(theme.Background)
	hangUp     func()
	held       []byte // the start of a sequence whose end is still to come
}

var (
	backgroundAnswer = regexp.MustCompile(`\x1b\]11;rgba?:([[:xdigit:]]{1,4})/([[:xdigit:]]{1,4})/([[:xdigit:]]{1,4})[/[:xdigit:]]*(?:\a|\x1b\\)`)
	unfinished       = regexp.MustCompile(`\x1b(?:\[[0-9;<]{0,20}|\[M[^\x1b]{0,2}|O|\]1{0,2}|\]11;[[:alnum:]:/]{0,30}\x1b?)$`)
	// Home and End in application mode, which Bubble Tea v1 does not know.
	applicationKey = regexp.MustCompile(`\x1bO([HF])`)
)

func (in *input) Read(p []byte) (int, error) {
	// A full buffer would make Bubble Tea wait for more before it acts.
	room := p[:len(p)-1]
	kept := copy(room, in.held)
	n, err := in.File.Read(room[kept:])
	if err != nil {
		in.hangUp()
		return 0, io.EOF
	}
	return copy(p, in.sift(room[:kept+n], kept+n == len(room))), nil
}

// sift returns the whole keys in data. A last lone escape is the esc key,
// unless the read was cut off there.
func (in *input) sift(data []byte, cutOff bool) []byte {
	if answer := backgroundAnswer.FindSubmatch(data); answer != nil {
		in.background(brightness(answer[1], answer[2], answer[3]))
		data = backgroundAnswer.ReplaceAll(data, nil)
	}
	whole := len(data)
	if tail := unfinished.FindIndex(data); tail != nil {
		whole = tail[0]
	} else if cutOff && bytes.HasSuffix(data, []byte{0x1b}) {
		whole--
	}
	for i := max(whole-utf8.UTFMax+1, 0); i < whole; i++ {
		if !utf8.FullRune(data[i:]) {
			whole = i
		}
	}
	in.held = bytes.Clone(data[whole:])
	return applicationKey.ReplaceAll(data[:whole], []byte("\x1b[$1"))
}

// brightness weighs three hexadecimal fractions as ITU-R BT.601 does.
func brightness(red, green, blue []byte) theme.Background {
	share := func(digits []byte) float64 {
		v, _ := strconv.ParseUint(string(digits), 16, 16)
		return float64(v) / float64(uint(1)<<(4*len(digits))-1)
	}
	if 0.299*share(red)+0.587*share(green)+0.114*share(blue) > 0.5 {
		return theme.Light
	}
	return theme.Dark
}
