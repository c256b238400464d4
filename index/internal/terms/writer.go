package terms

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/blevesearch/bleve/v2/index/scorch"
	api "github.com/blevesearch/bleve_index_api"
	"golang.org/x/sync/errgroup"

	"github.com/conreg/conreg/codec/stored"
)

const (
	// batchTerms and concurrentBatches bound the memory of a Put.
	batchTerms        = 100_000
	concurrentBatches = 2
	// checkpointEvery bounds the work that a kill loses.
	checkpointEvery = 10 * time.Second
)

// writer feeds an engine, and keeps a checkpoint to go back to.
type writer struct {
	engine *engine
	last   checkpoint
	taken  time.Time
	pinned *scorch.IndexSnapshot // it keeps scorch from removing the files of last
}

func newWriter(e *engine, last checkpoint) *writer {
	return &writer{engine: e, last: last, taken: time.Now(), pinned: e.pin()}
}

func (w *writer) put(ctx context.Context, documents iter.Seq2[Document, error]) error {
	running, ctx := errgroup.WithContext(ctx)
	running.SetLimit(concurrentBatches)
	err := w.gather(ctx, documents, func(b *api.Batch) {
		running.Go(func() error { return w.engine.apply(b) })
	})
	if failure := running.Wait(); failure != nil {
		return failure
	}
	return err
}

// gather sends the documents in batches, no two of which name the same part.
func (w *writer) gather(ctx context.Context, documents iter.Seq2[Document, error], send func(*api.Batch)) error {
	continuations, err := w.continuations(ctx)
	if err != nil {
		return err
	}
	batch, size := api.NewBatch(), 0
	for d, err := range documents {
		if err != nil {
			return err
		}
		stale := continuations[d.ID]
		for p := range d.parts() {
			if err := ctx.Err(); err != nil {
				return err
			}
			if size+len(p.terms) > batchTerms {
				send(batch)
				batch, size = api.NewBatch(), 0
			}
			batch.Update(p.document())
			size += len(p.terms)
			delete(stale, p.id)
		}
		for id := range stale {
			batch.Delete(string(id))
		}
	}
	if len(batch.IndexOps) > 0 {
		send(batch)
	}
	return nil
}

// continuations returns, by document, the parts beyond the first.
func (w *writer) continuations(ctx context.Context) (map[string]map[partID]bool, error) {
	view, parts := w.engine.view(), map[string]map[partID]bool{}
	err := visitParts(ctx, view, continuationTerm, func(id partID) {
		if parts[id.document()] == nil {
			parts[id.document()] = map[partID]bool{}
		}
		parts[id.document()][id] = true
	})
	return parts, errors.Join(err, view.Close())
}

func (w *writer) checkpointIfDue(at stored.Cursor) error {
	if time.Since(w.taken) < checkpointEvery {
		return nil
	}
	return w.checkpoint(at)
}

func (w *writer) checkpoint(at stored.Cursor) error {
	now := w.engine.pin()
	next, err := takeCheckpoint(w.engine.dir, now, at)
	if err != nil {
		return errors.Join(err, now.CloseCopyReader())
	}
	old := w.pinned
	w.last, w.taken, w.pinned = next, time.Now(), now
	return old.CloseCopyReader()
}

// close leaves the directory at a checkpoint: a new one, unless the engine has failed.
func (w *writer) close(at stored.Cursor) (err error) {
	if w.engine.failure() == nil {
		err = w.checkpoint(at)
	}
	err = errors.Join(err, w.engine.close(), w.pinned.CloseCopyReader())
	return errors.Join(err, w.last.finish(w.engine.dir))
}
