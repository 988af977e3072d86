package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"math"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
)

// Reviews are tied to fingerprints, so these and the order of hashing must never change.
const (
	fingerprintWindows      = 256
	fingerprintWindowBytes  = 16 << 10
	fingerprintValueWindows = 16
	fingerprintValues       = 1024
)

// Fingerprint identifies a recording by its content: the length of each signal,
// and the bytes that hold the samples; of more than 4 MiB, evenly spread pieces.
// Names, comments and the choice of leads do not enter it.
func (r *Recording) Fingerprint() (string, error) {
	hash := sha256.New()
	for _, s := range r.file.Signals {
		fmt.Fprintln(hash, s.Samples-s.Unclaimed)
	}
	if len(r.file.Data) == 0 && r.file.Samples != nil {
		if err := r.hashValues(hash); err != nil {
			return "", err
		}
	}
	files := min(len(r.file.Data), fingerprintWindows)
	for i := range files {
		if err := r.hashPieces(hash, r.file.Data[i*len(r.file.Data)/files], int64(fingerprintWindows/files)); err != nil {
			return "", withStep(err)
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:16]), nil
}

// FormerReading is a way in which an earlier release may have misread the file.
type FormerReading struct {
	Fingerprint string
	// LeadsAhead is by how much each lead's number was higher.
	LeadsAhead ecg.Lead
}

// FormerReadings lets a review that was made under one of them be found. Most recordings have none.
func (r *Recording) FormerReadings() ([]FormerReading, error) {
	var readings []FormerReading
	for _, former := range r.file.Formers {
		hash := sha256.New()
		for range len(r.file.Signals) + former.SignalsBefore {
			fmt.Fprintln(hash, former.Samples)
		}
		if err := r.hashPieces(hash, former.Data, fingerprintWindows); err != nil {
			return nil, withStep(err)
		}
		readings = append(readings, FormerReading{hex.EncodeToString(hash.Sum(nil)[:16]), ecg.Lead(former.SignalsBefore)})
	}
	return readings, nil
}

// hashValues serves the formats that mingle their samples with the patient's details, which a hospital may correct.
func (r *Recording) hashValues(hash io.Writer) error {
	values := make([]float64, fingerprintValues)
	for i, s := range r.Signals {
		for window := range int64(fingerprintValueWindows) {
			if err := r.ReadSignal(values, ecg.Lead(i), s.Samples*window/fingerprintValueWindows); err != nil {
				return err
			}
			for j, v := range values {
				if math.IsNaN(v) { // whose bits differ between processors
					values[j] = math.Inf(1)
				}
			}
			_ = binary.Write(hash, binary.LittleEndian, values) // a hash takes any write
		}
	}
	return nil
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
