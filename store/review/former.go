package review

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/internal/atomicfile"
)

// inherit looks for the journal that an earlier release kept under another reading of the
// file. Unless the review is read-only it saves a copy as today's, and it never changes the old one.
func (r *Review) inherit(formers []store.FormerReading) error {
	if slices.ContainsFunc(r.folders(), func(f folder) bool { return f.has(r.fileName()) }) {
		return nil
	}
	for _, former := range formers {
		old := &Review{subject: r.subject, options: r.options}
		old.subject.fingerprint = former.Fingerprint
		f := old.chooseFolder()
		if !f.has(old.fileName()) {
			continue
		}
		c, err := old.read(f)
		if err = cmp.Or(err, c.damage); err == nil {
			r.inherited, err = r.rewritten(c, former.LeadsAhead)
		}
		if err == nil && !r.options.ReadOnly {
			err = r.chooseFolder().within(true, func(root *os.Root) error {
				return atomicfile.Write(root, r.fileName(), atomicfile.Keep, atomicfile.Bytes(r.inherited))
			})
		}
		if err != nil {
			return fmt.Errorf("%s: this review of an earlier holterm cannot be taken over: %w; mend it, or move it away to start a new one", ecg.Printable(f.join(old.fileName())), err)
		}
		return nil
	}
	return nil
}

// rewritten is a journal of format 1 for today's fingerprint and leads.
func (r *Review) rewritten(c contents, leadsAhead ecg.Lead) ([]byte, error) {
	data, err := encode(header{journalKind, firstFormat, r.subject.name, r.subject.fingerprint, r.options.User})
	for i := 0; err == nil && i < len(c.lines); i++ {
		var text []byte
		c.lines[i].renumber(leadsAhead)
		text, err = encode(c.lines[i])
		data = append(data, text...)
	}
	return data, err
}

// renumber drops the episodes of a column that is no longer taken for a signal.
func (c *change) renumber(ahead ecg.Lead) {
	for i := range c.Episodes {
		e := &c.Episodes[i]
		if e.Lead -= ahead; e.Lead < 0 {
			e.Status = deleted
		}
		if _, bounds, wasProposed := strings.Cut(string(e.ID), ":"); wasProposed {
			e.ID = ID(strconv.Itoa(int(e.Lead)) + ":" + bounds)
		}
	}
	switch {
	case c.Start != nil:
		c.Start.Episodes = slices.DeleteFunc(c.Start.Episodes, func(e storedShape) bool { return e.Lead < ahead })
		for i := range c.Start.Episodes {
			c.Start.Episodes[i].Lead -= ahead
		}
	case c.Points != nil:
		c.Points.Lead -= ahead
	case c.Reference != nil:
		c.Reference.Lead -= ahead
	case c.Unreadable != nil:
		c.Unreadable.Lead -= ahead
	case c.Readable != nil:
		c.Readable.Lead -= ahead
	}
}
