package store_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/review"
)

// exampleRecord writes ten simulated minutes with one episode, to stand in for a real recording.
func exampleRecord() (path string, remove func()) {
	folder, err := os.MkdirTemp("", "holterm")
	if err != nil {
		log.Fatal(err)
	}
	episode := ecg.Episode{Span: ecg.Span{Start: 4 * time.Minute, End: 7 * time.Minute}, Deviation: -200}
	simulated, err := simulate.New(simulate.Options{Episodes: []ecg.Episode{episode}})
	if err != nil {
		log.Fatal(err)
	}
	path = filepath.Join(folder, "simulated")
	if _, err := store.WriteRecord(context.Background(), path, simulated, store.WriteOptions{Labels: simulated.Labels()}); err != nil {
		log.Fatal(err)
	}
	return path, func() { _ = os.RemoveAll(folder) }
}

func ExampleOpen() {
	path, remove := exampleRecord()
	defer remove()

	rec, err := store.Open(path, store.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	layout := rec.Layout()
	fmt.Println(rec.Name, rec.Duration(), layout.RateHz, layout.Channels)

	// One second of the first lead, in microvolts, from the fifth minute.
	second := make([]float32, layout.Sample(time.Second))
	err = rec.Read([][]float32{second, nil}, layout.Sample(5*time.Minute))
	fmt.Println(len(second), err)
	// Output:
	// simulated 10m0s 250 [{0 V5} {1 II}]
	// 250 <nil>
}

// Analyse a recording, and score the result against its annotation file.
func ExampleRecording_Labels() {
	path, remove := exampleRecord()
	defer remove()

	rec, err := store.Open(path, store.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	result, err := analysis.Analyze(context.Background(), analysis.Request{Source: rec, Params: analysis.Defaults()})
	if err != nil {
		log.Fatal(err)
	}
	reference, err := rec.Labels("atr")
	if err != nil {
		log.Fatal(err)
	}
	beats := score.Beats(reference.Beats, result.Beats, score.BeatOptions{})
	episodes := score.Episodes(reference.Episodes, result.Episodes, 0)
	fmt.Printf("beats: Se %.2f, +P %.2f\n", beats.Sensitivity(), beats.Predictivity())
	fmt.Printf("episodes: %d matched, %d extra\n", episodes.ReferenceMatched, len(episodes.Extra))
	// Output:
	// beats: Se 1.00, +P 1.00
	// episodes: 1 matched, 0 extra
}

// Read a review, and lay it over the machine's episodes.
func Example_review() {
	path, remove := exampleRecord()
	defer remove()

	rec, err := store.Open(path, store.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	rev, err := review.Open(rec, review.Options{User: "ana", Folder: filepath.Dir(path), ReadOnly: true})
	if err != nil {
		log.Fatal(err)
	}
	result, err := analysis.Analyze(context.Background(), analysis.Request{Source: rec, Params: analysis.Defaults(), Corrections: rev.Corrections()})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range rev.Overlay(result.Episodes) {
		fmt.Println(rec.Layout().Name(e.Lead), e.Start.Round(time.Minute), e.Status)
	}
	// Output: V5 4m0s unreviewed
}
