package api

import (
	"bytes"
	"context"
	"io"
	"iter"
)

// backupPart is a piece of a backup, which is all its parts' Data in order.
type backupPart struct {
	Data []byte `json:"data"`
}

func backupParts(b Backend, ctx context.Context, _ None) iter.Seq2[backupPart, error] {
	return func(yield func(backupPart, error) bool) {
		w := &partWriter{yield: yield}
		if err := b.Backup(ctx, w); err != nil && !w.stopped {
			yield(backupPart{}, err)
		}
	}
}

// partWriter yields each write as a row.
type partWriter struct {
	yield   func(backupPart, error) bool
	stopped bool
}

func (w *partWriter) Write(p []byte) (int, error) {
	if w.stopped = w.stopped || !w.yield(backupPart{bytes.Clone(p)}, nil); w.stopped {
		return 0, io.ErrClosedPipe
	}
	return len(p), nil
}
