package review

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"holterm/store/internal/atomicfile"
)

// folder is a place for journals. Its files are reached through an [os.Root], so
// a link in it never leads a write elsewhere.
type folder struct {
	root *os.Root // if set, path is inside it
	path string   // empty when the user has no home folder
}

// dataFolder is a part of the user's data folder.
func dataFolder(part string) folder {
	base := os.Getenv("XDG_DATA_HOME")
	home, err := os.UserHomeDir()
	switch {
	case filepath.IsAbs(base):
	case runtime.GOOS == "windows" || runtime.GOOS == "darwin":
		if base, err = os.UserConfigDir(); err != nil {
			return folder{}
		}
	case err != nil:
		return folder{}
	default:
		base = filepath.Join(home, ".local", "share")
	}
	return folder{path: filepath.Join(base, "holterm", part)}
}

func (f folder) join(name string) string {
	if f.root != nil {
		return filepath.Join(f.root.Name(), f.path, name)
	}
	return filepath.Join(f.path, name)
}

func (f folder) open(create bool) (*os.Root, error) {
	if f.root != nil {
		return f.root.OpenRoot(f.path)
	}
	if create && f.path == "" {
		return nil, errors.New("there is no home folder")
	}
	if create {
		if err := os.MkdirAll(f.path, 0o777); err != nil {
			return nil, err
		}
	}
	return os.OpenRoot(f.path)
}

// within runs use on the opened folder.
func (f folder) within(create bool, use func(*os.Root) error) error {
	root, err := f.open(create)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	return use(root)
}

func (f folder) has(name string) bool {
	return f.within(false, func(root *os.Root) error {
		_, err := root.Lstat(name)
		return err
	}) == nil
}

// writable also honours a folder's mode for the superuser, who could write anyway.
func (f folder) writable() bool {
	info, err := os.Stat(f.join("."))
	return err == nil && info.Mode().Perm()&0o222 != 0 && mayWrite(f.join("."))
}

func (f folder) read(name string) (data []byte, err error) {
	err = f.within(false, func(root *os.Root) error {
		if info, err := root.Stat(name); err == nil && !info.Mode().IsRegular() {
			return errors.New("it is not a plain file")
		}
		data, err = root.ReadFile(name)
		return err
	})
	return data, err
}

// list is empty for a folder that cannot be read.
func (f folder) list() []string {
	var names []string
	_ = f.within(false, func(root *os.Root) error {
		entries, err := fs.ReadDir(root.FS(), ".")
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return err
	})
	return names
}

// writeNew writes stem+suffix, or stem-2+suffix and so on if that is taken.
func writeNew(root *os.Root, stem, suffix string, write func(io.Writer) error) (string, error) {
	name := stem + suffix
	for n := 2; ; n++ {
		if _, err := root.Lstat(name); err != nil {
			return name, atomicfile.Write(root, name, atomicfile.Keep, write)
		}
		name = fmt.Sprintf("%s-%d%s", stem, n, suffix)
	}
}

// Export writes a file, such as a report, in the journal's folder, and returns
// its path. It is named for the recording and the reviewer, ends in suffix (such
// as ".pdf"), and never replaces a file.
func (r *Review) Export(suffix string, write func(io.Writer) error) (string, error) {
	if suffix != filepath.Base(suffix) || filepath.Ext(suffix) == journalSuffix {
		return "", fmt.Errorf("%q cannot end the name of an export", suffix)
	}
	f, stem := r.view.Load().folder, safeName(r.subject.name)+"-"+safeName(r.options.User)
	name := stem + suffix
	err := f.within(true, func(root *os.Root) (err error) {
		name, err = writeNew(root, stem, suffix, write)
		return err
	})
	if err != nil {
		return "", fmt.Errorf("%s: %w", f.join(name), atomicfile.Cause(err))
	}
	return f.join(name), nil
}
