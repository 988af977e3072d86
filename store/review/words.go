package review

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"holterm/analysis/ecg"
)

// RemarkKind says what a [Remark] is for.
type RemarkKind string

// The kinds of remark.
const (
	NoteRemark  RemarkKind = "note"
	StripRemark RemarkKind = "strip" // a strip for the report, around its time; the text is its caption
	DiaryRemark RemarkKind = "diary" // an entry in the patient's diary
)

// Remark is a person's words about a time in the recording. Its text is safe to print.
type Remark struct {
	ID   ID
	Kind RemarkKind
	// Span has no length for a moment.
	ecg.Span
	// Lead is the one that was selected. It means nothing in a diary entry.
	Lead ecg.Lead
	Text string
}

// Field is one of the things typed for the report.
type Field string

// The fields.
const (
	PatientName Field = "name"
	PatientID   Field = "id"
	PatientBorn Field = "born"
	PatientSex  Field = "sex"
	Medication  Field = "medication"
	Indication  Field = "indication"
	Conclusion  Field = "conclusion"
)

// Fields lists every field, in the order of a form.
func Fields() []Field {
	return []Field{PatientName, PatientID, PatientBorn, PatientSex, Medication, Indication, Conclusion}
}

// Words names the field for a reader.
func (f Field) Words() string {
	switch f {
	case PatientName, PatientSex:
		return "patient's " + string(f)
	case PatientID:
		return "patient's ID"
	case PatientBorn:
		return "date of birth"
	default:
		return string(f)
	}
}

// The edits of a person's words.
type (
	// AddRemark adds a note, a strip or a diary entry. Only a strip may have no text.
	AddRemark struct {
		Kind RemarkKind
		At   time.Duration
		Lead ecg.Lead
		Text string
	}
	// AddDiary adds the entries that lie in the recording and are not in the diary yet.
	AddDiary struct{ Entries []ecg.Note }
	// SetRemark replaces a remark's text.
	SetRemark struct {
		ID   ID
		Text string
	}
	// RemoveRemark takes a remark away.
	RemoveRemark struct{ ID ID }
	// SetField replaces a field's text; an empty Text clears it.
	SetField struct {
		Field Field
		Text  string
	}
)

type storedRemark struct {
	ID   ID         `json:"id"`
	Kind RemarkKind `json:"kind"`
	storedStretch
	Text    string `json:"text"`
	Deleted bool   `json:"deleted,omitempty"`
}

type storedField struct {
	Name Field  `json:"name"`
	Text string `json:"text"`
}

const longestNote = 4000

// typed makes a person's text fit to keep.
func typed(text string) (string, error) {
	if text = strings.TrimSpace(ecg.Printable(text)); utf8.RuneCountInString(text) > longestNote {
		return "", fmt.Errorf("a text holds up to %d characters; shorten it", longestNote)
	}
	return text, nil
}

func (r *storedRemark) setText(text string) (err error) {
	if r.Text, err = typed(text); err == nil && r.Text == "" && r.Kind != StripRemark {
		return errors.New("there is no text to keep; type some")
	}
	return err
}

func (r storedRemark) change(a action, verb string) change {
	what := string(r.Kind)
	if r.Kind == DiaryRemark {
		what = "diary entry"
	}
	return change{Action: a, Text: fmt.Sprintf("%s %s at %s", verb, what, ecg.FormatTime(r.Start.duration())), At: r.Start, Remarks: []storedRemark{r}}
}

func (e AddRemark) change(d draft) (change, error) {
	if !slices.Contains([]RemarkKind{NoteRemark, StripRemark, DiaryRemark}, e.Kind) {
		return change{}, fmt.Errorf("%q is not a kind of remark", e.Kind)
	}
	r := storedRemark{ID: d.newID, Kind: e.Kind, storedStretch: storedStretch{e.Lead, storeSpan(ecg.Span{Start: e.At, End: e.At})}}
	err := firstError(r.setText(e.Text), d.checkTime(e.At))
	return r.change("add-remark", "add a"), err
}

func (e AddDiary) change(d draft) (change, error) {
	seen := map[storedRemark]bool{}
	for _, r := range d.remarks {
		r.ID, r.Lead = "", 0
		seen[r] = true
	}
	c, outside := change{Action: "diary"}, 0
	for _, entry := range e.Entries {
		r := storedRemark{Kind: DiaryRemark}
		r.storedSpan = storeSpan(d.inside(ecg.Span{Start: entry.Start, End: max(entry.Start, entry.End)}))
		switch err := r.setText(entry.Text); {
		case strings.TrimSpace(entry.Text) == "":
		case err != nil:
			return change{}, fmt.Errorf("the entry at %s: %w", ecg.FormatTime(entry.Start), err)
		case r.End < r.Start:
			outside++
		case !seen[r]:
			seen[r], r.ID = true, ID(fmt.Sprintf("%s.%d", d.newID, len(c.Remarks)+1))
			c.Remarks = append(c.Remarks, r)
		}
	}
	left := ""
	if outside > 0 {
		left = fmt.Sprintf(" (outside the recording: %d)", outside)
	}
	if len(c.Remarks) == 0 {
		return change{}, errors.New("there is no new entry for the diary" + left)
	}
	c.Text, c.At = fmt.Sprintf("add diary entries: %d%s", len(c.Remarks), left), c.Remarks[0].Start
	return c, nil
}

func (d draft) remark(id ID) (storedRemark, error) {
	r, known := d.remarks[id]
	if !known {
		return r, errors.New("that remark is no longer in the review; choose another")
	}
	return r, nil
}

func (e SetRemark) change(d draft) (change, error) {
	r, err := d.remark(e.ID)
	err = firstError(err, r.setText(e.Text))
	return r.change("remark", "reword the"), err
}

func (e RemoveRemark) change(d draft) (change, error) {
	r, err := d.remark(e.ID)
	r.Deleted = true
	return r.change("remove-remark", "remove the"), err
}

func (e SetField) change(draft) (change, error) {
	if !slices.Contains(Fields(), e.Field) {
		return change{}, fmt.Errorf("%q is not a field of the report", e.Field)
	}
	text, err := typed(e.Text)
	verb := "set the "
	if text == "" {
		verb = "clear the "
	}
	return change{Action: "field", Text: verb + e.Field.Words(), At: nowhere, Field: &storedField{e.Field, text}}, err
}

// remarksOf lists the remarks of a kind in order of time.
func (s *state) remarksOf(kind RemarkKind) []Remark {
	var remarks []Remark
	for _, r := range s.remarks {
		if r.Kind == kind {
			remarks = append(remarks, Remark{ID: r.ID, Kind: kind, Span: r.span(), Lead: r.Lead, Text: ecg.Printable(r.Text)})
		}
	}
	slices.SortFunc(remarks, func(a, b Remark) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(len(a.ID), len(b.ID)), cmp.Compare(a.ID, b.ID))
	})
	return remarks
}
