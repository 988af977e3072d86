package review

import (
	"os"
	"path/filepath"
)

// seat is the right to edit one review. The journal's own lock cannot keep a
// second viewer out before the first edit has made a journal, so the seat is a
// locked, empty file in the user's data folder.
type seat struct {
	folder *os.Root
	name   string
	file   *os.File
}

// takeSeat reports false if another viewer has the seat. Where there can be
// none, as without a home folder, the journal's lock has to do.
func (r *Review) takeSeat() bool {
	if r.seat != nil {
		return true
	}
	root, err := dataFolder("locks").open(true)
	if err != nil {
		return true
	}
	name := r.localName() + ".lock"
	for range 3 {
		file, err := root.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
		if err != nil {
			break
		}
		if heldElsewhere(file) {
			_, _ = file.Close(), root.Close()
			return false
		}
		if isNamed(file, root, name) {
			r.seat = &seat{root, name, file}
			return true
		}
		_ = file.Close() // its last holder removed it before we had the lock
	}
	_ = root.Close()
	return true
}

func isNamed(file *os.File, root *os.Root, name string) bool {
	ours, errOurs := file.Stat()
	named, errNamed := root.Stat(name)
	return errOurs == nil && errNamed == nil && os.SameFile(ours, named)
}

// leaveSeat cannot fail in a way that matters: a file that stays is not locked.
func (r *Review) leaveSeat() {
	if s := r.seat; s != nil {
		_, _, _ = s.folder.Remove(s.name), s.file.Close(), s.folder.Close()
		r.seat = nil
	}
}

// localName names this review's files in the data folder, however its path was spelt.
func (r *Review) localName() string {
	return r.subject.prefix() + digest(resolved(r.folders()[0].join(r.fileName())))
}

// resolved follows the links in as much of a path as exists.
func resolved(path string) string {
	path, _ = filepath.Abs(path)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(resolved(parent), filepath.Base(path))
	}
	return path
}
