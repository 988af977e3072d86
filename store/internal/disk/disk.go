// Package disk is the one way in which the readers of recordings reach files, so
// that confining it to a folder confines them all.
package disk

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"holterm/store/internal/archive"
	"holterm/store/internal/record"
)

// Disk opens files for reading, packed ones as if they were unpacked.
type Disk struct {
	outer fs.FS
	files *archive.FS
	// zip, unless empty, is the zip file that no path may lead out of.
	zip string
}

// New returns the machine's files, or only those inside root when that is not nil.
func New(root *os.Root) Disk { return Of(system{root}) }

// Of returns the files of a file system whose files can be read at an offset.
func Of(files fs.FS) Disk { return Disk{outer: files, files: archive.Over(files)} }

// Fresh is the same files with nothing unpacked, to be closed on its own.
func (d Disk) Fresh() Disk { return Of(d.outer) }

// Close removes what was unpacked.
func (d Disk) Close() error {
	if d.files == nil {
		return nil
	}
	return d.files.Close()
}

// IsZip reports whether a path is a zip file, which [Disk.List] takes as a folder.
func (d Disk) IsZip(path string) bool { return d.files.IsZip(path) }

// Origin is the real file that holds a path's content.
func (d Disk) Origin(path string) string {
	origin, _ := d.files.Origin(path)
	return origin
}

// Around is the disk for the files that one at path names. If that lies in a zip file, so must they.
func (d Disk) Around(path string) Disk {
	if origin, isZip := d.files.Origin(path); isZip {
		d.zip = origin
	}
	return d
}

func (d Disk) open(path string) (fs.File, fs.FileInfo, error) {
	if d.zip != "" && !strings.HasPrefix(filepath.Clean(path), d.zip+string(filepath.Separator)) {
		return nil, nil, record.Refuse("unpack the zip file, if that file belongs to it", "%s: it lies outside %s", path, d.zip)
	}
	file, err := d.files.Open(path)
	if err != nil {
		return nil, nil, named(path, err)
	}
	info, err := file.Stat()
	switch {
	case err != nil:
	case info.IsDir():
		err = record.Refuse("name a recording in it", "is a folder")
	case !info.Mode().IsRegular():
		err = errNotRegular
	default:
		return file, info, nil
	}
	_ = file.Close()
	return nil, nil, named(path, err)
}

var errNotRegular = record.Refuse("save what comes through a pipe to a file first", "not a regular file")

// File is an open regular file. ReadAt is safe for concurrent use.
type File struct {
	io.ReaderAt
	io.Closer
	Path string
	Size int64
}

// InMemory is a file that holds content.
func InMemory(path string, content []byte) *File {
	return &File{ReaderAt: bytes.NewReader(content), Closer: io.NopCloser(nil), Path: path, Size: int64(len(content))}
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
		return record.Refuse(record.CopyAgain, "%s: the file ends early, at byte %d", f.Path, offset+int64(n))
	default:
		return record.Advise(named(f.Path, err), "check the disk that it is on, and open it again")
	}
}

// Open opens a regular file. Its errors begin with the path.
func (d Disk) Open(path string) (*File, error) {
	file, info, err := d.open(path)
	if err != nil {
		return nil, err
	}
	err = errNotRegular
	switch source := file.(type) {
	case *archive.Packed:
		var content *io.SectionReader
		if content, err = source.Unpack(); err == nil {
			return &File{ReaderAt: content, Closer: file, Path: path, Size: content.Size()}, nil
		}
	case io.ReaderAt:
		return &File{ReaderAt: source, Closer: file, Path: path, Size: info.Size()}, nil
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
		return nil, record.Refuse("if it is the right file, "+record.ExportPlain, "%s: %d bytes is more than the limit of %d for such a file", path, file.Size, limit)
	}
	content := make([]byte, file.Size)
	return content, file.Fill(content, 0)
}

// Head reads up to n bytes from the start of a file, and unpacks no more than that.
func (d Disk) Head(path string, n int64) ([]byte, error) {
	file, _, err := d.open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	head, err := io.ReadAll(io.LimitReader(file, n))
	if err != nil {
		return head, record.Advise(named(path, fmt.Errorf("it cannot be read or unpacked: %w", err)), record.CopyAgain)
	}
	return head, nil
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
	if failure, ok := err.(*fs.PathError); ok { //nolint:errorlint // only the outermost repeats the path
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
