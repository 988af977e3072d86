// Package fetch downloads recordings from PhysioNet's open databases into a cache.
package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"golang.org/x/sync/errgroup"

	"holterm/store/internal/disk"
	"holterm/store/internal/wfdb"
)

// PhysioNet is the address of the public site.
const PhysioNet = "https://physionet.org"

// Options says where to fetch from.
type Options struct {
	// Server is [PhysioNet], or a mirror with the same layout.
	Server string
	// Progress, unless nil, is called as the download goes on, one call at a time.
	Progress func(Progress)

	// firstPause is the wait before the first retry, and stall how long a server may be silent.
	firstPause, stall time.Duration
}

// Check refuses options that nothing could be fetched with.
func (o Options) Check() error {
	if address, err := url.Parse(o.Server); err != nil || address.Host == "" || address.Scheme != "https" && address.Scheme != "http" {
		return fmt.Errorf("%q is no http or https address", o.Server)
	}
	return nil
}

// Progress is how far a download has come.
type Progress struct {
	// Files is how many are wanted, and Done how many of those are whole and checked.
	Files, Done int
	// Bytes is what has come over the network in all.
	Bytes int64
	// File has Have of its Size bytes. Size is 0 when the server does not say.
	File       string
	Have, Size int64
	// Retry, unless nil, is why File is being tried again.
	Retry error
}

// session is one call of [Fetch].
type session struct {
	*client
	base   string // of the database's files
	folder *os.Root
	sums   sums

	mu       sync.Mutex
	progress Progress
	report   func(Progress)
}

// Fetch downloads a record such as "edb/e0103", a folder of a database, or all of
// "edb", to its [Path]. A file gets its name only once it matches the database's
// SHA256SUMS.txt. What is there already is checked and kept, and what was cut off is resumed.
func Fetch(ctx context.Context, databaseOrRecord string, o Options) error {
	n, err := parseName(databaseOrRecord)
	if err != nil {
		return err
	}
	if err := o.Check(); err != nil {
		return err
	}
	server := strings.TrimSuffix(o.Server, "/")
	s := &session{client: newClient(o), report: o.Progress}
	defer s.http.CloseIdleConnections()
	if n.version == "" {
		if n.version, err = s.latestVersion(ctx, server, n.database); err != nil {
			return err
		}
	}
	s.base = server + "/files/" + n.database + "/" + n.version + "/"
	if s.sums, err = s.readSums(ctx); err != nil {
		return err
	}
	wanted := s.sums.filesOf(n.record)
	if len(wanted) == 0 {
		return fmt.Errorf("%s %s has no record %s%s", n.database, n.version, n.record, s.sums.suggest(n))
	}
	release, err := s.claimFolder(n.database)
	if err != nil {
		return err
	}
	defer release()

	// A header may name signal files and segments that do not share the record's name.
	for asked := map[string]bool{}; len(wanted) > 0; {
		for _, file := range wanted {
			asked[file] = true
		}
		if err := s.fetchAll(ctx, wanted); err != nil || n.record == "" {
			return err
		}
		wanted = slices.DeleteFunc(s.namedBy(wanted), func(file string) bool { return asked[file] })
	}
	return nil
}

// latestVersion follows the database's page, which leads to that of its latest version.
// A mirror has no such pages, and most databases have only their first version.
func (s *session) latestVersion(ctx context.Context, server, database string) (version string, err error) {
	version = "1.0.0"
	err = s.retry(ctx, s.noteRetry(database), func() (bool, error) {
		reply, err := s.get(ctx, server+"/content/"+database+"/", 0)
		if errors.As(err, new(refusal)) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		if last := path.Base(reply.Request.URL.Path); versionNumber.MatchString(last) {
			version = last
		}
		return false, reply.Body.Close()
	})
	if err != nil {
		return "", fmt.Errorf("%s: %w", server, err)
	}
	return version, nil
}

// claimFolder opens the database's folder, and keeps other downloads out of it.
func (s *session) claimFolder(database string) (release func(), err error) {
	folder, err := Path(database)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(folder, ".lock"))
	if held, err := lock.TryLock(); !held {
		return nil, cmp.Or(err, fmt.Errorf("another holterm is fetching into %s; wait for it to finish", folder))
	}
	if s.folder, err = os.OpenRoot(folder); err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	return func() { _, _ = s.folder.Close(), lock.Unlock() }, nil
}

// fetchAll carries on past a file that the server lacks or spoils, but not past a
// failure that would meet every other file too.
func (s *session) fetchAll(ctx context.Context, files []string) error {
	const filesAtOnce = 4
	s.update(func(p *Progress) { p.Files += len(files) })
	failures := make([]error, len(files))
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(filesAtOnce)
	for i, file := range files {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			err := s.fetchFile(running, file)
			if err == nil {
				s.update(func(p *Progress) { p.Done++ })
				return nil
			}
			if failures[i] = fmt.Errorf("%s: %w", s.base+file, err); errors.As(err, new(refusal)) || errors.Is(err, errCorrupt) {
				return nil
			}
			return fmt.Errorf("%w; fetch again to resume", failures[i])
		})
	}
	if err := group.Wait(); err != nil || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), err)
	}
	failures = slices.DeleteFunc(failures, func(err error) bool { return err == nil })
	if len(failures) > 1 {
		return fmt.Errorf("%w; %d of the %d files failed", failures[0], len(failures), len(files))
	}
	return errors.Join(failures...)
}

// namedBy lists the published files that the headers among files refer to.
func (s *session) namedBy(files []string) (named []string) {
	for _, file := range files {
		if path.Ext(file) != ".hea" {
			continue
		}
		h, err := wfdb.ReadHeader(disk.New(s.folder), file)
		if err != nil { // as published; opening it will say what is wrong
			continue
		}
		for _, signal := range h.Signals {
			named = append(named, path.Join(path.Dir(file), signal.File))
		}
		for _, segment := range h.Segments {
			named = append(named, path.Join(path.Dir(file), segment.Name+".hea"))
		}
	}
	slices.Sort(named)
	return slices.DeleteFunc(slices.Compact(named), func(file string) bool { _, published := s.sums[file]; return !published })
}

func (s *session) update(change func(*Progress)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.progress.Retry = nil
	if change(&s.progress); s.report != nil {
		s.report(s.progress)
	}
}

func (s *session) noteRetry(file string) func(error) {
	return func(err error) { s.update(func(p *Progress) { p.File, p.Have, p.Size, p.Retry = file, 0, 0, err }) }
}
