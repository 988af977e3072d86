package block

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestForVisitsEachIndexOnce(t *testing.T) {
	plan := Plan{Workers: 3, Progress: func(float64) { t.Error("progress was told") }}
	for _, count := range []int{0, 1, 63, 64, 65, 1000} {
		visits := make([]int, count)
		if err := plan.For(t.Context(), count, func(i int) { visits[i]++ }); err != nil || !slices.Equal(visits, slices.Repeat([]int{1}, count)) {
			t.Errorf("%d indices: visits %v, error %v", count, visits, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := plan.For(ctx, 5, func(int) {}); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancel the error is %v", err)
	}
}
