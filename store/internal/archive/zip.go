package archive

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path/filepath"
	"sync/atomic"

	"holterm/store/internal/record"
)

// maxListBytes bounds a zip file's list of members, which is held in memory. It has room for about 150,000.
const maxListBytes = 16 << 20

const unpackFirst = "unpack it with another program first"

// zipFile is an open zip file. As a file system it has no name that leads out of it.
type zipFile struct {
	*zip.Reader
	file fs.File
	size int64
}

// IsZip reports whether a path is a zip file, and is not inside another.
func (a *FS) IsZip(path string) bool {
	if info, err := fs.Stat(a.outer, path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := a.outer.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // only read
	head := firstBytes(file)
	return string(head[:]) == "PK\x03\x04"
}

// splitAtZip parts a path such as a.zip/b/c, which does not exist, into a.zip and b/c.
func (a *FS) splitAtZip(path string) (origin, member string, found bool) {
	for origin = filepath.Dir(path); origin != filepath.Dir(origin); origin = filepath.Dir(origin) {
		if info, err := fs.Stat(a.outer, origin); err == nil {
			member, err = filepath.Rel(origin, path)
			return origin, filepath.ToSlash(member), err == nil && !info.IsDir() && a.IsZip(origin)
		}
	}
	return "", "", false
}

func (a *FS) openZip(path string) (*zipFile, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if z := a.zips[path]; z != nil {
		return z, nil
	}
	file, err := a.outer.Open(path)
	if err != nil {
		return nil, err
	}
	z, err := readList(file)
	if err != nil {
		_ = file.Close()
		return nil, record.Advise(fmt.Errorf("the zip file cannot be read: %w", err), record.CopyAgain)
	}
	a.zips[path] = z
	return z, nil
}

func readList(file fs.File) (*zipFile, error) {
	info, err := file.Stat()
	reader, seekable := file.(io.ReaderAt)
	if err != nil || !seekable {
		return nil, errors.Join(err, errors.ErrUnsupported)
	}
	source := &rationed{ReaderAt: reader}
	source.left.Store(maxListBytes)
	list, err := zip.NewReader(source, info.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	source.left.Store(math.MaxInt64)
	return &zipFile{list, file, info.Size()}, nil
}

// rationed fails after so many bytes.
type rationed struct {
	io.ReaderAt
	left atomic.Int64
}

func (r *rationed) ReadAt(dst []byte, offset int64) (int, error) {
	if r.left.Add(-int64(len(dst))) < 0 {
		return 0, record.Refuse(unpackFirst, "its list of members is longer than the limit of %d MiB", maxListBytes>>20)
	}
	return r.ReaderAt.ReadAt(dst, offset)
}

func checkMember(info fs.FileInfo) error {
	switch header, ok := info.Sys().(*zip.FileHeader); {
	case !ok:
	case header.Flags&1 != 0:
		return record.Refuse(unpackFirst, "it is encrypted")
	case header.Method != zip.Store && header.Method != zip.Deflate:
		return record.Refuse(unpackFirst, "it is packed by method %d, and only deflate is read", header.Method)
	}
	return nil
}
