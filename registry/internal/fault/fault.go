// Package fault marks the errors that lie in a request, so that every layer can raise them.
package fault

import (
	"context"
	"errors"
	"fmt"
)

// ErrInvalid means that the request itself is wrong, whatever is registered.
var ErrInvalid = errors.New("invalid request")

// invalid is ErrInvalid with a message of its own.
type invalid struct{ error }

func (invalid) Is(target error) bool { return target == ErrInvalid }
func (e invalid) Unwrap() error      { return e.error }

// Invalid returns err, which must not be nil, marked as ErrInvalid. Work that was
// cancelled says nothing of the request, so that error stays as it is.
func Invalid(err error) error {
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return invalid{err}
}

// Invalidf is fmt.Errorf marked as ErrInvalid.
func Invalidf(format string, args ...any) error { return Invalid(fmt.Errorf(format, args...)) }
