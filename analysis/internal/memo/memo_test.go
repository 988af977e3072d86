package memo

import (
	"context"
	"testing"
)

func TestOnlySuccessIsRemembered(t *testing.T) {
	var m Map[string, int]
	if _, err := m.Get("a", func() (int, error) { return 1, context.Canceled }); err == nil {
		t.Fatal("the failure was lost")
	}
	for _, offered := range []int{2, 3} {
		if got, err := m.Get("a", func() (int, error) { return offered, nil }); got != 2 || err != nil {
			t.Errorf("got %d and %v, want 2", got, err)
		}
	}
}
