package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"holterm/store/internal/disk"
	"holterm/store/internal/edf"
	"holterm/store/internal/ishne"
	"holterm/store/internal/table"
	"holterm/store/internal/wfdb"
)

const (
	headerExtension = ".hea"
	// sniffBytes is enough of a file to tell its format.
	sniffBytes = 1024
)

// soleExtensions are usual for the recordings that are one file.
var soleExtensions = []string{".edf", ".bdf", ".ecg", ".ishne", ".rec"}

func isHeaderName(name string) bool { return strings.EqualFold(filepath.Ext(name), headerExtension) }

// formatOf recognises the formats that begin with a mark of their own.
func formatOf(d disk.Disk, path string) Format {
	switch head, _ := d.Head(path, sniffBytes); {
	case edf.IsBDF(head):
		return BDF
	case edf.IsEDF(head):
		return EDF
	case ishne.Is(head):
		return ISHNE
	}
	return ""
}

// MainFile is what [Open] would give as the recording's Path, found without
// reading its samples. It is path itself if that belongs to no recording.
func MainFile(path string, o Options) string {
	main, _, _ := locate(disk.New(o.Root), path)
	return cmp.Or(main, path)
}

// locate finds the main file of the recording that path belongs to.
func locate(d disk.Disk, path string) (string, Format, error) {
	head, err := d.Head(path, sniffBytes)
	if err != nil {
		if main, format := named(d, path); format != "" {
			return main, format, nil
		}
		return "", "", err
	}
	if format := formatOf(d, path); format != "" {
		return path, format, nil
	}
	if isHeaderName(path) {
		return path, WFDB, nil
	}
	main, format := named(d, stem(path))
	if format == WFDB && names(d, main, path) {
		return main, format, nil
	}
	isText := len(head) > 0 && table.IsText(head) && !ishne.IsAnnotations(head)
	if isText && (table.Resembles(d, path) || hasTableExtension(path)) {
		return path, Text, nil
	}
	if format == "" && formatOf(d, stem(path)) != "" { // r01.edf.qrs
		main, format = stem(path), formatOf(d, stem(path))
	}
	if format != "" && len(head) > 0 && isAnnotationFile(d, path) {
		return main, format, nil
	}
	if header, found := headerNaming(d, path); found {
		return header, WFDB, nil
	}
	switch {
	case len(head) == 0 && hasTableExtension(path):
	case format != "" && !isForeign(head) && !slices.Contains(soleExtensions, strings.ToLower(filepath.Ext(path))):
		return main, format, nil
	case isText && !isForeign(head):
		return path, Text, nil
	}
	return "", "", fmt.Errorf("%s: %s", path, whyUnknown(path, head))
}

// named finds the recording that has a name, given without an extension.
func named(d disk.Disk, name string) (string, Format) {
	if header, found := d.AnyCase(name + headerExtension); found {
		return header, WFDB
	}
	for _, extension := range soleExtensions {
		if path, found := d.AnyCase(name + extension); found && formatOf(d, path) != "" {
			return path, formatOf(d, path)
		}
	}
	return "", ""
}

// names reports whether a header has a signal in a file.
func names(d disk.Disk, header, path string) bool {
	h, err := wfdb.ReadHeader(d, header)
	return err == nil && slices.ContainsFunc(h.Signals, func(s wfdb.Signal) bool { return strings.EqualFold(s.File, filepath.Base(path)) })
}

// headerNaming looks through a file's folder for a header that has a signal in it.
func headerNaming(d disk.Disk, path string) (string, bool) {
	entries, _ := d.List(filepath.Dir(path))
	for _, entry := range entries {
		if header := filepath.Join(filepath.Dir(path), entry.Name()); isHeaderName(header) && names(d, header, path) {
			return header, true
		}
	}
	return "", false
}

// foreignFiles are what people may take for a recording that can be read.
var foreignFiles = []struct{ mark, advice string }{
	{"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Office file; save the sheet as CSV"},
	{"\x1f\x8b\x08", "compressed with gzip; unpack it first"},
	{`{"journal":`, "a review journal; open its recording, with --user and --reviews"},
	{"%PDF", "a PDF, which holds no samples"},
	{"<?xml", "XML, which is not read; export the recording as EDF or CSV"},
}

func isForeign(head []byte) bool { return adviceFor(head) != "" }

func adviceFor(head []byte) string {
	for _, foreign := range foreignFiles {
		if bytes.HasPrefix(head, []byte(foreign.mark)) {
			return foreign.advice
		}
	}
	return ""
}

const knownFormats = "not a WFDB, EDF, BDF or ISHNE recording, nor a text table of samples; export it as EDF or CSV"

func whyUnknown(path string, head []byte) string {
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case len(head) == 0:
		return "the file is empty"
	case isForeign(head):
		return "the file is " + adviceFor(head)
	case ishne.IsAnnotations(head):
		return "ISHNE annotations, but their recording is not beside them"
	case extension == ".dat" || extension == ".mat" || extension == ".atr" || wfdb.IsAnnotations(head, true):
		return fmt.Sprintf("it cannot be read without its WFDB header, %s, which is not beside it", filepath.Base(stem(path))+headerExtension)
	}
	return knownFormats
}

// load opens the main file with its format's reader.
func (r *Recording) load(o Options) (err error) {
	switch r.Format {
	case EDF, BDF:
		r.file, err = edf.Open(r.disk, r.Path)
	case ISHNE:
		r.file, err = ishne.Open(r.disk, r.Path)
	case Text:
		if r.file, err = table.Open(r.disk, r.Path, o.RateHz); err == nil {
			break
		}
		if h, notHeader := wfdb.ReadHeader(r.disk, r.Path); notHeader == nil && len(h.Signals) > 0 && r.besideIt(h.Signals[0].File) {
			r.Format = WFDB
			return r.load(o)
		}
		if errors.Is(err, table.ErrNoTable) {
			err = fmt.Errorf("%s: %s", r.Path, knownFormats)
		}
	default:
		var h *wfdb.Header
		if h, err = wfdb.ReadHeader(r.disk, r.Path); err == nil {
			r.tickRateHz = h.FrameRateHz
			r.file, err = wfdb.Open(r.disk, r.Path, h)
		}
	}
	return err
}

func (r *Recording) besideIt(name string) bool {
	return r.disk.IsFile(filepath.Join(filepath.Dir(r.Path), name))
}
