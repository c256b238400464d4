package halt_test

import (
	"context"
	"errors"
	"testing"

	"github.com/conreg/conreg/engine/internal/halt"
)

const muchWork = 1 << 30

func TestOnlyWorkWithinRunIsStopped(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var watch halt.Watch
	watch.SetContext(ctx)
	err := watch.Run(func() error {
		cancel()
		err := watch.Run(func() error {
			watch.Step(muchWork)
			return nil
		})
		t.Errorf("the outer job went on, with %v", err)
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	watch.Step(muchWork) // must not panic
}

func TestOtherPanicsPass(t *testing.T) {
	var watch halt.Watch
	watch.SetContext(t.Context())
	defer func() {
		if cause := recover(); cause != "a bug" {
			t.Errorf("got %v", cause)
		}
	}()
	t.Error(watch.Run(func() error { panic("a bug") }))
}
