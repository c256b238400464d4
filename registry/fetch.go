package registry

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// decodable is a pointer to one of package stored's record bodies.
type decodable[T any] interface {
	*T
	Decode(body []byte) error
}

// decode reads a record's body, and names the record if that fails.
func decode[T any, P decodable[T]](rec stored.Record) (*T, error) {
	body := new(T)
	switch err := P(body).Decode(rec.Body); {
	case errors.Is(err, stored.ErrNewer):
		return nil, fmt.Errorf("%w: %s: %w", ErrNewerFormat, compoundID(rec.Compound), err)
	case err != nil:
		return nil, fmt.Errorf("%w: a %v record of %s: %w", ErrDamaged, rec.Kind, compoundID(rec.Compound), err)
	}
	return body, nil
}

// compound returns a stored compound, or ErrNotFound.
func (r *Registry) compound(ctx context.Context, n uint64) (*stored.Compound, error) {
	rec, err := r.store.Get(ctx, stored.Ref{Kind: stored.CompoundKind, Compound: n})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", compoundID(n), err)
	}
	return decode[stored.Compound](rec)
}

// conformer returns a stored conformer, or ErrNotFound.
func (r *Registry) conformer(ctx context.Context, compound, n uint64) (*stored.Conformer, error) {
	rec, err := r.store.Get(ctx, stored.Ref{Kind: stored.ConformerKind, Compound: compound, Number: n})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", conformerID(compound, n), err)
	}
	return decode[stored.Conformer](rec)
}

// recordsOf yields one compound's records of a kind, in the order of their numbers.
func (r *Registry) recordsOf(ctx context.Context, kind stored.Kind, compound uint64) iter.Seq2[stored.Record, error] {
	return store.Records(ctx, r.store, kind, compound, compound)
}

// allRecords yields every record of a kind, by compound and number.
func (r *Registry) allRecords(ctx context.Context, kind stored.Kind) iter.Seq2[stored.Record, error] {
	return store.Records(ctx, r.store, kind, 1, math.MaxUint64)
}

// retired returns the retired compounds, each with the event that retired it.
// Searches leave them out unless asked.
func (r *Registry) retired(ctx context.Context) (map[uint64]*stored.Event, error) {
	return retirements(r.allRecords(ctx, stored.RetirementKind))
}

func retirements(records iter.Seq2[stored.Record, error]) (map[uint64]*stored.Event, error) {
	retired := make(map[uint64]*stored.Event)
	for rec, err := range records {
		if err != nil {
			return nil, err
		}
		event, err := decode[stored.Event](rec)
		if err != nil {
			return nil, err
		}
		if retired[rec.Compound] = event; event.Reinstated {
			delete(retired, rec.Compound)
		}
	}
	return retired, nil
}

// compoundNumber reads the id of a compound that must exist.
func (r *Registry) compoundNumber(ctx context.Context, id string) (uint64, error) {
	n, conformer, err := parseID(id)
	switch {
	case err != nil:
		return 0, err
	case conformer != 0:
		return 0, invalidf("%s is a conformer; name its compound, %s", id, compoundID(n))
	}
	_, err = r.compound(ctx, n)
	return n, err
}
