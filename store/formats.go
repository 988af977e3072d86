package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"

	"holterm/store/internal/aecg"
	"holterm/store/internal/dicom"
	"holterm/store/internal/disk"
	"holterm/store/internal/edf"
	"holterm/store/internal/ishne"
	"holterm/store/internal/mat"
	"holterm/store/internal/muse"
	"holterm/store/internal/philips"
	"holterm/store/internal/record"
	"holterm/store/internal/scp"
	"holterm/store/internal/table"
	"holterm/store/internal/wfdb"
	"holterm/store/internal/xmltree"
)

// Format is a kind of file.
type Format string

// The formats that are read.
const (
	WFDB    Format = "WFDB"
	EDF     Format = "EDF"
	BDF     Format = "BDF"
	ISHNE   Format = "ISHNE"
	Text    Format = "text"
	DICOM   Format = "DICOM"
	SCP     Format = "SCP-ECG"
	AECG    Format = "aECG"
	MUSE    Format = "MUSE"
	Philips Format = "Philips"
	MATLAB  Format = "MATLAB"
)

// reader reads a format whose files begin with a mark of their own. WFDB and text have none.
type reader struct {
	format Format
	is     func(head []byte) bool
	open   func(d disk.Disk, path string) (*record.Record, error)
	// extensions are tried for a name that is given without one.
	extensions []string
}

var readers = []reader{
	{BDF, edf.IsBDF, edf.Open, []string{".bdf"}},
	{EDF, edf.IsEDF, edf.Open, []string{".edf", ".rec"}},
	{ISHNE, ishne.Is, ishne.Open, []string{".ecg", ".ishne"}},
	{DICOM, dicom.Is, dicom.Open, []string{".dcm"}},
	{SCP, scp.Is, scp.Open, []string{".scp"}},
	{AECG, aecg.Is, aecg.Open, []string{".xml"}},
	{MUSE, muse.Is, muse.Open, []string{".xml"}},
	{Philips, philips.Is, philips.Open, []string{".xml"}},
	{MATLAB, mat.Is, mat.Open, []string{".mat"}},
}

// sniffBytes is enough of a file to tell its format, even after a long comment in XML.
const sniffBytes = 16 << 10

// formatOf recognises the formats of [readers].
func formatOf(d disk.Disk, path string) Format {
	head, _ := d.Head(path, sniffBytes)
	return formatStarting(head)
}

func formatStarting(head []byte) Format {
	if i := slices.IndexFunc(readers, func(r reader) bool { return r.is(head) }); i >= 0 {
		return readers[i].format
	}
	return ""
}

// namesItsLeads tells the formats that are made for ECG from those that hold any signal.
func (f Format) namesItsLeads() bool { return !slices.Contains([]Format{EDF, BDF, Text, MATLAB}, f) }

// load opens the main file with its format's reader.
func (r *Recording) load(o Options) (err error) {
	d := r.disk.Around(r.Path)
	if i := slices.IndexFunc(readers, func(known reader) bool { return known.format == r.Format }); i >= 0 {
		r.file, err = readers[i].open(d, r.Path)
		return err
	}
	var notTable error
	if r.Format == Text {
		if r.file, notTable = table.Open(d, r.Path, o.RateHz, string(o.Unit)); notTable == nil {
			return nil
		}
		if errors.Is(notTable, table.ErrNoTable) {
			notTable = unknownFormat(r.Path)
		}
	}
	h, err := wfdb.ReadHeader(d, r.Path)
	if notTable != nil && (err != nil || len(h.Signals) == 0 || !r.besideIt(h.Signals[0].File)) {
		return record.Advise(notTable, "correct the table, or export it again")
	}
	if err == nil {
		r.Format, r.tickRateHz = WFDB, h.FrameRateHz
		r.file, err = wfdb.Open(d, r.Path, h)
	}
	return err
}

// withStep gives a next step to an error in opening or reading that has none.
func withStep(err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return record.Advise(err, "check the name and the folder")
	case errors.Is(err, fs.ErrPermission):
		return record.Advise(err, "ask its owner for the right to read it")
	}
	return record.Advise(err, record.CopyAgain)
}

func unknownFormat(path string) error {
	return record.Refuse("export it as EDF or CSV", "%s: not a WFDB, EDF, BDF, ISHNE, DICOM, SCP-ECG, XML or MATLAB recording, nor a text table of samples", path)
}

