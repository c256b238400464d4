package registry

import (
	"context"
	"slices"

	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/refile"
	"github.com/conreg/conreg/registry/internal/verify"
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
	// ReadDifferently lists the first hundred records that a deep check found this version
	// to read differently from the one that stored them. That is no fault; see Refile.
	ReadDifferently      []string `json:"read_differently,omitempty"`
	ReadDifferentlyCount int      `json:"read_differently_count,omitempty"`
}

func (c *CheckReport) addDifference(d *refile.Difference) {
	if c.ReadDifferentlyCount++; c.ReadDifferentlyCount <= maxListedFaults {
		c.ReadDifferently = append(c.ReadDifferently, ids.Compound(d.Compound)+": "+d.Text)
	}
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
	check := verify.Check{
		Catalog: r.catalog, Fault: report.add,
		Progress: func(done, total int64) { r.options.Progress("checking", done, total) },
	}
	if req.Deep {
		check.Differs = report.addDifference
	}
	if report.Records, err = check.Run(ctx); err != nil {
		return report, err
	}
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
