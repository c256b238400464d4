package registry

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/registry/internal/follow"
)

const maxListedFaults = 100

// CheckRequest says how far to verify a registry.
type CheckRequest struct {
	// Deep also reads each submission's original text again, and derives its keys anew.
	Deep bool `json:"deep,omitempty"`
}

// CheckReport is the result of Check.
type CheckReport struct {
	OK      bool     `json:"ok"`
	Records uint64   `json:"records"`
	Indexes []string `json:"indexes,omitempty"` // those verified; the others are built when first needed
	// Rebuilt says what was wrong with indexes. That is no fault, since they have been rebuilt.
	Rebuilt    []string `json:"rebuilt,omitempty"`
	FaultCount int      `json:"fault_count"`
	Faults     []string `json:"faults,omitempty"` // the first hundred
}

func (c *CheckReport) add(fault error) {
	if slices.Contains(c.Faults, fault.Error()) {
		return
	}
	if c.FaultCount++; c.FaultCount <= maxListedFaults {
		c.Faults = append(c.Faults, fault.Error())
	}
}

// Check verifies every record's checksum and content, the key tables, and the
// indexes against the store. What it finds is in the report; an error means
// that it could not finish.
func (r *Registry) Check(ctx context.Context, req CheckRequest) (report CheckReport, err error) {
	if err := r.store.Check(ctx, report.add); err != nil {
		return report, err
	}
	counts, err := r.store.Count(ctx)
	if err != nil {
		return report, err
	}
	var total uint64
	for _, count := range counts {
		total += count
	}
	for kind := range stored.Kind(stored.KindCount) {
		if err := r.checkRecords(ctx, kind, req.Deep, &report, total); errors.Is(err, ErrDamaged) {
			report.add(err)
		} else if err != nil {
			return report, err
		}
	}
	r.options.Progress("checking", 1, 1)
	for _, spec := range r.allIndexes() {
		// An index cannot be rebuilt from a damaged store, so it is left as it is.
		if report.FaultCount == 0 {
			if err := r.checkIndex(ctx, spec, &report); err != nil {
				return report, err
			}
		}
	}
	report.OK = report.FaultCount == 0
	return report, nil
}

func (r *Registry) checkRecords(ctx context.Context, kind stored.Kind, deep bool, report *CheckReport, total uint64) error {
	ctx = r.readAhead(ctx)
	records := func(yield func(outcome[stored.Record]) bool) {
		for rec, err := range r.allRecords(ctx, kind) {
			if !yield(outcomeOf(rec, err)) {
				return
			}
		}
	}
	faults := inParallel(ctx, records, func() func(outcome[stored.Record]) (error, error) {
		w := &recordChecker{r: r, deep: deep}
		return func(next outcome[stored.Record]) (fault, err error) {
			if next.err != nil {
				return nil, next.err
			}
			return w.check(ctx, next.row), ctx.Err()
		}
	})
	return emitEach(func(fault error) error {
		if fault != nil {
			report.add(fault)
		}
		if report.Records++; report.Records%1024 == 0 {
			r.options.Progress("checking", int64(report.Records), int64(total))
		}
		return nil
	}, faults)
}

// checkIndex holds an index's files against their checksums, and its size against the store.
func (r *Registry) checkIndex(ctx context.Context, spec follow.Spec, report *CheckReport) error {
	f := r.follower(spec)
	built, fault := f.Verify(ctx)
	if !built {
		return nil
	}
	report.Indexes = append(report.Indexes, spec.Name)
	if fault == nil {
		fault = r.checkIndexSize(ctx, spec)
	}
	if fault == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	report.Rebuilt = append(report.Rebuilt, fault.Error())
	return f.Rebuild(ctx)
}

// checkIndexSize allows for registrations that arrive meanwhile.
func (r *Registry) checkIndexSize(ctx context.Context, spec follow.Spec) error {
	before, err := r.store.Count(ctx)
	if err != nil {
		return err
	}
	return useIndex(ctx, r, spec, func(x index.Index) error {
		counter, ok := x.(interface{ Count() (uint64, error) })
		if !ok || r.shard.of(spec).Keep != nil {
			return nil
		}
		held, err := counter.Count()
		after, countErr := r.store.Count(ctx)
		if kind := spec.Kinds[0]; err == nil && countErr == nil && (held < before[kind] || held > after[kind]) {
			return fmt.Errorf("%s index: it has %d of %d %v records", spec.Name, held, before[kind], kind)
		}
		return errors.Join(err, countErr)
	})
}

func (r *Registry) allIndexes() []follow.Spec {
	return append(slices.Clip(indexes), shellIndex, r.textIndex())
}
