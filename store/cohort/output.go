package cohort

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/export"
	"holterm/store/internal/atomicfile"
)

const (
	resultSuffix  = ".json"
	failureSuffix = ".failed"
)

// Output is a folder of results: NAME.json for each member, or NAME.failed with
// the reason, and summary.csv. Any number of processes may fill it at once, and
// need no lock.
type Output struct {
	folder   string
	settings string
}

// NewOutput makes the folder, and clears away what a killed run left unfinished of the given members.
func NewOutput(folder string, own []Member, o Options) (*Output, error) {
	settings, err := o.digest()
	if err != nil {
		return nil, err
	}
	if err = os.MkdirAll(folder, 0o777); err == nil {
		err = atomicfile.CheckFolder(folder)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w; give --out a folder that can be written", folder, atomicfile.Cause(err))
	}
	out := &Output{folder: folder, settings: settings}
	if _, err := os.Stat(out.SummaryPath()); err == nil && !isSummary(out.SummaryPath()) {
		return nil, errForeign(out.SummaryPath())
	}
	paths := []string{out.SummaryPath()}
	for _, m := range own {
		paths = append(paths, out.path(m, resultSuffix), out.path(m, failureSuffix))
	}
	atomicfile.RemoveLeftovers(paths)
	return out, nil
}

func errForeign(path string) error {
	return fmt.Errorf("%s was not written by 'holterm analyze --out' and is left alone; move it, or choose another folder", path)
}

func (o *Output) path(m Member, suffix string) string {
	return filepath.Join(o.folder, filepath.FromSlash(m.Name)+suffix)
}

// Check returns the stamp that a member's result must carry, and whether the
// folder has such a result already.
func (o *Output) Check(m Member, rec *store.Recording, req analysis.Request) (stamp export.Stamp, done bool, err error) {
	input, err := inputDigest(rec, req)
	if err != nil {
		return stamp, false, err
	}
	stamp = export.Stamp{Settings: o.settings, Input: input}
	path := o.path(m, resultSuffix)
	h, err := readHead(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return stamp, false, nil
	case errors.Is(err, errNotOurs):
		return stamp, false, errForeign(path)
	case err != nil || h.stamp != stamp || !endsItsLine(path):
		return stamp, false, nil //nolint:nilerr // a damaged result is made again
	}
	return stamp, true, o.forgetFailure(m)
}

// endsItsLine is false for a result that was cut short, say by a copy.
func endsItsLine(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	if _, err := file.Seek(-2, io.SeekEnd); err != nil {
		return false
	}
	end, _ := io.ReadAll(file)
	return bytes.Equal(end, []byte("}\n"))
}

// Save writes a member's result, whole or not at all.
func (o *Output) Save(m Member, f export.Findings) error {
	if err := o.write(o.path(m, resultSuffix), f.JSON); err != nil {
		return err
	}
	return o.forgetFailure(m)
}

// Result returns a member's saved JSON.
func (o *Output) Result(m Member) ([]byte, error) { return os.ReadFile(o.path(m, resultSuffix)) }

// Fail notes why a member has no result. The next run tries it again.
func (o *Output) Fail(m Member, cause error) error {
	return o.write(o.path(m, failureSuffix), atomicfile.Bytes([]byte(ecg.Printable(cause.Error())+"\n")))
}

func (o *Output) failure(m Member) (string, bool) {
	cause, err := os.ReadFile(o.path(m, failureSuffix))
	return strings.TrimSpace(string(cause)), err == nil
}

func (o *Output) forgetFailure(m Member) error {
	if _, failed := o.failure(m); failed {
		return os.Remove(o.path(m, failureSuffix))
	}
	return nil
}

func (o *Output) write(path string, write func(io.Writer) error) error {
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = atomicfile.WritePath(path, atomicfile.Replace, write)
	}
	if err != nil {
		return fmt.Errorf("%s: %w; give --out a folder that can be written", path, atomicfile.Cause(err))
	}
	return nil
}
