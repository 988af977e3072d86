// Package disk is the one way in which the readers of recordings reach files, so
// that confining it to a folder confines them all.
package disk

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// Disk opens files for reading.
type Disk struct{ files fs.FS }

// New returns the machine's files, or only those inside root when that is not nil.
func New(root *os.Root) Disk { return Disk{system{root}} }

// Of returns the files of a file system whose files can be read at an offset.
func Of(files fs.FS) Disk { return Disk{files} }

// File is an open regular file. ReadAt is safe for concurrent use.
type File struct {
	io.ReaderAt
	io.Closer
	Path string
	Size int64
}

// From reads the file in order from an offset on.
func (f *File) From(offset int64) *io.SectionReader {
	return io.NewSectionReader(f, offset, max(f.Size-offset, 0))
}

// Fill reads exactly len(dst) bytes.
func (f *File) Fill(dst []byte, offset int64) error {
	n, err := f.ReadAt(dst, offset)
	switch {
	case n == len(dst):
		return nil
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%s: the file ends early, at byte %d", f.Path, offset+int64(n))
	default:
		return named(f.Path, err)
	}
}

// Open opens a regular file. Its errors begin with the path.
func (d Disk) Open(path string) (*File, error) {
	file, err := d.files.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	info, err := file.Stat()
	reader, seekable := file.(io.ReaderAt)
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("is a folder")
	case !info.Mode().IsRegular() || !seekable:
		err = errors.New("not a regular file; save what comes through a pipe to a file first")
	default:
		return &File{ReaderAt: reader, Closer: file, Path: path, Size: info.Size()}, nil
	}
	_ = file.Close()
	return nil, named(path, err)
}

// ReadFile reads a whole file, unless it is longer than limit bytes.
func (d Disk) ReadFile(path string, limit int64) ([]byte, error) {
	file, err := d.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	if file.Size > limit {
		return nil, fmt.Errorf("%s: %d bytes is more than the limit of %d for such a file", path, file.Size, limit)
	}
	content := make([]byte, file.Size)
	return content, file.Fill(content, 0)
}

// Head reads up to n bytes from the start of a file.
func (d Disk) Head(path string, n int64) ([]byte, error) {
	file, err := d.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	head := make([]byte, min(n, file.Size))
	return head, file.Fill(head, 0)
}

// IsFile reports whether a path leads to a regular file.
func (d Disk) IsFile(path string) bool {
	info, err := fs.Stat(d.files, path)
	return err == nil && info.Mode().IsRegular()
}

// List returns a folder's entries in order of name.
func (d Disk) List(folder string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(d.files, folder)
	if err != nil {
		return nil, named(folder, err)
	}
	return entries, nil
}

// AnyCase finds a file whose name, or only its extension, may have had its letter
// case changed, as copying from a memory card does. It returns path when there is none.
func (d Disk) AnyCase(path string) (string, bool) {
	folder, name := filepath.Split(path)
	extension := filepath.Ext(name)
	stem := strings.TrimSuffix(name, extension)
	capitalised := extension
	if len(extension) > 2 {
		capitalised = strings.ToUpper(extension[:2]) + extension[2:]
	}
	for _, spelling := range []string{
		name, stem + strings.ToUpper(extension), stem + strings.ToLower(extension), stem + capitalised,
		strings.ToUpper(name), strings.ToLower(name),
	} {
		if d.IsFile(folder + spelling) {
			return folder + spelling, true
		}
	}
	return path, false
}

// named rewrites "open x: cause" as "x: cause".
func named(path string, err error) error {
	if failure := new(fs.PathError); errors.As(err, &failure) {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// system is the operating system's files. Unlike os.DirFS it takes any native path.
type system struct{ root *os.Root }

func (s system) Open(path string) (fs.File, error) {
	// Without O_NONBLOCK, opening a named pipe waits for a writer.
	const flags = os.O_RDONLY | syscall.O_NONBLOCK
	if s.root != nil {
		return s.root.OpenFile(path, flags, 0)
	}
	return os.OpenFile(path, flags, 0)
}

func (s system) Stat(path string) (fs.FileInfo, error) {
	if s.root != nil {
		return s.root.Stat(path)
	}
	return os.Stat(path)
}
