package store

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"

	"holterm/store/internal/record"
)

// Reviews are tied to fingerprints, so these and the order of hashing must never change.
const (
	fingerprintWindows     = 256
	fingerprintWindowBytes = 16 << 10
)

// Fingerprint identifies a recording by its content: the length of each signal,
// and the bytes that hold the samples; of more than 4 MiB, evenly spread pieces.
// Names, comments and the choice of leads do not enter it.
func (r *Recording) Fingerprint() (string, error) {
	hash := sha256.New()
	for _, s := range r.Signals {
		fmt.Fprintln(hash, s.Samples)
	}
	files := min(len(r.file.Data), fingerprintWindows)
	for i := range files {
		if err := r.hashPieces(hash, r.file.Data[i*len(r.file.Data)/files], int64(fingerprintWindows/files)); err != nil {
			return "", err
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:16]), nil
}

func (r *Recording) hashPieces(hash io.Writer, data record.Extent, windows int64) error {
	file, err := r.disk.Open(data.Path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	size := file.Size - data.Offset
	window := make([]byte, fingerprintWindowBytes)
	for i := range windows {
		start, end := size*i/windows, size*(i+1)/windows
		piece := window[:min(max(end-start, 0), fingerprintWindowBytes)]
		if err := file.Fill(piece, data.Offset+start); err != nil {
			return err
		}
		_, _ = hash.Write(piece)
	}
	return nil
}
