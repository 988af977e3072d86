// Package atomicfile writes a file whole or not at all, whenever the program is
// stopped.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A file is written as .holterm-NAME-RANDOM.partial, and renamed when it is whole.
const (
	partialPrefix, partialSuffix = ".holterm-", ".partial"
	randomLength                 = 8
)

// Mode says what happens to a file that is already there.
type Mode int

// With Keep, the error is [fs.ErrExist].
const (
	Keep Mode = iota
	Replace
)

// Write gives the name in folder to what write produces. It replaces a link of
// that name and never writes through it.
func Write(folder *os.Root, name string, mode Mode, write func(io.Writer) error) error {
	if _, err := folder.Lstat(name); err == nil && mode == Keep {
		return fs.ErrExist
	}
	partial := partialName(name) + rand.Text()[:randomLength] + partialSuffix
	file, err := folder.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return Cause(err)
	}
	defer func() { _ = folder.Remove(partial) }()
	if old, err := folder.Lstat(name); err == nil && old.Mode().IsRegular() {
		_ = file.Chmod(old.Mode().Perm()) // a private file stays private
	}
	buffered := bufio.NewWriterSize(plainErrors{file}, 1<<16)
	err = write(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil {
		err = Cause(file.Sync())
	}
	if closeErr := file.Close(); err == nil {
		err = Cause(closeErr)
	}
	if err != nil {
		return err
	}
	if mode == Keep {
		// A link cannot replace a file that appeared meanwhile. Where there are no links, rename.
		if err := folder.Link(partial, name); err == nil || errors.Is(err, fs.ErrExist) {
			return Cause(err)
		}
	}
	return Cause(folder.Rename(partial, name))
}

// WritePath is [Write] for a path whose folder exists.
func WritePath(path string, mode Mode, write func(io.Writer) error) error {
	folder, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return Cause(err)
	}
	defer func() { _ = folder.Close() }()
	return Write(folder, filepath.Base(path), mode, write)
}

// CheckFolder says why no file could be made in a folder, so that no long work ends in a refusal.
func CheckFolder(folder string) error {
	file, err := os.CreateTemp(folder, partialPrefix+"*"+partialSuffix)
	if err != nil {
		return Cause(err)
	}
	return Cause(errors.Join(file.Close(), os.Remove(file.Name())))
}

// Bytes is a write function for data that is at hand.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// RemoveLeftovers removes what a killed [Write] of any of the paths left behind.
func RemoveLeftovers(paths []string) {
	folders, partials := map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		folders[filepath.Dir(path)] = true
		partials[filepath.Join(filepath.Dir(path), partialName(filepath.Base(path)))] = true
	}
	for folder := range folders {
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			name, isPartial := strings.CutSuffix(entry.Name(), partialSuffix)
			if isPartial && partials[filepath.Join(folder, name[:max(len(name)-randomLength, 0)])] {
				_ = os.Remove(filepath.Join(folder, entry.Name())) // one that stays does no harm
			}
		}
	}
}

func partialName(name string) string {
	return partialPrefix + strings.ToValidUTF8(name[:min(len(name), 200)], "") + "-"
}

// Cause strips the operation and path from a file error, for a caller that names the file itself.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return Cause(pathErr.Err)
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}

// plainErrors keeps the partial file's name out of messages.
type plainErrors struct{ file *os.File }

func (p plainErrors) Write(data []byte) (int, error) {
	n, err := p.file.Write(data)
	return n, Cause(err)
}
