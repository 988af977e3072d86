package disk

import (
	"path/filepath"
	"strings"

	"holterm/store/internal/archive"
)

func unpackedName(path string) string {
	if extension := filepath.Ext(path); strings.EqualFold(extension, archive.GzipExtension) {
		return strings.TrimSuffix(path, extension)
	}
	return path
}

// Stem is a path without its extension, and without the .gz after that.
func Stem(path string) string {
	path = unpackedName(path)
	return strings.TrimSuffix(path, filepath.Ext(path))
}

// Extension is a path's extension in lower case; of a .gz file, the one before that.
func Extension(path string) string { return strings.ToLower(filepath.Ext(unpackedName(path))) }

// SameName reports whether two paths end in one name, whatever its case and whether or not it is packed.
func SameName(a, b string) bool {
	return strings.EqualFold(filepath.Base(unpackedName(a)), filepath.Base(unpackedName(b)))
}
