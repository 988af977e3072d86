package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"holterm/analysis/ecg"
	"holterm/store/internal/disk"
	"holterm/store/internal/label"
	"holterm/store/internal/record"
	"holterm/store/internal/wfdb"
)

// WriteOptions says how [WriteRecord] writes.
type WriteOptions struct {
	// Labels, unless nil, go into an .atr file.
	Labels   *ecg.Labels
	Comments []string
	// Force replaces files that exist.
	Force bool
}

var recordName = regexp.MustCompile(`^[\pL\pN_][\pL\pN_.+-]*$`)

// WriteRecord streams a source into a new WFDB record, in 5 µV steps up to ±10 mV, and
// returns its files, the header first. The path has no extension, or .hea. When it
// fails it leaves no new file.
func WriteRecord(ctx context.Context, path string, src ecg.Source, o WriteOptions) ([]string, error) {
	if isHeaderName(path) {
		path = disk.Stem(path)
	}
	_, name := filepath.Split(path)
	if !recordName.MatchString(name) {
		return nil, fmt.Errorf("%s: the name of a WFDB record takes only letters, digits and _ . + -", path)
	}
	layout := src.Layout()
	for _, err := range []error{
		record.CheckSignals(int64(len(layout.Channels))), record.CheckRate(layout.RateHz),
		record.CheckLength(float64(layout.Samples) / layout.RateHz),
	} {
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	var h *wfdb.Header
	files := []newFile{{path + ".dat", func(w io.Writer) (err error) {
		h, err = wfdb.WriteSignals(ctx, w, src, name)
		return err
	}}}
	if o.Labels != nil {
		files = append(files, newFile{path + ".atr", func(w io.Writer) error {
			return (&wfdb.Annotations{List: label.Spell(o.Labels, layout.RateHz)}).Write(w)
		}})
	}
	files = append(files, newFile{path + headerExtension, func(w io.Writer) error {
		h.Comments = o.Comments
		return h.Write(w)
	}})
	return writeTogether(files, o.Force)
}

// WriteLabels writes a WFDB annotation file whose times count samples at rateHz,
// and say so. Episodes are in the European spelling that epicmp reads, always with
// their extremum. Beats have the code of their class, and come with the wave marks that
// they have. Rhythm marks tell one rhythm at a time, so a run interrupts fibrillation.
func WriteLabels(w io.Writer, labels *ecg.Labels, rateHz float64) error {
	if err := record.CheckRate(rateHz); err != nil {
		return err
	}
	return (&wfdb.Annotations{TickRateHz: rateHz, List: label.Spell(labels, rateHz)}).Write(w)
}

type newFile struct {
	path  string
	write func(io.Writer) error
}

// writeTogether gives the files their names only once all are whole, and returns them last first.
func writeTogether(files []newFile, force bool) (paths []string, err error) {
	for _, f := range files {
		if _, err := os.Lstat(f.path); err == nil && !force {
			return nil, fmt.Errorf("%s: %w; --force replaces it", f.path, fs.ErrExist)
		}
	}
	suffix := "." + rand.Text() + ".part"
	for _, f := range files {
		defer os.Remove(f.path + suffix) //nolint:errcheck // gone once it is renamed
		out, err := os.OpenFile(f.path+suffix, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			err = f.write(out)
			if closing := out.Close(); err == nil {
				err = closing
			}
		}
		if failure := new(fs.PathError); errors.As(err, &failure) && failure.Path == f.path+suffix {
			return nil, fmt.Errorf("%s: %w", f.path, failure.Err)
		} else if err != nil {
			return nil, err
		}
	}
	for _, f := range files {
		if err := os.Rename(f.path+suffix, f.path); err != nil {
			return nil, err
		}
		paths = append([]string{f.path}, paths...)
	}
	return paths, nil
}
