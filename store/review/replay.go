package review

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unicode"
)

// log is a journal's lines, and which of its edits are in force.
type log struct {
	lines        []line
	done, undone []int // line numbers, the latest last
}

// add takes in the next line, unless it does not follow from those before.
func (g *log) add(l line) error {
	if l.Number != len(g.lines)+1 {
		return fmt.Errorf("it is entry %d where %d is due", l.Number, len(g.lines)+1)
	}
	switch l.Action {
	case actionUndo, actionRedo:
		from, to := g.stacks(l.Action)
		if len(*from) == 0 || (*from)[len(*from)-1] != l.Of {
			return fmt.Errorf("entry %d is not the one to %s", l.Of, l.Action)
		}
		*from, *to = (*from)[:len(*from)-1], append(*to, l.Of)
	default:
		g.done, g.undone = append(g.done, l.Number), nil
	}
	g.lines = append(g.lines, l)
	return nil
}

// stacks says from where to where an undo or a redo moves an edit.
func (g *log) stacks(a action) (from, to *[]int) {
	if a == actionUndo {
		return &g.done, &g.undone
	}
	return &g.undone, &g.done
}

// firstLine is a header as it stands in its file.
type firstLine struct {
	text   []byte
	offset int64
	format int
}

// contents is what a journal's bytes hold.
type contents struct {
	log
	header header
	first  firstLine
	// length is the number of sound bytes, and torn the unfinished line after them.
	length int64
	torn   []byte
	// unterminated is set when the last line is whole but for its line break.
	unterminated bool
	// damage is set when reading stopped early; log holds what came before.
	damage error
}

// parse fails only for a journal that must not be used at all.
func parse(data []byte, fingerprint string) (contents, error) {
	var c contents
	number := 0
	for raw := range bytes.Lines(data) {
		number++
		text := bytes.TrimFunc(raw, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' })
		var err error
		switch {
		case len(text) == 0:
		case c.header.Format == 0:
			if err := refuseNewer(text); err != nil {
				return c, err
			}
			err = c.readHeader(text)
			c.first = firstLine{bytes.Clone(text), c.length + int64(bytes.Index(raw, text)), c.header.Format}
			if err == nil && c.header.Fingerprint != fingerprint {
				return c, errors.New("it is the review of another recording; move it away to start a new one")
			}
		default:
			var l line
			if l, err = decode[line](text); err == nil {
				if err := c.add(l); err != nil {
					c.damage = fmt.Errorf("line %d is out of place (%w)", number, err)
					return c, nil
				}
			}
		}
		if err != nil {
			if last := c.length+int64(len(raw)) == int64(len(data)); last && c.isTorn(raw) {
				c.torn = raw
			} else {
				c.damage = fmt.Errorf("line %d is damaged (%w)", number, err)
			}
			return c, nil
		}
		c.length += int64(len(raw))
		c.unterminated = raw[len(raw)-1] != '\n'
	}
	return c, nil
}

// refuseNewer looks at the version alone, since a newer format may differ in all else.
func refuseNewer(text []byte) error {
	var first struct {
		Format int `json:"format"`
	}
	if json.Unmarshal(text, &first) == nil && first.Format > formatVersion {
		return fmt.Errorf("it has format %d and this holterm reads up to %d; install a newer holterm", first.Format, formatVersion)
	}
	return nil
}

func (c *contents) readHeader(text []byte) error {
	h, err := decode[header](text)
	if err == nil && (h.Journal != journalKind || h.Format < 1) {
		err = errors.New("it is not a journal's first line")
	}
	if err == nil {
		c.header = h
	}
	return err
}

// isTorn reports whether a bad last line is what an interrupted write leaves: a
// line with no end or, after a power cut, one with blocks of zeros.
func (c *contents) isTorn(raw []byte) bool {
	if c.header.Format == 0 {
		// Only the beginning of our own header: another program's file is never cut.
		begun, opening := bytes.TrimRight(raw, "\x00"), []byte(`{"journal":"`+journalKind+`"`)
		return !slices.Contains(raw, '\n') && (bytes.HasPrefix(begun, opening) || bytes.HasPrefix(opening, begun))
	}
	// Two checksums mean that a saved line has run into the next.
	whole := bytes.Count(raw, []byte(`,"crc":"`))
	return whole <= 1 && (!slices.Contains(raw, '\n') || slices.Contains(raw, 0))
}
