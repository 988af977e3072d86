package fetch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
)

const (
	sumsFile     = "SHA256SUMS.txt"
	maxSumsBytes = 256 << 20
)

// sums is a database's list of files, with the checksum of each.
type sums map[string][sha256.Size]byte

func (s *session) readSums(ctx context.Context) (list sums, err error) {
	err = s.retry(ctx, s.noteRetry(sumsFile), func() (bool, error) {
		reply, err := s.get(ctx, s.base+sumsFile, 0)
		if err != nil {
			return false, err
		}
		defer reply.Body.Close() //nolint:errcheck // only read
		text, err := io.ReadAll(io.LimitReader(reply.Body, maxSumsBytes+1))
		if err != nil {
			return false, err
		}
		if len(text) > maxSumsBytes {
			return false, final{fmt.Errorf("it is longer than the limit of %d bytes", maxSumsBytes)}
		}
		if list, err = parseSums(string(text)); err != nil {
			return false, final{err}
		}
		return false, nil
	})
	if errors.As(err, new(refusal)) {
		return nil, fmt.Errorf("%s: %w; check the database's name, or give its version as in ptb-xl/1.0.3", s.base+sumsFile, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", s.base+sumsFile, err)
	}
	return list, nil
}

// parseSums reads lines of a checksum and a path, as sha256sum writes them.
func parseSums(text string) (sums, error) {
	list, number := sums{}, 0
	for line := range strings.Lines(text) {
		if number++; strings.TrimSpace(line) == "" {
			continue
		}
		digits, file, _ := strings.Cut(strings.TrimRight(line, "\r\n"), " ")
		sum, err := hex.DecodeString(digits)
		if err != nil || len(sum) != sha256.Size {
			return nil, fmt.Errorf("line %d is no checksum and file name", number)
		}
		if file = strings.TrimPrefix(strings.TrimLeft(file, " *"), "./"); !isInside(file) {
			return nil, fmt.Errorf("line %d names %.60q, which lies outside the database", number, file)
		}
		if file != sumsFile { // which cannot hold its own checksum
			list[file] = [sha256.Size]byte(sum)
		}
	}
	if len(list) == 0 {
		return nil, errors.New("it lists no files")
	}
	return list, nil
}

// filesOf lists the files of a record, which any one of them may name, or those in a folder.
func (list sums) filesOf(record string) (files []string) {
	if _, isFile := list[record]; isFile {
		record = strings.TrimSuffix(record, path.Ext(record))
	}
	for file := range list {
		if record == "" || file == record || strings.HasPrefix(file, record+".") || strings.HasPrefix(file, record+"/") {
			files = append(files, file)
		}
	}
	slices.Sort(files)
	return files
}

// suggest names a record that is there: one of the same name in another folder, or else the first.
func (list sums) suggest(n name) (advice string) {
	for _, file := range slices.Sorted(maps.Keys(list)) {
		record, isHeader := strings.CutSuffix(file, ".hea")
		if isHeader && path.Base(record) == path.Base(n.record) {
			return fmt.Sprintf("; try %s/%s", n.database, record)
		}
		if isHeader && advice == "" {
			advice = fmt.Sprintf("; its records have names like %s/%s", n.database, record)
		}
	}
	return advice
}
