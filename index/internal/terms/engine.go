package terms

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	api "github.com/blevesearch/bleve_index_api"
	segment "github.com/blevesearch/scorch_segment_api/v2"
	zap "github.com/blevesearch/zapx/v17"
)

// engine is scorch, with the failures of its background work brought to the foreground.
type engine struct {
	scorch *scorch.Scorch
	queue  *api.AnalysisQueue
	dir    string

	working context.Context // ends at the first failure, which is its cause
	fail    context.CancelCauseFunc
}

// registeredName is that of our entries in scorch's global tables, which have no locks.
const registeredName = "conreg"

// writers holds each writable *engine under its directory, which is all that scorch tells its error callback.
var writers sync.Map

func init() {
	scorch.RegisterSegmentPlugin(new(checkedZap), false)
	scorch.RegistryAsyncErrorCallbacks[registeredName] = func(err error, dir string) {
		if e, ok := writers.Load(dir); ok {
			e.(*engine).fail(err)
		}
	}
}

func openEngine(dir string, writable bool) (*engine, error) {
	e := &engine{queue: api.NewAnalysisQueue(1), dir: dir}
	e.working, e.fail = context.WithCancelCause(context.Background())
	if writable {
		writers.Store(dir, e)
	}
	opened, err := scorch.NewScorch(scorch.Name, map[string]any{
		"path": dir, "read_only": !writable, "bolt_timeout": "10s", "asyncErrorCallbackName": registeredName,
		"forceSegmentType": registeredName, "forceSegmentVersion": int(zap.Version),
		// Merges are planned by bytes. By documents, those of a wide table would be merged again and again.
		"scorchMergePlanOptions": map[string]any{"FloorSegmentFileSize": 512 << 10},
		"segmentConfig":          map[string]any{registeredName: e},
	}, e.queue)
	if err == nil {
		err = opened.Open()
	}
	if err != nil {
		e.forget()
		return nil, fmt.Errorf("opening %s: %w", dir, err)
	}
	e.scorch = opened.(*scorch.Scorch)
	return e, nil
}

func (e *engine) failure() error { return context.Cause(e.working) }

// view returns the present state, which the caller must Close.
func (e *engine) view() *scorch.IndexSnapshot {
	reader, _ := e.scorch.Reader() // it cannot fail
	return reader.(*scorch.IndexSnapshot)
}

// pin returns the present state, whose files stay until its CloseCopyReader.
func (e *engine) pin() *scorch.IndexSnapshot { return e.scorch.CopyReader().(*scorch.IndexSnapshot) }

// apply returns when the batch is on disk, or the engine has failed.
func (e *engine) apply(batch *api.Batch) error {
	if err := e.failure(); err != nil {
		return err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() {
			if p := recover(); p != nil { // no caller could catch it on this goroutine
				e.fail(fmt.Errorf("internal error in %s: %v; please report it", e.dir, p))
			}
		}()
		if err := e.scorch.Batch(batch); err != nil {
			e.fail(err)
		}
	}()
	select {
	case <-done:
	case <-e.working.Done(): // on a full disk the batch may never return
	}
	return e.failure()
}

func (e *engine) close() error {
	defer e.forget()
	return e.scorch.Close()
}

func (e *engine) forget() {
	writers.CompareAndDelete(e.dir, e)
	e.queue.Close()
}

// checkedZap is bleve's segment format, with a check before each merge. Damage since
// the index was opened would otherwise get a good checksum in the new file.
type checkedZap struct{ zap.ZapPlugin }

func (*checkedZap) Type() string { return registeredName }

func (z *checkedZap) MergeUsing(parts []segment.Segment, drops []*roaring.Bitmap, path string,
	closing chan struct{}, stats segment.StatsReporter, config map[string]any,
) ([][]uint64, uint64, error) {
	numbers, size, err := z.merge(parts, drops, path, closing, stats, config)
	if err != nil && !errors.Is(err, segment.ErrClosed) {
		config[registeredName].(*engine).fail(err)
		<-closing // scorch would try again without a pause
		err = segment.ErrClosed
	}
	return numbers, size, err
}

func (z *checkedZap) merge(parts []segment.Segment, drops []*roaring.Bitmap, path string,
	closing chan struct{}, stats segment.StatsReporter, config map[string]any,
) ([][]uint64, uint64, error) {
	for _, part := range parts {
		if file, ok := part.(*zap.Segment); ok {
			if err := verifySegment(file.Path(), file.CRC()); err != nil {
				return nil, 0, err
			}
		}
	}
	return z.ZapPlugin.MergeUsing(parts, drops, path, closing, stats, config)
}
