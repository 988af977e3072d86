// Package archive shows packed files as if they were unpacked: a zip file as a
// folder, and a gzip file as its content, under its name with or without ".gz".
package archive

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"sync"

	"holterm/store/internal/record"
	"holterm/store/internal/spill"
)

// GzipExtension may follow the name of any of a recording's files.
const GzipExtension = ".gz"

// FS unpacks a file when it is first read at an offset, and keeps it until
// [FS.Close]. Reading in order, as for a file's first bytes, keeps nothing.
type FS struct {
	outer fs.FS

	mu       sync.Mutex
	zips     map[string]*zipFile
	unpacked map[string]*io.SectionReader
	spill    spill.File
	// packedBytes is the size of the files that were unpacked from, which are those in origins.
	packedBytes int64
	origins     map[string]bool
}

// Over opens the archives among a file system's files.
func Over(outer fs.FS) *FS {
	return &FS{outer: outer, zips: map[string]*zipFile{}, unpacked: map[string]*io.SectionReader{}, origins: map[string]bool{}}
}

// Close removes all that was unpacked.
func (a *FS) Close() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	err := a.spill.Close()
	for _, z := range a.zips {
		err = errors.Join(err, z.file.Close())
	}
	clear(a.zips)
	clear(a.unpacked)
	return err
}

// place is where a path leads.
type place struct {
	files fs.FS
	name  string // within files
	info  fs.FileInfo
	// origin is the file of the outer file system that holds it.
	origin string
	zip    *zipFile // nil outside one
}

func (a *FS) find(path string) (place, error) {
	p := place{files: a.outer, name: path, origin: path}
	var err error
	if p.info, err = fs.Stat(a.outer, path); err == nil {
		return p, nil
	}
	if origin, member, found := a.splitAtZip(path); found {
		if p.zip, err = a.openZip(origin); err != nil {
			return p, err
		}
		p.files, p.name, p.origin = p.zip, member, origin
		if p.info, err = fs.Stat(p.zip, member); err == nil {
			return p, nil
		}
	}
	if info, missing := fs.Stat(p.files, p.name+GzipExtension); missing == nil && !info.IsDir() {
		if p.name, p.info, err = p.name+GzipExtension, info, nil; p.zip == nil {
			p.origin = p.name
		}
	}
	return p, err
}

// Origin is the real file that holds a path's content, and reports whether that is a zip file.
func (a *FS) Origin(path string) (origin string, isZip bool) {
	p, _ := a.find(path)
	return p.origin, p.zip != nil
}

// Stat implements [fs.StatFS]. The size of a packed file is not to be relied on.
func (a *FS) Stat(path string) (fs.FileInfo, error) {
	p, err := a.find(path)
	return p.info, err
}

// ReadDir implements [fs.ReadDirFS].
func (a *FS) ReadDir(path string) ([]fs.DirEntry, error) {
	if a.IsZip(path) {
		z, err := a.openZip(path)
		if err != nil {
			return nil, err
		}
		return fs.ReadDir(z, ".")
	}
	p, err := a.find(path)
	if err != nil {
		return nil, err
	}
	return fs.ReadDir(p.files, p.name)
}

// Open implements [fs.FS].
func (a *FS) Open(path string) (fs.File, error) {
	p, err := a.find(path)
	if err != nil {
		return nil, err
	}
	if p.zip != nil && p.info.Mode().IsRegular() {
		if err := checkMember(p.info); err != nil {
			return nil, err
		}
	}
	file, err := p.files.Open(p.name)
	if err != nil || !p.info.Mode().IsRegular() || p.zip == nil && !isGzip(file, p.name) {
		return file, err
	}
	packed := &Packed{archive: a, place: p, file: file, source: spill.Source{Reader: file}}
	packed.content = &packed.source
	if p.zip == nil || strings.EqualFold(filepath.Ext(p.name), GzipExtension) {
		if packed.content, err = gzip.NewReader(&packed.source); err != nil {
			_ = file.Close()
			return nil, record.Refuse(record.CopyAgain, "it cannot be unpacked: %w", err)
		}
	}
	return packed, nil
}

// isGzip spares .dat files, whose first samples may spell anything.
func isGzip(file fs.File, name string) bool {
	head := firstBytes(file)
	return bytes.HasPrefix(head[:], []byte("\x1f\x8b\x08")) && head[3] < 0x20 && !strings.EqualFold(filepath.Ext(name), ".dat")
}

func firstBytes(file fs.File) (head [4]byte) {
	if reader, ok := file.(io.ReaderAt); ok {
		_, _ = reader.ReadAt(head[:], 0) // a short file leaves zeros
	}
	return head
}

// Packed is an open file that is compressed. It is either read in order or unpacked.
type Packed struct {
	archive *FS
	place
	file    fs.File
	source  spill.Source
	content io.Reader
}

// Stat implements [fs.File].
func (p *Packed) Stat() (fs.FileInfo, error) { return p.info, nil }

func (p *Packed) Read(dst []byte) (int, error) { return p.content.Read(dst) }

// Close implements [fs.File]. What was unpacked stays.
func (p *Packed) Close() error { return p.file.Close() }

// Unpack returns the whole content.
func (p *Packed) Unpack() (*io.SectionReader, error) {
	a, key := p.archive, filepath.Join(p.origin, p.name)
	a.mu.Lock()
	defer a.mu.Unlock()
	if content := a.unpacked[key]; content != nil {
		return content, nil
	}
	packedBytes := p.info.Size()
	if p.zip != nil {
		packedBytes = p.zip.size
	}
	if !a.origins[p.origin] {
		a.origins[p.origin], a.packedBytes = true, a.packedBytes+packedBytes
	}
	if err := spill.CheckExpansion(packedBytes, p.info.Size()); err != nil {
		return nil, err
	}
	content, err := a.spill.Unpack(p.content, &p.source, a.packedBytes)
	if err == nil {
		a.unpacked[key] = content
	}
	return content, err
}
