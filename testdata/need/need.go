// Package need finds what some tests depend on. It lies under testdata so that
// every folder's tests can import it without its becoming part of the library.
package need

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Shared returns a path inside the folder that HOLTERM_DATA names, such as
// Shared(t, "data/edb"), and skips the test when that is not set.
func Shared(t testing.TB, path string) string {
	t.Helper()
	folder := os.Getenv("HOLTERM_DATA")
	if folder == "" {
		Missing(t, "set HOLTERM_DATA to the folder of real recordings")
	}
	if !filepath.IsAbs(folder) {
		folder = filepath.Join(ModuleRoot(t), folder)
	}
	full := filepath.Join(folder, path)
	if _, err := os.Stat(filepath.Dir(full)); err != nil {
		Missing(t, "HOLTERM_DATA lacks "+path)
	}
	return full
}

// Program returns the path of a system program, and skips the test when it is absent.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "install "+name)
	}
	return path
}

// Missing skips the test, or fails it when HOLTERM_NO_SKIP is set, as in CI.
func Missing(t testing.TB, remedy string) {
	t.Helper()
	if os.Getenv("HOLTERM_NO_SKIP") != "" {
		t.Fatalf("cannot run: %s", remedy)
	}
	t.Skipf("to run this test, %s", remedy)
}

// ModuleRoot is the folder that holds go.mod.
func ModuleRoot(t testing.TB) string {
	t.Helper()
	folder, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			return folder
		}
		if folder == filepath.Dir(folder) {
			t.Fatal("no go.mod above the test's folder")
		}
		folder = filepath.Dir(folder)
	}
}
