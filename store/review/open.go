package review

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"strings"

	"golang.org/x/text/unicode/norm"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/internal/atomicfile"
)

// Options say whose review to open, and where.
type Options struct {
	// Folder holds the journals. If it is empty they lie beside the recording, or
	// in the user's data folder when that is read-only.
	Folder string
	// User is the reviewer's name; the default is the login name.
	User string
	// Root is the one that the recording was opened with. Folder is not relative to it.
	Root *os.Root
	// ReadOnly takes no lock and writes nothing.
	ReadOnly bool
}

// subject is what a review is of.
type subject struct {
	name, path, fingerprint string // path is empty when there is no file
	layout                  ecg.Layout
	formers                 []store.FormerReading
}

// Open opens a review of a recording, and creates no journal until the first edit.
// A review that is damaged or in use opens read-only; one in a newer format is refused.
func Open(rec *store.Recording, o Options) (*Review, error) {
	fingerprint, err := rec.Fingerprint()
	if err != nil {
		return nil, err
	}
	formers, err := rec.FormerReadings()
	if err != nil {
		return nil, err
	}
	return openAndWarn(subject{rec.Name, rec.Path, fingerprint, rec.Layout(), formers}, o)
}

// OpenSource is [Open] for samples that have no file, such as the demo's. They
// are recognised by their layout and first minute.
func OpenSource(name string, src ecg.Source, o Options) (*Review, error) {
	layout := src.Layout()
	first := make([][]float32, len(layout.Channels))
	for i := range first {
		first[i] = make([]float32, min(layout.Samples, int64(60*layout.RateHz)))
	}
	if err := src.Read(first, 0); err != nil {
		return nil, err
	}
	digest := sha256.New()
	fmt.Fprint(digest, layout.RateHz, layout.Samples)
	for _, samples := range first {
		_ = binary.Write(digest, binary.LittleEndian, samples) // a hash takes any write
	}
	return openAndWarn(subject{name: name, fingerprint: fmt.Sprintf("%x", digest.Sum(nil)), layout: layout}, o)
}

// Peek reads a review without opening its recording, given the recording's Name,
// Path and Fingerprint. It serves for [Review.Overlay] in a long list of recordings.
func Peek(name, path, fingerprint string, o Options) (*Review, error) {
	o.ReadOnly = true
	return open(subject{name: name, path: path, fingerprint: fingerprint}, o)
}

func openAndWarn(s subject, o Options) (*Review, error) {
	r, err := open(s, o)
	if err != nil {
		return nil, err
	}
	if v := *r.view.Load(); len(v.lines) == 0 {
		v.warnings = append(v.warnings, r.strayJournals()...)
		r.view.Store(&v)
	}
	return r, nil
}

func open(s subject, o Options) (*Review, error) {
	o.User = cmp.Or(norm.NFC.String(strings.TrimSpace(ecg.Printable(o.User))), loginName())
	r := &Review{subject: s, options: o}
	if err := r.inherit(s.formers); err != nil {
		return nil, err
	}
	if err := r.load(r.chooseFolder(), false); err != nil {
		r.leaveSeat()
		return nil, err
	}
	return r, nil
}

func loginName() string {
	name := cmp.Or(os.Getenv("USER"), os.Getenv("USERNAME"), "reviewer")
	if u, err := user.Current(); err == nil && u.Username != "" {
		name = u.Username
	}
	return ecg.Printable(name[strings.LastIndexByte(name, '\\')+1:]) // Windows puts the domain first
}

// claim makes sure that the journal, if there is one or create is set, is ours to write.
func (r *Review) claim(create bool) error {
	switch {
	case r.closed:
		return errors.New("the review is closed")
	case r.journal != nil:
		return nil
	}
	chosen := r.chooseFolder()
	err := r.load(chosen, create)
	if fallback := dataFolder("reviews"); errors.Is(err, errCannotCreate) && r.options.Folder == "" && chosen != fallback {
		err = r.load(fallback, create)
	}
	if err == nil && r.ReadOnly() != "" {
		err = errors.New(r.ReadOnly())
	}
	return err
}

var errCannotCreate = errors.New("cannot create")

// load reads the journal in a folder and, if it may, takes it for writing.
func (r *Review) load(f folder, create bool) error {
	v := view{folder: f}
	path := ecg.Printable(f.join(r.fileName()))
	var j *journal
	var err error
	if r.options.ReadOnly {
		v.readOnly = "the review was opened for reading only"
	} else if j, err = r.lock(f, create); errors.Is(err, errLocked) {
		v.readOnly = fmt.Sprintf("another viewer has %s's review open; close that one to edit here", r.options.User)
	} else if err != nil && create {
		return fmt.Errorf("%w %s: %w; choose a folder with --reviews", errCannotCreate, path, atomicfile.Cause(err))
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		v.readOnly = fmt.Sprintf("%s cannot be written: %v; copy it to another folder and give that as --reviews", path, atomicfile.Cause(err))
	}

	c, err := r.read(f)
	if j != nil && (err != nil || c.damage != nil) {
		_ = j.close() // nothing was written
		j = nil
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if c.damage != nil {
		v.damage = fmt.Errorf("%s: %w; restore it from a backup, or keep a copy and remove that line and those after it", path, c.damage)
		v.readOnly = fmt.Sprintf("the journal's %v, so only the %d entries before it are shown", c.damage, len(c.lines))
		v.warnings = append(v.warnings, v.damage.Error())
	}
	if j != nil {
		j.resume(c, header{journalKind, firstFormat, r.subject.name, r.subject.fingerprint, r.options.User})
	}
	if c.torn != nil {
		outcome := "is left out"
		if j != nil {
			if name, err := j.setAside(); err == nil {
				outcome = "was set aside in " + name
			}
		}
		v.warnings = append(v.warnings, fmt.Sprintf("the journal's last line is torn, as an interrupted write leaves it, and %s (%s)", outcome, path))
	}
	v.log, v.state, r.journal = c.log, c.state(), j
	r.view.Store(&v)
	return nil
}

func (r *Review) lock(f folder, create bool) (*journal, error) {
	if !r.takeSeat() {
		return nil, errLocked
	}
	return lockJournal(f, r.fileName(), create)
}

func (r *Review) read(f folder) (contents, error) {
	data, err := f.read(r.fileName())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return contents{}, atomicfile.Cause(err)
	}
	if err != nil && r.options.ReadOnly {
		data = r.inherited
	}
	return parse(data, r.subject.fingerprint)
}

// folders lists where the journal may be, the preferred place first.
func (r *Review) folders() []folder {
	switch {
	case r.options.Folder != "":
		return []folder{{path: r.options.Folder}}
	case r.subject.path == "":
		return []folder{dataFolder("reviews")}
	default:
		return []folder{{root: r.options.Root, path: store.Folder(r.subject.path, store.Options{Root: r.options.Root})}, dataFolder("reviews")}
	}
}

// chooseFolder finds the journal, or else the first place that takes one.
func (r *Review) chooseFolder() folder {
	folders := r.folders()
	for _, f := range folders {
		if f.has(r.fileName()) {
			return f
		}
	}
	if folders[0].writable() {
		return folders[0]
	}
	return folders[len(folders)-1]
}
