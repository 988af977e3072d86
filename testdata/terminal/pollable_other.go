//go:build !unix

package terminal

import (
	"os"
	"testing"
)

func pollable(_ testing.TB, f *os.File) *os.File { return f }
