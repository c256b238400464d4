// Package generate lists what a structure or a formula allows: isomers,
// stereoisomers, conformations, orientation functions and 3D models.
//
// The engine's generators give each candidate once, on one goroutine. The costly
// rest (building, naming, drawing, and looking in the registry) is done on all
// cores, and the results keep the generator's order. The methods and their sources
// are in engine/isomers, stereoisomers, rotamers, orient and build.
package generate

import (
	"context"
	"fmt"
	"iter"
	"strconv"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/stream"
)

// maxUnbuilt is the most candidates in a row that may fail to be built.
const maxUnbuilt = 5000

var errUnbuilt = fmt.Errorf("%d candidates in a row could not be built, which is the limit; "+
	"building conformers (`conreg build --conformers`) samples shapes in place of trying all", maxUnbuilt)

// Job is what every generator is given.
type Job struct {
	Catalog catalog.Catalog // in which results are looked for, if it has a Store
	Inputs  []intake.Source
	Limit   int // of results in all; 0 means all
}

// Head is the part of a result that all the generators share.
type Head struct {
	intake.Origin
	Number                int64 // from 1, for each record
	SMILES, Configuration string
	ID, Conformer         string // if it is registered
	SDF                   string
}

// Title names a result after its record and number. It is empty if the record has no name.
func Title(record string, number int64) string {
	if record == "" || number == 0 {
		return record
	}
	return record + "-" + strconv.FormatInt(number, 10)
}

// Result is one thing that was generated, or else an Error.
type Result[D any] struct {
	Head
	First   bool // of its record; only that one has the warnings
	Details *D   // nil with an error
}

// candidate is a result that is still to be named, drawn or built.
type candidate[D any] struct {
	head Head
	// finish completes the head, and returns nil if the candidate cannot be built.
	// There is none if the head has an error.
	finish func(f *finisher, head *Head) (*D, error)
}

// expander yields the candidates of one named record.
type expander[D any] func(ctx context.Context, e *intake.Entry, id *identity.Identity, yield func(candidate[D]) bool) error

// run finishes a stream of candidates on all cores, and yields their results in
// order. The stream runs in a goroutine of its own.
func run[D any](ctx context.Context, job Job, source func(context.Context, func(candidate[D]) bool),
) iter.Seq2[Result[D], error] {
	return stream.First(stream.Rows(func(emit func(Result[D]) error) error {
		running, stop := context.WithCancel(ctx)
		defer stop()
		candidates := func(yield func(candidate[D]) bool) { source(running, yield) }
		finishing := pipeline.Job[candidate[D], Result[D]]{NewWorker: func() func(candidate[D]) Result[D] {
			f := newFinisher(running, job.Catalog)
			return func(c candidate[D]) Result[D] { return c.result(f) }
		}}
		unbuilt, lastRecord := 0, -1
		for r := range pipeline.Ordered(running, candidates, finishing) {
			if ctx.Err() != nil { // which a worker may have taken for its candidate's fault
				break
			}
			if r.Details == nil && r.Error == "" {
				unbuilt++
				if unbuilt == maxUnbuilt {
					stop()
					return errUnbuilt
				}
				continue
			}
			r.First = r.Record != lastRecord
			if !r.First {
				r.Warnings = nil
			}
			unbuilt, lastRecord = 0, r.Record
			if err := emit(r); err != nil {
				stop() // or the workers would finish their candidates first
				return err
			}
		}
		return ctx.Err()
	}), job.Limit)
}

// result has neither details nor an error if the candidate cannot be built.
func (c candidate[D]) result(f *finisher) (r Result[D]) {
	r.Head = c.head
	if c.finish == nil {
		return r
	}
	fail := func(cause any) {
		r = Result[D]{Head: c.head}
		r.Error = fmt.Sprintf("result %d: %v", c.head.Number, cause)
	}
	// A bug that one candidate brings out must not cost the rest.
	defer func() {
		if p := recover(); p != nil {
			*f = *newFinisher(f.ctx, f.catalog)
			fail(fmt.Sprintf("internal error: %v; please report it with this record", p))
		}
	}()
	var err error
	if r.Details, err = c.finish(f, &r.Head); err != nil {
		fail(err)
	}
	return r
}

// expandEach names each record in turn, and runs its candidates. A record that
// fails gives a result with an error.
func expandEach[D any](ctx context.Context, job Job, expand expander[D]) iter.Seq2[Result[D], error] {
	return run(ctx, job, func(ctx context.Context, yield func(candidate[D]) bool) {
		wanted := true
		send := func(c candidate[D]) bool {
			wanted = wanted && yield(c)
			return wanted
		}
		expandRecord := intake.Parsing(ctx, job.Inputs, func() func(*intake.Entry) bool {
			namer := newNamer(ctx, naming.CompoundOnly)
			return func(e *intake.Entry) bool {
				if namer.NameEntry(e, nil) {
					if err := expand(ctx, e, namer.ID, send); err != nil {
						e.Fail(err)
					}
				}
				if e.Err != nil {
					send(candidate[D]{head: Head{Origin: e.Origin()}})
				}
				return wanted
			}
		})
		for raw := range intake.Cut(job.Inputs) {
			if !expandRecord(raw) || ctx.Err() != nil {
				return
			}
		}
	})
}

func newNamer(ctx context.Context, depth naming.Depth) *naming.Namer {
	namer := &naming.Namer{Depth: depth}
	namer.SetContext(ctx)
	return namer
}
