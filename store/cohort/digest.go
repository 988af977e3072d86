// Package cohort keeps the results of many recordings: as files in an output
// folder with one summary, and as a cache for the worklist.
package cohort

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"sync"

	"holterm/analysis"
	"holterm/store"
)

// Options say how each recording is opened and analysed.
type Options struct {
	Store  store.Options
	Params analysis.Params
	Model  *analysis.Model // nil is the built-in one
	// Beats says that the results hold the beats.
	Beats bool
}

// digest changes with anything but the recording that could change a result.
func (o Options) digest() (string, error) {
	hash := sha256.New()
	fmt.Fprintf(hash, "%s %+v %g %q %q %t", program(), o.Params, o.Store.RateHz, o.Store.Unit, o.Store.Leads, o.Beats)
	if o.Model != nil {
		model, err := o.Model.Encode()
		if err != nil {
			return "", err
		}
		_, _ = hash.Write(model) // a hash takes any write
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8]), nil
}

// program tells builds of holterm apart, since another may find other episodes.
// A Go executable begins with its build ID, which is a digest of all of it.
var program = sync.OnceValue(func() string {
	path, _ := os.Executable()
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	_, _ = io.CopyN(hash, file, 64<<10)
	return string(hash.Sum(nil))
})

// inputDigest changes with the recording, and with what a request brings to it.
func inputDigest(rec *store.Recording, req analysis.Request) (string, error) {
	fingerprint, err := rec.Fingerprint()
	if err != nil {
		return "", err
	}
	hash, layout := sha256.New(), rec.Layout()
	fmt.Fprintln(hash, fingerprint, layout, rec.Simulated, rec.Warnings, req.Labels, req.Decisions, req.Corrections)
	// The fingerprint leaves out the header, whose gain shows in the samples.
	samples := make([][]float32, len(layout.Channels))
	for i := range samples {
		samples[i] = make([]float32, 256)
	}
	for quarter := range int64(4) {
		if err := rec.Read(samples, quarter*layout.Samples/4); err != nil {
			return "", err
		}
		for _, lead := range samples {
			_ = binary.Write(hash, binary.LittleEndian, lead) // a hash takes any write
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8]), nil
}

func textDigest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }
