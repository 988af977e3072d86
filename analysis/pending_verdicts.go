package analysis

import "context"

// Model is not built yet.
type Model struct{}

type verdictState struct{}

func judge(context.Context, Request, *Result, *verdictState) (*verdictState, error) { return nil, nil }
