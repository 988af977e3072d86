package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestAFileIsWholeOrAsItWas(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "out")
	check := func(err, wantErr error, want string) {
		t.Helper()
		got, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(folder); !errors.Is(err, wantErr) || string(got) != want || len(entries) != 1 {
			t.Errorf("got %v and %q in %v", err, got, entries)
		}
	}
	// Another program makes the file while ours is being written.
	check(WritePath(path, Keep, func(io.Writer) error { return os.WriteFile(path, []byte("theirs"), 0o666) }), fs.ErrExist, "theirs")
	check(WritePath(path, Keep, Bytes([]byte("ours"))), fs.ErrExist, "theirs")
	check(WritePath(path, Replace, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<17))
		return io.ErrShortWrite
	}), io.ErrShortWrite, "theirs")
	check(WritePath(path, Replace, Bytes([]byte("ours"))), nil, "ours")
}

func TestOnlyLeftoversOfTheGivenFilesAreRemoved(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{".holterm-a.json-ABCDEFGH.partial", ".holterm-b.json-ABCDEFGH.partial", "a.json", ".partial"} {
		if err := os.WriteFile(filepath.Join(folder, name), nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	RemoveLeftovers([]string{filepath.Join(folder, "a.json")})
	if entries, _ := os.ReadDir(folder); len(entries) != 3 || entries[0].Name() != ".holterm-b.json-ABCDEFGH.partial" {
		t.Errorf("left %v", entries)
	}
}
