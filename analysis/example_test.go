package analysis_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
)

func ExampleAnalyze() {
	// Any ecg.Source will do: a store.Recording, or your own samples in an ecg.Memory.
	src, err := simulate.New(simulate.Options{Episodes: []ecg.Episode{
		{Span: ecg.Span{Start: 4 * time.Minute, End: 7 * time.Minute}, Deviation: -200},
	}})
	if err != nil {
		log.Fatal(err)
	}
	req := analysis.Request{Source: src, Params: analysis.Defaults()}
	result, err := analysis.Analyze(context.Background(), req)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Episodes {
		fmt.Printf("%s from %v: %.1f mV\n", result.Layout.Name(e.Lead), e.Start.Round(time.Minute), e.Deviation/1000)
	}

	// With the earlier result, a new C reruns the verdicts alone.
	req.Previous, req.Params.SVMC = result, 10
	if result, err = analysis.Analyze(context.Background(), req); err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Ran)
	// Output:
	// V5 from 4m0s: -0.2 mV
	// [verdicts]
}
