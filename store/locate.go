package store

import (
	"cmp"
	"path/filepath"
	"slices"

	"holterm/analysis/ecg"
	"holterm/store/internal/disk"
	"holterm/store/internal/ishne"
	"holterm/store/internal/mat"
	"holterm/store/internal/record"
	"holterm/store/internal/table"
	"holterm/store/internal/wfdb"
)

const headerExtension = ".hea"

// companionExtensions are of files that belong to a recording although their content
// does not show it: annotations that may be damaged, and what PhysioNet keeps beside a record.
var companionExtensions = []string{".atr", ".ann", ".qrs", ".q1c", ".sta", ".stb", ".stc", ".ari", ".16a", ".cnt", ".stf", ".xws", ".hea-"}

func isHeaderName(name string) bool { return disk.Extension(name) == headerExtension }

// MainFile is what [Open] would give as the recording's Path, found without
// reading its samples. It is path itself if that belongs to no recording.
func MainFile(path string, o Options) string {
	d := disk.New(o.Root)
	defer d.Close() //nolint:errcheck // only read
	main, _, _ := locate(d, path)
	return cmp.Or(main, path)
}

// Folder is the real folder of a recording's Path: for one inside a zip file, that of the zip file.
func Folder(path string, o Options) string {
	d := disk.New(o.Root)
	defer d.Close() //nolint:errcheck // only read
	return filepath.Dir(d.Origin(path))
}

// locate finds the main file of the recording that path belongs to.
func locate(d disk.Disk, path string) (string, Format, error) {
	if d.IsZip(path) {
		return locateInZip(d, path)
	}
	head, err := d.Head(path, sniffBytes)
	if err != nil {
		if main, format := named(d, path); format != "" && !d.IsFile(path) {
			return main, format, nil
		}
		return "", "", err
	}
	// A WFDB header may have its signals in a MATLAB file.
	own := formatStarting(head)
	if own != "" && own != MATLAB {
		return path, own, nil
	}
	if isHeaderName(path) {
		return path, WFDB, nil
	}
	if header, found := d.AnyCase(disk.Stem(path) + headerExtension); found && names(d, header, path) {
		return header, WFDB, nil
	}
	if err := foreign(path, head); err != nil || own == MATLAB {
		if header, found := headerNaming(d, path); found {
			return header, WFDB, nil
		} else if own == MATLAB {
			return path, own, nil
		}
		return "", "", err
	}
	return locateUnmarked(d, path, head)
}

// locateUnmarked takes a file with no mark as a table, or as part of a recording beside it. Sharing a name is not enough for that.
func locateUnmarked(d disk.Disk, path string, head []byte) (string, Format, error) {
	if samples, found := d.AnyCase(disk.Stem(path) + ".mat"); disk.Extension(path) == mat.InfoExtension && found {
		return locate(d, samples)
	}
	isText := len(head) > 0 && table.IsText(head) && !ishne.IsAnnotations(head)
	if isText && (table.Resembles(d, path) || hasTableExtension(path)) {
		return path, Text, nil
	}
	main, format := named(d, disk.Stem(path))
	if format == "" { // r01.edf.qrs
		main, format = disk.Stem(path), formatOf(d, disk.Stem(path))
	}
	if format != "" && (slices.Contains(companionExtensions, disk.Extension(path)) || len(head) > 0 && !hasSoleExtension(path) && isAnnotationFile(d, path)) {
		return main, format, nil
	}
	if header, found := headerNaming(d, path); found {
		return header, WFDB, nil
	}
	if isText {
		return path, Text, nil
	}
	return "", "", whyUnknown(path, head)
}

func locateInZip(d disk.Disk, path string) (string, Format, error) {
	found, err := find(d, path)
	switch {
	case disk.Extension(path) == ".xlsx" && len(found) == 0:
		return "", "", workbook(path)
	case err != nil:
		return "", "", err
	case len(found) == 0:
		return "", "", emptyZip(d, path)
	case len(found) > 1:
		return "", "", record.Refuse("name one, such as "+ecg.Printable(found[0])+", or open the folder that holds it", "%s holds %d recordings", path, len(found))
	}
	return locate(d, found[0])
}

// named finds the recording that has a name, given without an extension.
func named(d disk.Disk, name string) (string, Format) {
	if header, found := d.AnyCase(name + headerExtension); found {
		return header, WFDB
	}
	for _, r := range readers {
		for _, extension := range r.extensions {
			if path, found := d.AnyCase(name + extension); found && formatOf(d, path) != "" {
				return path, formatOf(d, path)
			}
		}
	}
	return "", ""
}

// hasSoleExtension reports whether a file is named as a recording that is one file.
func hasSoleExtension(path string) bool {
	return slices.ContainsFunc(readers, func(r reader) bool { return slices.Contains(r.extensions, disk.Extension(path)) })
}

// names reports whether a header has a signal in a file.
func names(d disk.Disk, header, path string) bool {
	h, err := wfdb.ReadHeader(d, header)
	return err == nil && slices.ContainsFunc(h.Signals, func(s wfdb.Signal) bool { return disk.SameName(s.File, path) })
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

func whyUnknown(path string, head []byte) error {
	switch extension := disk.Extension(path); {
	case len(head) == 0:
		return record.Refuse(record.CopyAgain, "%s: the file is empty", path)
	case ishne.IsAnnotations(head):
		return record.Refuse("put it there, under the same name", "%s: ISHNE annotations, but their recording is not beside them", path)
	case extension == ".dat" || extension == ".atr" || !hasSoleExtension(path) && wfdb.IsAnnotations(head, true):
		return record.Refuse("copy that there too", "%s: it cannot be read without its WFDB header, %s, which is not beside it", path, filepath.Base(disk.Stem(path))+headerExtension)
	}
	return unknownFormat(path)
}

func (r *Recording) besideIt(name string) bool {
	return r.disk.IsFile(filepath.Join(filepath.Dir(r.Path), name))
}
