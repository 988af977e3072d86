package store

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"holterm/store/internal/disk"
	"holterm/store/internal/wfdb"
)

const headerExtension = ".hea"

// locate finds the main file of the recording that path belongs to.
func locate(d disk.Disk, path string) (string, Format, error) {
	_, err := d.Head(path, 1)
	if err != nil {
		if header, found := d.AnyCase(path + headerExtension); found {
			return header, WFDB, nil
		}
		return "", "", err
	}
	if header, found := d.AnyCase(stem(path) + headerExtension); found {
		return header, WFDB, nil
	}
	if header, found := headerNaming(d, path); found {
		return header, WFDB, nil
	}
	return "", "", fmt.Errorf("%s: not a recording in a known format", path)
}

// headerNaming looks through a folder for the WFDB header that names a signal file.
func headerNaming(d disk.Disk, path string) (string, bool) {
	folder, name := filepath.Dir(path), filepath.Base(path)
	entries, _ := d.List(folder)
	for _, entry := range entries {
		if !isHeaderName(entry.Name()) {
			continue
		}
		header := filepath.Join(folder, entry.Name())
		h, err := wfdb.ReadHeader(d, header)
		if err == nil && slices.ContainsFunc(h.Signals, func(s wfdb.Signal) bool { return strings.EqualFold(s.File, name) }) {
			return header, true
		}
	}
	return "", false
}

func isHeaderName(name string) bool { return strings.EqualFold(filepath.Ext(name), headerExtension) }

// load opens the main file with its format's reader.
func (r *Recording) load(_ Options) error {
	h, err := wfdb.ReadHeader(r.disk, r.Path)
	if err != nil {
		return err
	}
	r.tickRateHz = h.FrameRateHz
	r.file, err = wfdb.Open(r.disk, r.Path, h)
	return err
}

// Find returns the main file of each recording in a folder and below it, sorted.
func Find(folder string, o Options) ([]string, error) {
	d := disk.New(o.Root)
	entries, err := d.List(folder)
	if err != nil {
		return nil, err
	}
	var found []string
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir():
			below, err := Find(path, o)
			if err != nil && !errors.Is(err, fs.ErrPermission) {
				return nil, err
			}
			found = append(found, below...)
		case isHeaderName(path):
			found = append(found, path)
		}
	}
	slices.Sort(found)
	return found, nil
}
