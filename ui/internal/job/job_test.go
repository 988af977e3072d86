package job

import (
	"context"
	"errors"
	"testing"

	"holterm/ui/internal/page"
)

func giving(value int) func(context.Context) (int, error) {
	return func(ctx context.Context) (int, error) { return value, ctx.Err() }
}

func TestSkipsWhatWasPassed(t *testing.T) {
	var j Job[string, int]
	if j.Update(nil, "a", giving(1)) != nil {
		t.Fatal("work started before the page was shown")
	}
	first := j.Update(page.Changed{}, "a", giving(1))
	if j.Update(page.Changed{}, "b", giving(2)) != nil {
		t.Fatal("two runs at once")
	}
	last := j.Update(first(), "c", giving(3))
	if !j.Ready || j.Value != 1 {
		t.Errorf("the first value is %d while the next is under way", j.Value)
	}
	if j.Update(last(), "c", giving(4)) != nil || j.Key != "c" || j.Value != 3 {
		t.Errorf("ended with %+v", j)
	}
}

func TestClosingCancelsAndDropsTheAnswer(t *testing.T) {
	var j Job[string, int]
	stale := j.Update(page.Changed{}, "a", giving(1))
	j.Receive(page.Closed{})
	fresh := j.Update(page.Changed{}, "a", giving(2))
	answer := stale().(finished[string, int])
	if !errors.Is(answer.err, context.Canceled) || j.Receive(answer) {
		t.Errorf("the closed run ended with %v, and left %+v", answer.err, j)
	}
	if !j.Receive(fresh()) || j.Value != 2 {
		t.Errorf("ended with %+v", j)
	}
}
