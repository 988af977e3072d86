package fetch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// ErrName means that a name cannot be that of a database or a record.
var ErrName = errors.New("expected a PhysioNet name such as edb, edb/e0103 or ptb-xl/1.0.3")

// name is "database[/version][/record]".
type name struct{ database, version, record string }

var (
	databaseName  = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]*$`)
	versionNumber = regexp.MustCompile(`^\d+\.\d+(\.\d+)?$`)
)

func parseName(text string) (n name, err error) {
	n.database, n.record, _ = strings.Cut(strings.TrimSuffix(filepath.ToSlash(text), "/"), "/")
	if version, rest, _ := strings.Cut(n.record, "/"); versionNumber.MatchString(version) {
		n.version, n.record = version, rest
	}
	if !databaseName.MatchString(n.database) || n.record != "" && !isInside(n.record) {
		return n, fmt.Errorf("%q: %w", text, ErrName)
	}
	return n, nil
}

// isInside reports whether a path with slashes stays in its folder on every system.
func isInside(file string) bool {
	return fs.ValidPath(file) && file != "." && filepath.IsLocal(file) && !strings.ContainsAny(file, "\\\x00")
}

// Path is where a database or record lies in the user's cache once it is fetched.
func Path(databaseOrRecord string) (string, error) {
	n, err := parseName(databaseOrRecord)
	if err != nil {
		return "", err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no cache folder: %w; set HOME or XDG_CACHE_HOME", err)
	}
	return filepath.Join(cache, "holterm", "physionet", n.database, filepath.FromSlash(n.record)), nil
}
