package registry

import (
	"context"
	"errors"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/stream"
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
	for _, row := range indexes.All {
		// An index cannot be rebuilt from a damaged store, so it is left as it is.
		if report.FaultCount == 0 {
			if err := r.checkIndex(ctx, row, &report); err != nil {
				return report, err
			}
		}
	}
	report.OK = report.FaultCount == 0
	return report, nil
}

func (r *Registry) checkRecords(ctx context.Context, kind stored.Kind, deep bool, report *CheckReport, total uint64) error {
	ctx = r.catalog.ReadAhead(ctx)
	records := func(yield func(stream.Outcome[stored.Record]) bool) {
		for rec, err := range r.catalog.AllRecords(ctx, kind) {
			if !yield(stream.OutcomeOf(rec, err)) {
				return
			}
		}
	}
	faults := stream.InParallel(ctx, records, func() func(stream.Outcome[stored.Record]) (error, error) {
		w := &recordChecker{r: r, deep: deep}
		w.SetContext(ctx)
		return func(next stream.Outcome[stored.Record]) (fault, err error) {
			if next.Err != nil {
				return nil, next.Err
			}
			return w.check(ctx, next.Row), ctx.Err()
		}
	})
	return stream.EmitEach(func(fault error) error {
		if fault != nil {
			report.add(fault)
		}
		if report.Records++; report.Records%1024 == 0 {
			r.options.Progress("checking", int64(report.Records), int64(total))
		}
		return nil
	}, faults)
}

func (r *Registry) checkIndex(ctx context.Context, row *indexes.Row, report *CheckReport) error {
	checked, err := r.indexes.Check(ctx, row)
	if checked.Built {
		report.Indexes = append(report.Indexes, row.Name)
	}
	if checked.Fault != nil {
		report.Rebuilt = append(report.Rebuilt, checked.Fault.Error())
	}
	return err
}
