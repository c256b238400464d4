package bolt

import (
	"context"
	"io"
)

// Snapshot writes the file as it stood at one commit, while writers go on. It
// first checks that commit, and then tells begin the length.
func (s *Store) Snapshot(ctx context.Context, begin func(length int64) error, w io.Writer) error {
	return s.view(ctx, func(t *txn) error {
		if err := t.firstFault(ctx); err != nil {
			return err
		}
		if err := begin(t.tx.Size()); err != nil {
			return err
		}
		_, err := t.tx.WriteTo(w)
		return err
	})
}
