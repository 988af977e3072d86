// Package evaluate measures the classifiers on labelled recordings: under each
// paper's own protocol, and with whole patients held out, which is what a user gets.
package evaluate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"holterm/analysis"
)

// Protocol says how training and test data are kept apart.
type Protocol string

// The protocols.
const (
	Paper   Protocol = "paper"    // as the method's paper did, mostly with a patient on both sides
	HeldOut Protocol = "held-out" // no patient is on both sides
)

// Request is what to evaluate.
type Request struct {
	analysis.Study
	// Methods are names from [Methods], and Tables from [Tables]. With neither, every
	// method is run that the cases have labels for.
	Methods, Tables []string
	// Only, if set, runs one protocol.
	Only Protocol
	// FitOn, if set, names the one database that the verdict classifiers learn from
	// when patients are held out.
	FitOn string
}

// wants reports whether the request asks for a method under a protocol.
func (req Request) wants(method string, protocol Protocol) bool {
	return slices.Contains(req.Methods, method) && (req.Only == "" || req.Only == protocol)
}

// withCases is the study of the cases for which keep is true.
func (req Request) withCases(keep func(analysis.Case) bool) analysis.Study {
	study := req.Study
	study.Cases = slices.DeleteFunc(slices.Clone(study.Cases), func(c analysis.Case) bool { return !keep(c) })
	return study
}

// experiment measures some methods. run gives rows for those that the request
// wants and the cases have labels for, and does no work for the others.
type experiment struct {
	methods []string
	run     func(context.Context, Request) ([]Row, error)
}

func experiments() []experiment {
	return []experiment{
		{verdictMethods(), runVerdicts},
		{[]string{byHeartRate, minchole}, runCauses},
		{infarctionMethods(), runInfarction},
	}
}

// Methods lists what can be evaluated.
func Methods() []string {
	var names []string
	for _, e := range experiments() {
		names = append(names, e.methods...)
	}
	return names
}

// Check refuses a request that names something unknown.
func (req Request) Check() error {
	for _, names := range []struct {
		kind         string
		given, known []string
	}{
		{"method", req.Methods, Methods()},
		{"table", req.Tables, Tables()},
		{"protocol", []string{string(req.Only)}, []string{string(Paper), string(HeldOut)}},
	} {
		for _, name := range names.given {
			if !slices.Contains(names.known, name) && (name != "" || names.kind != "protocol") {
				return fmt.Errorf("the %s %q is not one of %s", names.kind, name, strings.Join(names.known, ", "))
			}
		}
	}
	return nil
}

// Run carries out a request. The same request gives the same rows on any number of cores.
func Run(ctx context.Context, req Request) ([]Row, error) {
	if err := errors.Join(req.Check(), req.Params.Validate()); err != nil {
		return nil, err
	}
	if req.FitOn != "" && !slices.Contains(databases(req.withCases(annotated).Cases), req.FitOn) {
		return nil, fmt.Errorf("no database with ST annotations is called %q; give the name of its folder", req.FitOn)
	}
	if len(req.Methods)+len(req.Tables) == 0 {
		req.Methods = Methods()
	}
	var rows []Row
	for _, e := range experiments() {
		more, err := e.run(ctx, req)
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
	for _, table := range tables() {
		if slices.Contains(req.Tables, table.name) {
			more, err := table.run(ctx, req)
			if err != nil {
				return nil, err
			}
			rows = append(rows, more...)
		}
	}
	if len(rows) == 0 {
		return nil, errors.New("these recordings have too few labels of the kind that this needs; holding patients out takes each class in two patients or more")
	}
	return rows, nil
}

func annotated(c analysis.Case) bool { return c.Labels != nil }

// databases lists the cases' databases by name.
func databases(cases []analysis.Case) []string {
	var names []string
	for _, c := range cases {
		names = append(names, c.Database)
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}
