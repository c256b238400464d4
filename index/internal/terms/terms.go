// Package terms is an inverted index from byte-string terms to documents, kept
// by bleve's scorch engine together with its place in the change log.
//
// conreg makes its own terms and wants whole sets rather than scored pages, so
// it uses scorch without bleve's mappings, analysers and collectors.
//
// scorch trusts its files, and one wrong bit can end the process. So it is given
// only files that have just been held against a checkpoint.
package terms

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/blevesearch/bleve/v2/index/scorch"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
)

// Index is an open index. Reading may run concurrently, but not with Put or Close.
type Index struct {
	view   *scorch.IndexSnapshot // it keeps its files mapped, also after its engine has closed
	cursor stored.Cursor
	writer *writer // nil if the index is read-only
}

// Open checks all the files in dir, and opens the index. If it is writable, an
// empty directory is an empty index.
func Open(dir string, writable bool) (*Index, error) {
	last, err := prepare(dir, writable)
	if err != nil {
		return nil, err
	}
	e, err := openEngine(dir, writable)
	if err != nil {
		return nil, err
	}
	x := &Index{view: e.view(), cursor: last.Cursor}
	if writable {
		x.writer = newWriter(e, last)
	} else {
		err = e.close() // its lock would keep out a writer
	}
	// If it cannot map a file, scorch only logs that, and starts empty.
	if count, _ := x.view.DocCount(); err == nil && count != last.Documents {
		err = fmt.Errorf("only %d of the %d documents in %s could be loaded", count, last.Documents, dir)
		e.fail(err)
	}
	if err != nil {
		return nil, errors.Join(err, x.Close())
	}
	return x, nil
}

// Cursor returns the cursor of the last Put.
func (x *Index) Cursor() stored.Cursor { return x.cursor }

// Put adds or replaces documents, whose ids must differ, and moves the cursor. Its
// memory does not grow with their number or size. If it fails, or the process is
// killed, the index may have documents from beyond its cursor.
func (x *Index) Put(ctx context.Context, documents iter.Seq2[Document, error], to stored.Cursor) error {
	if x.writer == nil {
		return index.ErrReadOnly
	}
	if err := x.writer.put(ctx, documents); err != nil {
		return err
	}
	old := x.view
	x.view, x.cursor = x.writer.engine.view(), to
	return errors.Join(old.Close(), x.writer.checkpointIfDue(to))
}

// Snapshot returns a read-only index that stays as this one is.
func (x *Index) Snapshot() *Index {
	x.view.AddRef()
	return &Index{view: x.view, cursor: x.cursor}
}

// Close closes the index. Its snapshots stay open.
func (x *Index) Close() error {
	if x.view == nil {
		return nil
	}
	err := x.view.Close()
	if x.view = nil; x.writer != nil {
		err = errors.Join(err, x.writer.close(x.cursor))
	}
	return err
}
