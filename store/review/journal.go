package review

import (
	"errors"
	"os"

	"holterm/store/internal/atomicfile"
)

var errLocked = errors.New("locked")

// journal is a journal file that is locked for our writing. The lock is on the
// file itself, so it ends with the process and none is ever stale.
type journal struct {
	folder *os.Root
	name   string
	file   *os.File

	length       int64   // of the sound lines
	header       *header // until it is written
	first        firstLine
	torn         []byte // until it is set aside
	unterminated bool
	dirty        bool // a failed write may have left bytes after length
}

func lockJournal(f folder, name string, create bool) (*journal, error) {
	root, err := f.open(create)
	if err != nil {
		return nil, err
	}
	flags := os.O_RDWR
	if create {
		flags |= os.O_CREATE
	}
	j := &journal{folder: root, name: name}
	if j.file, err = root.OpenFile(name, flags, 0o666); err != nil {
		_ = root.Close()
		return nil, err
	}
	if heldElsewhere(j.file) {
		_ = j.close()
		return nil, errLocked
	}
	return j, nil
}

// resume prepares to write after what the file holds.
func (j *journal) resume(c contents, h header) {
	j.length, j.first, j.torn, j.unterminated = c.length, c.first, c.torn, c.unterminated
	if c.header.Format == 0 {
		j.header = &h
	}
}

// setAside moves the torn line to a file of its own, and returns that file's name.
func (j *journal) setAside() (string, error) {
	name, err := writeNew(j.folder, j.name, ".torn", atomicfile.Bytes(j.torn))
	if err != nil {
		return "", err
	}
	syncFolder(j.folder)
	j.torn, j.dirty = nil, true
	return name, j.cutBack()
}

func (j *journal) cutBack() error {
	if err := j.file.Truncate(j.length); err != nil {
		return atomicfile.Cause(err)
	}
	j.dirty = false
	return nil
}

// append returns nil only when the line is on disk.
func (j *journal) append(l line) error {
	if err := j.prepare(); err != nil {
		return err
	}
	var data []byte
	if j.unterminated {
		data = append(data, '\n')
	}
	if j.header != nil {
		j.header.Format = l.format()
		first, err := encode(*j.header)
		if err != nil {
			return err
		}
		j.first = firstLine{first[:len(first)-1], j.length + int64(len(data)), j.header.Format}
		data = append(data, first...)
	}
	if err := j.raiseFormat(l.format()); err != nil {
		return err
	}
	text, err := encode(l)
	if err != nil {
		return err
	}
	data = append(data, text...)
	if _, err = j.file.WriteAt(data, j.length); err == nil {
		err = j.file.Sync()
	}
	if err != nil {
		j.dirty = true
		_ = j.cutBack() // tried again before the next line
		return atomicfile.Cause(err)
	}
	if j.header != nil {
		syncFolder(j.folder)
	}
	j.length, j.header, j.unterminated = j.length+int64(len(data)), nil, false
	return nil
}

// raiseFormat is the one write that does not append: a digit and the checksum of the
// first line, in one sector. It is on disk before the entry that an older release would misread.
func (j *journal) raiseFormat(format int) error {
	if format <= j.first.format {
		return nil
	}
	text, err := withFormat(j.first.text, format)
	if err != nil {
		return err
	}
	if _, err = j.file.WriteAt(text, j.first.offset); err == nil {
		err = j.file.Sync()
	}
	if err != nil {
		_, _ = j.file.WriteAt(j.first.text, j.first.offset) // in case a part was written
		return atomicfile.Cause(err)
	}
	j.first.text, j.first.format = text, format
	return nil
}

// prepare makes sure that the file is still the one that we read, and ends where we think.
func (j *journal) prepare() error {
	ours, err := j.file.Stat()
	if err != nil {
		return atomicfile.Cause(err)
	}
	if !isNamed(j.file, j.folder, j.name) || !j.dirty && ours.Size() != j.length+int64(len(j.torn)) {
		return errors.New("another program has moved or changed the journal; reopen the recording")
	}
	if j.torn != nil {
		_, err := j.setAside()
		return err
	}
	if j.dirty {
		return j.cutBack()
	}
	return nil
}

func (j *journal) close() error { return errors.Join(j.file.Close(), j.folder.Close()) }

// syncFolder makes a new file's name outlive a power cut. Windows and some file
// systems cannot do this, and do not need it.
func syncFolder(root *os.Root) {
	if dir, err := root.Open("."); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}
