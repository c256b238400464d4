package registry

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"strconv"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/stream"
)

// The limits of the generators.
const (
	// defaultSteps is the work that a search may do between two results, or in all
	// when it counts them.
	defaultSteps = 200_000_000
	// maxUnbuilt is the most candidates in a row that may fail to be built.
	maxUnbuilt = 5000
)

var errUnbuilt = fmt.Errorf("%d candidates in a row could not be built, which is the limit; building conformers (`conreg build --conformers`) samples shapes in place of trying all", maxUnbuilt)

// Generated is the part of a row that all the generators share. Only a record's
// first row has its warnings.
type Generated struct {
	Origin
	Number int64 `json:"number,omitempty"` // from 1, for each record; what cannot be built leaves a gap
	// SMILES and Configuration, the compound's key, are left out of an orientation
	// function that has no model.
	SMILES        string `json:"smiles,omitempty"`
	Configuration string `json:"configuration,omitempty"`
	// ID and Conformer are set if the generator is a registry's, and it holds them.
	ID        string `json:"id,omitempty"`
	Conformer string `json:"conformer,omitempty"`
	SDF       string `json:"sdf,omitempty"` // an SD record, if one was asked for
}

// Title names a result after its record and number. It is empty if the record has no name.
func (g Generated) Title() string {
	if g.Name == "" || g.Number == 0 {
		return g.Name
	}
	return g.Name + "-" + strconv.FormatInt(g.Number, 10)
}

// Count is the number of results that a generator has for one record.
type Count struct {
	Origin
	Count   string `json:"count,omitempty"`   // in decimal, of any size
	Achiral string `json:"achiral,omitempty"` // how many of them are, for stereoisomers
}

// prospect is a candidate: a result still to be named, drawn or built. Finish completes the head
// and returns the row, or nil if the candidate cannot be built.
type prospect[Row any] struct {
	head   Generated
	finish func(ctx context.Context, f *finisher, head Generated) (*Row, error)
}

// generatedRow is what generate needs of a row type.
type generatedRow[Row any] interface {
	*Row
	head() *Generated
	// abridge takes out what only a record's first row carries.
	abridge()
}

func (g *Generated) head() *Generated { return g }
func (g *Generated) abridge()         { g.Warnings = nil }

// generate finishes a stream of candidates on all cores, and yields their rows in
// order. The stream runs in a goroutine of its own.
func generate[Row any, P generatedRow[Row]](ctx context.Context, r *Registry, limit int, source func(context.Context) iter.Seq[prospect[Row]]) iter.Seq2[Row, error] {
	return stream.Rows(func(emit func(Row) error) error {
		running, stop := context.WithCancel(ctx)
		defer stop()
		job := pipeline.Job[prospect[Row], P]{NewWorker: func() func(prospect[Row]) P {
			f := newFinisher(running, r)
			return func(c prospect[Row]) P { return finish[Row, P](running, f, c) }
		}}
		emitted, unbuilt, last := 0, 0, -1
		for row := range pipeline.Ordered(running, source(running), job) {
			if ctx.Err() != nil {
				break
			}
			if row == nil {
				if unbuilt++; unbuilt == maxUnbuilt {
					return errUnbuilt
				}
				continue
			}
			if row.head().Record == last {
				row.abridge()
			}
			unbuilt, last = 0, row.head().Record
			err := emit(*row)
			if emitted++; err != nil || emitted == limit {
				stop()
				return err
			}
		}
		return ctx.Err()
	})
}

func finish[Row any, P generatedRow[Row]](ctx context.Context, f *finisher, c prospect[Row]) (row P) {
	fail := func(message string) {
		row = new(Row)
		*row.head() = c.head
		row.head().Error = message
	}
	defer func() {
		if p := recover(); p != nil {
			*f = *newFinisher(ctx, f.registry)
			fail(fmt.Sprintf("result %d: internal error: %v; please report it with this record", c.head.Number, p))
		}
	}()
	if c.finish == nil {
		fail(c.head.Error)
		return row
	}
	row, err := c.finish(ctx, f, c.head)
	if err != nil {
		fail(fmt.Sprintf("result %d: %v", c.head.Number, err))
	}
	return row
}

// prospectsOf names each record in turn and lets expand yield its candidates. A
// record that fails gives one with an error and nothing to finish.
func prospectsOf[Row any](inputs []Input, expand func(context.Context, *intake.Entry, *identity.Identity, func(prospect[Row]) bool) error) func(context.Context) iter.Seq[prospect[Row]] {
	return func(ctx context.Context) iter.Seq[prospect[Row]] {
		return func(yield func(prospect[Row]) bool) {
			goOn := true
			send := func(c prospect[Row]) bool {
				goOn = goOn && yield(c)
				return goOn
			}
			newWork := eachNamed(ctx,
				func(e *intake.Entry, id *identity.Identity) (bool, error) { return true, expand(ctx, e, id, send) },
				func(o Origin) bool { return send(prospect[Row]{head: Generated{Origin: o}}) })
			list := sources(inputs)
			parse := intake.Parsing(ctx, list, newWork)
			for raw := range intake.Cut(list) {
				if parse(raw); !goOn || ctx.Err() != nil {
					return
				}
			}
		}
	}
}

// eachNamed makes workers that name each record for work, and turn any fault into a row.
func eachNamed[Out any](ctx context.Context, work func(*intake.Entry, *identity.Identity) (Out, error), failed func(Origin) Out) func() func(*intake.Entry) Out {
	return func() func(*intake.Entry) Out {
		var namer identity.Namer
		namer.SetContext(ctx)
		return func(e *intake.Entry) Out {
			if e.Err != nil {
				return failed(Origin(e.Origin()))
			}
			var out Out
			id, err := namer.Name(&e.Molecule)
			if err == nil {
				e.Notes = append(e.Notes, id.Warnings...)
				out, err = work(e, id)
			}
			if err != nil {
				return failed(Origin(e.Fail(err)))
			}
			return out
		}
	}
}

// eachCount yields one count for each record.
func eachCount(ctx context.Context, inputs []Input, count func(*intake.Entry, *identity.Identity) (Count, error)) iter.Seq2[Count, error] {
	return intake.Each(ctx, sources(inputs), eachNamed(ctx, func(e *intake.Entry, id *identity.Identity) (Count, error) {
		c, err := count(e, id)
		c.Origin = Origin(e.Origin())
		return c, err
	}, func(o Origin) Count { return Count{Origin: o} }))
}

// countBuilt counts the candidates of one record that can be built.
func countBuilt[Row any](ctx context.Context, expand func(yield func(prospect[Row]) bool) error) (Count, error) {
	f := newFinisher(ctx, nil)
	var failure error
	built, unbuilt := 0, 0
	err := expand(func(c prospect[Row]) bool {
		var row *Row
		if row, failure = c.finish(ctx, f, c.head); row != nil {
			built, unbuilt = built+1, 0
		} else if unbuilt++; unbuilt == maxUnbuilt {
			failure = errUnbuilt
		}
		return failure == nil
	})
	return Count{Count: strconv.Itoa(built)}, cmp.Or(failure, err)
}

func checkEffort(effort int64) (steps int64, err error) {
	if effort < 0 {
		return 0, fault.Invalidf("the effort cannot be negative")
	}
	return cmp.Or(effort, defaultSteps), nil
}
