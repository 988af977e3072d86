// Package spill keeps what was unpacked or parsed from a recording, out of other users' reach.
package spill

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"holterm/store/internal/record"
)

const memoryBytes = 8 << 20

// File grows at its end, in memory at first and then in a temporary file that only
// its user may read. The zero value is empty. It is safe for concurrent use.
type File struct {
	mu     sync.RWMutex
	size   int64
	memory []byte
	file   *os.File
	// named is set where an open file cannot lose its name, as on Windows.
	named bool
}

// Size is the number of bytes written.
func (f *File) Size() int64 {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return f.size
}

func (f *File) Write(data []byte) (n int, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.file == nil && len(f.memory)+len(data) <= memoryBytes {
		f.memory, f.size = append(f.memory, data...), f.size+int64(len(data))
		return len(data), nil
	}
	if f.file == nil {
		err = f.moveToDisk()
	}
	if err == nil {
		n, err = f.file.WriteAt(data, f.size)
	}
	f.size += int64(n)
	return n, record.Advise(err, "make room in the temporary folder, or name another with TMPDIR")
}

func (f *File) moveToDisk() (err error) {
	if f.file, err = os.CreateTemp("", "holterm-"); err != nil {
		return err
	}
	// With no name it cannot be opened by anyone, and goes even when the program is killed.
	f.named = os.Remove(f.file.Name()) != nil
	_, err = f.file.Write(f.memory)
	f.memory = nil
	return err
}

// ReadAt implements [io.ReaderAt].
func (f *File) ReadAt(dst []byte, offset int64) (int, error) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	if f.file != nil {
		return f.file.ReadAt(dst, offset)
	}
	return bytes.NewReader(f.memory).ReadAt(dst, offset)
}

// Close removes the content.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	file := f.file
	if f.file, f.memory, f.size = nil, nil, 0; file == nil {
		return nil
	}
	if err := file.Close(); !f.named {
		return err
	}
	return os.Remove(file.Name())
}

// An ECG packs to about a third, and a table of one to a tenth.
const (
	maxExpansion     = 200
	anyExpansionMiB  = 64
	maxUnpackedBytes = 32 << 30
)

// CheckExpansion refuses content that is too large for what it was packed into.
func CheckExpansion(packedBytes, unpackedBytes int64) error {
	if unpackedBytes < 0 || unpackedBytes > min(max(maxExpansion*packedBytes, anyExpansionMiB<<20), maxUnpackedBytes) {
		return record.Refuse("if it is a recording, unpack it or save it uncompressed",
			"it unpacks past the limit of %d times its size (or %d MiB, if that is more) and %d GiB", maxExpansion, anyExpansionMiB, maxUnpackedBytes>>30)
	}
	return nil
}

// Source is packed data on its way to a decompressor. It counts what was taken.
type Source struct {
	io.Reader
	taken int64
}

func (s *Source) Read(dst []byte) (int, error) {
	n, err := s.Reader.Read(dst)
	s.taken += int64(n)
	return n, err
}

// Unpack adds all that a decompressor gives of a source, and returns it. Together with what the
// File holds already, that must fit the size of the packed file. Calls must not overlap.
func (f *File) Unpack(from io.Reader, source *Source, packedBytes int64) (*io.SectionReader, error) {
	// A recording may begin with a long flat stretch, but past that the limit holds all along the way.
	const stepBytes, flatBytes = 1 << 20, 256 << 20
	for start := f.Size(); ; {
		n, err := io.Copy(f, io.LimitReader(from, stepBytes))
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("it is truncated")
		}
		if err != nil {
			return nil, record.Advise(fmt.Errorf("it cannot be unpacked: %w", err), record.CopyAgain)
		}
		size := f.Size() - start
		if err := cmp.Or(CheckExpansion(packedBytes, start+size), CheckExpansion(source.taken+flatBytes/maxExpansion, size)); err != nil || n < stepBytes {
			return io.NewSectionReader(f, start, size), err
		}
	}
}
