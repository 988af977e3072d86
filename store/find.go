package store

import (
	"bytes"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"holterm/store/internal/disk"
	"holterm/store/internal/table"
	"holterm/store/internal/wfdb"
)

// Find returns the main file of each recording in a folder and below it, sorted. It
// leaves out hidden files, links to folders, and the segments of a multi-segment record.
// A zip file counts as a folder.
func Find(folder string, o Options) ([]string, error) {
	d := disk.New(o.Root)
	defer d.Close() //nolint:errcheck // only read
	found, err := find(d, folder)
	slices.Sort(found)
	if err != nil {
		return found, withStep(err)
	}
	return found, nil
}

func find(d disk.Disk, folder string) (found []string, err error) {
	entries, err := d.List(folder)
	if err != nil {
		return nil, err
	}
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), ".") })
	records, segments := map[string]bool{}, map[string]bool{}
	for _, entry := range entries {
		if !entry.IsDir() && isHeaderName(entry.Name()) {
			records[disk.Stem(entry.Name())] = true
			for _, name := range segmentsOf(d, filepath.Join(folder, entry.Name())) {
				segments[name] = segments[name] || name != disk.Stem(entry.Name())
			}
		}
	}
	for _, entry := range entries {
		path, name := filepath.Join(folder, entry.Name()), disk.Stem(entry.Name())
		switch {
		case entry.IsDir():
			below, err := find(d, path)
			if err != nil && !errors.Is(err, fs.ErrPermission) {
				return nil, err
			}
			found = append(found, below...)
		case strings.EqualFold(filepath.Ext(path), ".zip") && d.IsZip(path):
			found = append(found, findInZip(d, path)...)
		case isHeaderName(path):
			if !segments[name] && (entry.Type().IsRegular() || d.IsFile(path)) {
				found = append(found, path)
			}
		case isSoleFile(d, path, records[name]) && !records[entry.Name()]:
			found = append(found, path)
		}
	}
	return found, nil
}

// findInZip lists a damaged zip file itself, so that it is reported and not passed over.
func findInZip(d disk.Disk, path string) []string {
	d = d.Fresh()   // so that a folder of thousands does not keep them all open
	defer d.Close() //nolint:errcheck // only read
	found, err := find(d, path)
	if err != nil {
		return []string{path}
	}
	return found
}

// isSoleFile reports whether a file is a whole recording. One that is named as such
// counts even when it is damaged, so that it is reported and not passed over.
func isSoleFile(d disk.Disk, path string, hasHeader bool) bool {
	switch extension := disk.Extension(path); {
	case extension == ".edf", extension == ".bdf", extension == ".scp":
		return d.IsFile(path)
	case hasTableExtension(path):
		return formatOf(d, path) != "" || table.Resembles(d, path)
	case hasHeader && (extension == ".mat" || !hasSoleExtension(path)): // one of a WFDB record's files
		return false
	}
	return formatOf(d, path) != ""
}

func hasTableExtension(path string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt"}, disk.Extension(path))
}

// segmentsOf names a header's segments. Most have none, which the first line tells.
func segmentsOf(d disk.Disk, header string) (names []string) {
	head, _ := d.Head(header, 1024)
	if first, _, _ := bytes.Cut(head, []byte(" ")); !bytes.ContainsAny(first, "/#") {
		return nil
	}
	if h, err := wfdb.ReadHeader(d, header); err == nil {
		for _, segment := range h.Segments {
			names = append(names, segment.Name)
		}
	}
	return names
}
