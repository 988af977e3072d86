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

const partialPrefix, partialSuffix = ".holterm-", ".partial"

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
	partial := partialName(name) + rand.Text()[:8] + partialSuffix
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

// Bytes is a write function for data that is at hand.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// IsLeftover reports whether entry is what a killed [Write] of name left behind.
func IsLeftover(entry, name string) bool {
	return strings.HasSuffix(entry, partialSuffix) && strings.HasPrefix(entry, partialName(name))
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
