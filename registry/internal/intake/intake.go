// Package intake turns an operation's inputs into parsed records, on all cores
// and in the order of the input.
package intake

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/internal/task"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Source is a stream in any format that conreg reads, or else one SMILES string.
type Source struct {
	Name    string
	Reader  io.Reader
	SMILES  string // used if Reader is nil
	Options input.Options
}

// Origin says which record a row answers, and how reading that went.
type Origin struct {
	Record   int
	File     string
	Name     string
	Error    string
	Warnings []string
}

// Entry is one record of an operation's input, as a worker gets it. The parsed
// Record is the worker's own and is reused for its next entry.
type Entry struct {
	record.Record
	Raw     record.Raw // its Number runs through all the inputs
	Err     error      // why the record cannot be used; a *record.Error
	several bool       // there is more than one input
}

// Fail records why the entry cannot be used, and returns its origin.
func (e *Entry) Fail(err error) Origin {
	if _, placed := errors.AsType[*record.Error](err); !placed {
		err = &record.Error{File: e.Raw.File, Line: e.Raw.Line, Err: err}
	}
	e.Err = err
	return e.Origin()
}

// Origin returns the head of the entry's row. Append to Notes first to add warnings.
func (e *Entry) Origin() Origin {
	o := Origin{Record: e.Raw.Number, Name: e.Name}
	if e.several {
		o.File = e.Raw.File
	}
	if e.Err != nil {
		o.Error = e.Err.Error()
	} else if len(e.Notes) > 0 {
		o.Warnings = slices.Clone(e.Notes)
	}
	return o
}

// Each parses the inputs on all cores and yields, in input order, what
// the workers make of each record. newWorker is called once a core, so its
// closure can own workspaces. A worker also gets the records that could not be
// read, with Err set, and must return nothing that points into its entry.
func Each[Out any](ctx context.Context, inputs []Source, newWorker func() func(*Entry) Out) iter.Seq2[Out, error] {
	job := pipeline.Job[record.Raw, Out]{
		Weight: func(raw record.Raw) int { return len(raw.Text) },
		NewWorker: func() func(record.Raw) Out {
			return Parsing(ctx, inputs, newWorker)
		},
	}
	return stream.Rows(func(emit func(Out) error) error {
		for out := range pipeline.Ordered(ctx, Cut(inputs), job) {
			if ctx.Err() != nil {
				break // the worker may have taken the cancellation for its record's fault
			}
			if err := emit(out); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

// Parsing returns one of Each's workers, for a caller that runs it over Cut itself.
func Parsing[Out any](ctx context.Context, inputs []Source, newWorker func() func(*Entry) Out) func(record.Raw) Out {
	w := &worker[Out]{newWork: newWorker, work: newWorker(), entry: Entry{several: len(inputs) > 1}}
	return func(raw record.Raw) Out {
		w.parser.SetContext(ctx) // each time, as a panic replaces the parser
		return w.do(raw)
	}
}

type worker[Out any] struct {
	parser  input.Parser
	entry   Entry
	work    func(*Entry) Out
	newWork func() func(*Entry) Out
}

func (w *worker[Out]) do(raw record.Raw) (out Out) {
	e := &w.entry
	// A bug that one record brings out must not cost the rest of a long load.
	defer func() {
		if p := recover(); p != nil {
			w.parser, w.work = input.Parser{}, w.newWork()
			e.Fail(fmt.Errorf("internal error: %v; please report it with this record", p))
			out = w.work(e)
		}
	}()
	e.Raw = raw
	e.Err = w.parser.Parse(raw, &e.Record)
	return w.work(e)
}

// Cut yields the records of all inputs. A fault that ends a file counts
// as one more record, so that it is reported in its place.
func Cut(inputs []Source) iter.Seq[record.Raw] {
	return func(yield func(record.Raw) bool) {
		count := 0
		next := func(raw record.Raw) bool {
			count++
			raw.Number = count
			return yield(raw)
		}
		for _, in := range inputs {
			if !in.cut(next) {
				return
			}
		}
	}
}

func (in Source) cut(yield func(record.Raw) bool) bool {
	if in.Reader == nil {
		return yield(record.Raw{File: in.Name, Format: record.SMILES, Text: in.SMILES})
	}
	reader := input.NewReader(in.Reader, in.Name, in.Options)
	for {
		var raw record.Raw
		err := task.Try(func() (err error) { // a bug in a reader ends its file, like any fault of it
			raw, err = reader.Next()
			return err
		})
		if errors.Is(err, io.EOF) {
			return true
		}
		if err != nil {
			raw = record.Raw{File: in.Name, Err: err}
			if fault, ok := errors.AsType[*record.Error](err); ok {
				raw.Line, raw.Err = fault.Line, fault.Err
			}
			return yield(raw)
		}
		if !yield(raw) {
			return false
		}
	}
}

// Sole parses an input that must hold exactly one good record.
func Sole(ctx context.Context, in Source) (*Entry, error) {
	var raws []record.Raw
	for raw := range Cut([]Source{in}) {
		if raws = append(raws, raw); len(raws) > 1 && raw.Err == nil {
			return nil, fault.Invalidf("%s holds more than one structure, and one is wanted", in.Name)
		} else if raw.Err != nil {
			return nil, &record.Error{File: raw.File, Line: raw.Line, Err: raw.Err}
		}
	}
	if len(raws) == 0 {
		return nil, fmt.Errorf("%s holds no structure", in.Name)
	}
	e := &Entry{Raw: raws[0]}
	var parser input.Parser
	parser.SetContext(ctx)
	return e, parser.Parse(e.Raw, &e.Record)
}
