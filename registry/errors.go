package registry

import (
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/store"
)

// The faults that callers can tell apart with errors.Is.
var (
	ErrNoRegistry  = store.ErrMissing  // there is no registry at that place
	ErrLocked      = store.ErrLocked   // another process has it
	ErrNewerFormat = store.ErrNewer    // its format is newer than this version reads
	ErrDamaged     = store.ErrDamaged  // a stored record is corrupt or missing
	ErrReadOnly    = store.ErrReadOnly // a write to a registry opened read-only
	ErrNotFound    = store.ErrNotFound // no such compound or conformer
	// ErrInvalid means that the request itself is wrong, whatever is registered.
	ErrInvalid = fault.ErrInvalid
)