func markAt(offset int, marks ...string) func(head []byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(head[min(offset, len(head)):], []byte(mark)) })
	}
}

func matching(pattern string) func(head []byte) bool { return regexp.MustCompile(pattern).Match }

var xmlMark = regexp.MustCompile(`<\x00?[/?]`)

// isXML spares a table whose headings stand in angle brackets.
func isXML(head []byte) bool {
	return xmltree.Root(head) != "" && xmlMark.Match(head)
}

// foreignFile is what people may take for a recording that can be read.
type foreignFile struct {
	is         func(head []byte) bool
	what, step string
}

const saveSheet = "save the sheet as CSV"

var foreignFiles = []foreignFile{
	{markAt(0, "\xd0\xcf\x11\xe0"), "an Office file, such as an xls workbook", saveSheet},
	{markAt(0, "PK\x03\x04", "\x1f\x8b\x08"), "an archive inside an archive", "unpack the outer one first"},
	{markAt(257, "ustar"), "a tar archive", "unpack it first"},
	{markAt(0, "7z\xbc\xaf", "Rar!\x1a", "BZh91AY", "\xfd7zXZ", "\x28\xb5\x2f\xfd"), "packed with 7-Zip, RAR, bzip2, xz or zstd", "unpack it first"},
	{markAt(0, `{"journal":`), "a review journal", "open its recording, with --user and --reviews"},
	{markAt(0, "%PDF"), "a PDF, which holds no samples", "ask for the ECG as DICOM, SCP-ECG or XML"},
	{markAt(0, "\x89PNG", "\xff\xd8\xff"), "a picture, which holds no samples", "ask for the ECG as DICOM, SCP-ECG or XML"},
	{dicom.HasMark, "DICOM, but a picture, report or index with no waveform", "export the ECG as a DICOM waveform"},
	{markAt(0, "\x40\x20MFR"), "MFER", "export it as DICOM or CSV, or convert it to EDF with BioSig's save2gdf"},
	{markAt(0, "GDF "), "GDF", "convert it to EDF with BioSig's save2gdf"},
	{matching(`(?s)^RIFF.{1,4}WAVE`), "WAV", "convert it with WFDB's wav2mit, or to CSV, and give its --unit"},
	{markAt(0, "\x93NUMPY"), "a NumPy array (npy)", "save it as CSV with numpy.savetxt, and give --rate and --unit"},
	{markAt(0, "MATLAB 7.3"), "MATLAB 7.3, which is HDF5", "save it again with -v7"},
	{markAt(0, "\x89HDF"), "HDF5", "export the samples as EDF or CSV"},
	{matching(`^\x{feff}?\s*(\{\s*["}]|\[\s*[\[{]|\[\s*-?[\d.]+\s*,)`), "JSON", "save its samples as CSV, with a column for each lead"},
	{isXML, "XML, but not HL7 aECG, GE MUSE or Philips", "export it as one of those, or as DICOM or CSV"},
}

// foreign refuses a file of a kind that is known but not read. For any other it is nil.
func foreign(path string, head []byte) error {
	kind := foreignFile{what: "a BIOPAC .acq file", step: "save it from AcqKnowledge as text, EDF or MATLAB"} // which has no mark
	if i := slices.IndexFunc(foreignFiles, func(f foreignFile) bool { return f.is(head) }); i >= 0 {
		kind = foreignFiles[i]
	} else if disk.Extension(path) != ".acq" || table.IsText(head) {
		return nil
	}
	return record.Refuse(kind.step, "%s: the file is %s", path, kind.what)
}

func workbook(path string) error {
	return record.Refuse(saveSheet, "%s: the file is a workbook (xlsx or ods)", path)
}

// emptyZip says what a zip file is that holds no recording.
func emptyZip(d disk.Disk, path string) error {
	entries, _ := d.List(path)
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name == "xl" || name == "content.xml":
			return workbook(path)
		case len(entries) == 1 || disk.Extension(name) == ".npy":
			head, _ := d.Head(filepath.Join(path, name), sniffBytes)
			if err := foreign(filepath.Join(path, name), head); err != nil {
				return err
			}
		}
	}
	return record.Refuse(fmt.Sprintf("unpack it, or name a file in it as %s", filepath.Join(path, "NAME")), "%s: the zip file holds no recording that can be read", path)
}
