// Package catalog says what a store's records add up to at present: a compound's
// names and values, and whether it is in use. It replays the history to tell,
// and adds the events that change it.
package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/store"
)

// ErrNoCoordinates is the fault of a typed conformer where a model is needed.
var ErrNoCoordinates = errors.New(
	"it was registered as torsions and has no coordinates; make a model of its code with build")

// Catalog reads one store. It is safe for concurrent use.
type Catalog struct{ Store store.Store }

// decodable is a pointer to one of package stored's record bodies.
type decodable[T any] interface {
	*T
	Decode(body []byte) error
}

// Decode reads a record's body, and names the record if that fails.
func Decode[T any, P decodable[T]](rec stored.Record) (*T, error) {
	body := new(T)
	if err := P(body).Decode(rec.Body); err != nil {
		return nil, store.Undecodable(rec, err)
	}
	return body, nil
}

// Compound returns a stored compound, or ErrNotFound.
func (c Catalog) Compound(ctx context.Context, n uint64) (*stored.Compound, error) {
	rec, err := c.Store.Get(ctx, stored.Ref{Kind: stored.CompoundKind, Compound: n})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", ids.Compound(n), err)
	}
	return Decode[stored.Compound](rec)
}

// Conformer returns a stored conformer, or ErrNotFound.
func (c Catalog) Conformer(ctx context.Context, compound, n uint64) (*stored.Conformer, error) {
	rec, err := c.Store.Get(ctx, stored.Ref{Kind: stored.ConformerKind, Compound: compound, Number: n})
	if errors.Is(err, store.ErrNotFound) {
		err = c.whereIs(ctx, compound, n)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", ids.Conformer(compound, n), err)
	}
	return Decode[stored.Conformer](rec)
}

// whereIs returns ErrNotFound for a conformer, with what became of it if it was withdrawn.
func (c Catalog) whereIs(ctx context.Context, compound, conformer uint64) error {
	absent := store.ErrNotFound
	err := c.VisitHistory(ctx, compound, func(rec stored.Record) error {
		r, err := store.RevisionIn(rec)
		switch {
		case err != nil || r.Kind != stored.ConformerKind || r.Number != conformer:
		case r.MovedTo != 0:
			absent = fmt.Errorf("%w: it was re-filed as %s", store.ErrNotFound, ids.Conformer(r.MovedTo, r.MovedToConformer))
		default:
			absent = fmt.Errorf("%w: it was withdrawn; see the history of %s", store.ErrNotFound, ids.Compound(compound))
		}
		return err
	}, stored.RevisionKind)
	return cmp.Or(err, absent)
}

// RecordsOf yields one compound's records of a kind, in the order of their numbers.
func (c Catalog) RecordsOf(ctx context.Context, kind stored.Kind, compound uint64) iter.Seq2[stored.Record, error] {
	return store.Records(ctx, c.Store, kind, compound, compound)
}

// AllRecords yields every record of a kind, by compound and number.
func (c Catalog) AllRecords(ctx context.Context, kind stored.Kind) iter.Seq2[stored.Record, error] {
	return store.Records(ctx, c.Store, kind, 1, math.MaxUint64)
}

// Retired returns the retired compounds, each with the event that retired it.
// Searches leave them out unless asked.
func (c Catalog) Retired(ctx context.Context) (map[uint64]*stored.Event, error) {
	return retirements(c.AllRecords(ctx, stored.RetirementKind))
}

// Retirement returns the event that retired a compound, or nil if it is in use.
func (c Catalog) Retirement(ctx context.Context, compound uint64) (*stored.Event, error) {
	retired, err := retirements(c.RecordsOf(ctx, stored.RetirementKind, compound))
	return retired[compound], err
}

func retirements(records iter.Seq2[stored.Record, error]) (map[uint64]*stored.Event, error) {
	retired := make(map[uint64]*stored.Event)
	for rec, err := range records {
		if err != nil {
			return nil, err
		}
		event, err := Decode[stored.Event](rec)
		if err != nil {
			return nil, err
		}
		if retired[rec.Compound] = event; event.Reinstated {
			delete(retired, rec.Compound)
		}
	}
	return retired, nil
}

// CompoundNumber reads the id of a compound that must exist.
func (c Catalog) CompoundNumber(ctx context.Context, id string) (uint64, error) {
	n, conformer, err := ids.Parse(id)
	switch {
	case err != nil:
		return 0, err
	case conformer != 0:
		return 0, fault.Invalidf("%s is a conformer; name its compound, %s", id, ids.Compound(n))
	}
	_, err = c.Compound(ctx, n)
	return n, err
}

// ReadAhead returns the context for a pass over many compounds, which saves a
// database a round trip for each. The pass may miss what is written during it.
func (c Catalog) ReadAhead(ctx context.Context) context.Context {
	if remote, ok := c.Store.(store.Remote); ok {
		return remote.ReadAhead(ctx)
	}
	return ctx
}
