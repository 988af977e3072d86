package review

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"holterm/analysis/ecg"
)

// A journal is named RECORD-TAG.USER.jsonl, where TAG stands for the recording's content.

const (
	journalSuffix = ".jsonl"
	tagLength     = 8
)

func (r *Review) fileName() string {
	return r.subject.prefix() + safeName(r.options.User) + journalSuffix
}

func (s subject) prefix() string { return safeName(s.name) + "-" + digest(s.fingerprint) + "." }

func digest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))[:tagLength] }

// safeName is a part of a file name that is valid on any system. A name that had
// to be changed gets a digest, so that no two names give the same.
func safeName(name string) string {
	const longest = 80 // bytes; two of these and the rest fit in 255
	safe := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_.", r) {
			return r
		}
		return '_'
	}, name)
	safe = strings.TrimLeft(strings.ToValidUTF8(safe[:min(len(safe), longest)], ""), ".-")
	if safe != name {
		safe += "~" + digest(name)
	}
	return safe
}

// Others opens, read-only, the other reviews of this recording that lie where
// this one might, in order of name. An error names those that cannot be read;
// the rest are still returned.
func (r *Review) Others() ([]*Review, error) {
	var others []*Review
	var failure error
	seen := map[string]bool{r.fileName(): true}
	for _, f := range r.folders() {
		for _, name := range f.list() {
			if seen[name] || !strings.HasPrefix(name, r.subject.prefix()) || !strings.HasSuffix(name, journalSuffix) {
				continue
			}
			seen[name] = true
			other, err := r.openOther(f, name)
			if err != nil {
				failure = fmt.Errorf("%s: %w", ecg.Printable(f.join(name)), err)
			} else if other != nil {
				others = append(others, other)
			}
		}
	}
	slices.SortFunc(others, func(a, b *Review) int { return strings.Compare(a.User(), b.User()) })
	return others, failure
}

// openOther returns nil for a journal with no edits, or a copy under another name.
func (r *Review) openOther(f folder, name string) (*Review, error) {
	data, err := f.read(name)
	if err != nil {
		return nil, err
	}
	c, err := parse(data, r.subject.fingerprint)
	if err != nil || len(c.lines) == 0 {
		return nil, firstError(err, c.damage)
	}
	other := &Review{subject: r.subject, options: r.options}
	other.options.User, other.options.ReadOnly = ecg.Printable(c.header.Reviewer), true
	if other.fileName() != name {
		return nil, nil
	}
	return other, other.load(f, false)
}

// strayJournals explains, for a review with no edits, the user's journals that
// look as if they belonged to this recording.
func (r *Review) strayJournals() []string {
	var warnings []string
	own, record := r.fileName(), safeName(r.subject.name)+"-"
	ending := "." + safeName(r.options.User) + journalSuffix
	for _, f := range r.folders() {
		for _, name := range f.list() {
			stem, isUsers := strings.CutSuffix(name, ending)
			path := ecg.Printable(f.join(name))
			switch {
			case !isUsers || name == own || len(warnings) == 2:
			case strings.HasPrefix(stem, record) && len(stem) == len(record)+tagLength:
				warnings = append(warnings, fmt.Sprintf("a review of another recording with this name is not applied (%s)", path))
			case strings.HasSuffix(stem, "-"+digest(r.subject.fingerprint)):
				warnings = append(warnings, fmt.Sprintf("you reviewed these samples under another name; to go on with that review, rename %s to %s", path, own))
			}
		}
	}
	return warnings
}
