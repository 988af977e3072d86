package analysis

import "context"

func classify(context.Context, Request, *Result) error { return nil }

func infarction(context.Context, Request, *Result) error { return nil }
