package fetch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"
)

var errCorrupt = errors.New("what the server sends does not match " + sumsFile)

// partOf is where a file lies until it is whole. It is hidden, so that nothing takes it for a recording.
func partOf(file string) string { return path.Join(path.Dir(file), "."+path.Base(file)+".part") }

func (s *session) fetchFile(ctx context.Context, file string) error {
	if s.matches(file, file) {
		return nil
	}
	if err := s.folder.MkdirAll(path.Dir(file), 0o777); err != nil {
		return err
	}
	var furthest int64
	return s.retry(ctx, s.noteRetry(file), func() (further bool, err error) {
		have, err := s.resume(ctx, file)
		further, furthest = have > furthest && err != nil, max(furthest, have)
		switch {
		case err != nil:
			return further, err
		case s.matches(partOf(file), file):
			return false, s.folder.Rename(partOf(file), file)
		}
		if err := s.folder.Remove(partOf(file)); err != nil {
			return false, err
		}
		return false, errCorrupt
	})
}

// matches reports whether a file in the cache has the checksum of a published one.
func (s *session) matches(cached, published string) bool {
	file, err := s.folder.Open(cached)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // only read
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return err == nil && [sha256.Size]byte(hash.Sum(nil)) == s.sums[published]
}

// resume adds the rest of a file to its part, and returns how long that then is.
func (s *session) resume(ctx context.Context, file string) (have int64, err error) {
	if info, err := s.folder.Stat(partOf(file)); err == nil {
		have = info.Size()
	}
	reply, err := s.get(ctx, s.base+(&url.URL{Path: file}).EscapedPath(), have)
	if err != nil {
		return have, err
	}
	defer reply.Body.Close() //nolint:errcheck // only read
	mode := os.O_APPEND
	switch {
	case reply.StatusCode == http.StatusOK: // the server starts over
		mode, have = os.O_TRUNC, 0
	case reply.StatusCode != http.StatusPartialContent, !strings.HasPrefix(reply.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", have)):
		return have, nil // the part is whole, or of no use: its checksum tells
	}
	part, err := s.folder.OpenFile(partOf(file), os.O_WRONLY|os.O_CREATE|mode, 0o666)
	if err != nil {
		return have, err
	}
	counter := &counter{session: s, file: file, have: have}
	if reply.ContentLength >= 0 {
		counter.size = have + reply.ContentLength
	}
	_, err = io.Copy(io.MultiWriter(part, counter), reply.Body)
	if closing := part.Close(); err == nil {
		err = closing
	}
	return counter.have, err
}

// counter reports what is written to it as progress.
type counter struct {
	*session
	file       string
	have, size int64
}

func (c *counter) Write(data []byte) (int, error) {
	c.have += int64(len(data))
	c.update(func(p *Progress) { p.File, p.Have, p.Size, p.Bytes = c.file, c.have, c.size, p.Bytes+int64(len(data)) })
	return len(data), nil
}
