// Package effort lifts the engine's limits on size and effort for work on what is
// already stored. The limits keep out new input. An earlier release may have let in a
// structure past them, which must not make its registry's indexes or exports fail.
package effort

import "context"

type liftedKey struct{}

// Lift returns a context under which such work runs until it is done or cancelled.
func Lift(ctx context.Context) context.Context { return context.WithValue(ctx, liftedKey{}, true) }

// Lifted reports whether a context comes from Lift.
func Lifted(ctx context.Context) bool { return ctx.Value(liftedKey{}) != nil }
