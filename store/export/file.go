package export

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"holterm/store"
	"holterm/store/internal/atomicfile"
)

// Check says why an export may not go to path, before the work is done. A file is
// replaced only with force, and never if it is a review journal or belongs to a
// recording: to rec, which may be nil, or to any other but a text table.
func Check(path string, force bool, rec *store.Recording) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return fmt.Errorf("%s: its folder does not exist; make it first", path)
		}
		if err := atomicfile.CheckFolder(filepath.Dir(path)); err != nil {
			return fmt.Errorf("%s: %w; choose a folder that can be written", path, err)
		}
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w; choose another name", path, atomicfile.Cause(err))
	case info.IsDir():
		return fmt.Errorf("%s is a folder; give a file name", path)
	case !info.Mode().IsRegular():
		return nil
	}
	head := firstBytes(path)
	if bytes.HasPrefix(head, []byte(`{"journal":`)) {
		return fmt.Errorf("%s is a review journal and is never replaced; choose another name", path)
	}
	if !bytes.Contains(head, []byte(exportMark)) && (belongsTo(rec, info) || belongsToItsRecording(path, info)) {
		return fmt.Errorf("%s is a file of a recording and is never replaced; choose another name", path)
	}
	if !force {
		return errExists(path)
	}
	return nil
}

func errExists(path string) error { return fmt.Errorf("%s exists; --force replaces it", path) }

func firstBytes(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	head, _ := io.ReadAll(io.LimitReader(file, 512))
	return head
}

// belongsTo compares files and not names, so that no link or other spelling gets past it.
func belongsTo(rec *store.Recording, file fs.FileInfo) bool {
	return rec != nil && slices.ContainsFunc(rec.Files(), func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && os.SameFile(info, file)
	})
}

func belongsToItsRecording(path string, file fs.FileInfo) bool {
	rec, err := store.Open(followLinks(path), store.Options{WithoutECG: true})
	if err != nil {
		return false
	}
	defer func() { _ = rec.Close() }()
	// Exported samples and trends read as text tables.
	return rec.Format != store.Text && belongsTo(rec, file)
}

func followLinks(path string) string {
	target, _ := filepath.EvalSymlinks(path)
	return cmp.Or(target, path)
}

// WriteFile writes path whole or not at all, if [Check] allows it. A pipe or a
// device is simply written to.
func WriteFile(path string, force bool, write func(io.Writer) error) error {
	if err := Check(path, force, nil); err != nil {
		return err
	}
	var err error
	if info, statErr := os.Stat(path); statErr == nil && !info.Mode().IsRegular() {
		err = writeStream(path, write)
	} else if force {
		err = atomicfile.WritePath(followLinks(path), atomicfile.Replace, write)
	} else {
		err = atomicfile.WritePath(path, atomicfile.Keep, write)
	}
	switch {
	case errors.Is(err, fs.ErrExist):
		return errExists(path)
	case err != nil:
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func writeStream(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return atomicfile.Cause(err)
	}
	return atomicfile.Cause(cmp.Or(write(file), file.Close()))
}
