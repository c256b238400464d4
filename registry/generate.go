package registry

import (
	"cmp"

	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/generate"
)

// defaultSteps is the work that a generator may do between two results, or in all when it counts them.
const defaultSteps = 200_000_000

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
func (g Generated) Title() string { return generate.Title(g.Name, g.Number) }

// Count is the number of results that a generator has for one record.
type Count struct {
	Origin
	Count   string `json:"count,omitempty"`   // in decimal, of any size
	Achiral string `json:"achiral,omitempty"` // how many of them are, for stereoisomers
}

func checkEffort(effort int64) (steps int64, err error) {
	if effort < 0 {
		return 0, fault.Invalidf("the effort cannot be negative")
	}
	return cmp.Or(effort, defaultSteps), nil
}

// catalogOf returns that of a registry, or one without a store for nil.
func catalogOf(r *Registry) catalog.Catalog {
	if r == nil {
		return catalog.Catalog{}
	}
	return r.catalog
}

// generatorJob returns a job that marks what r holds, unless r is nil.
func generatorJob(r *Registry, inputs []Input, limit int) generate.Job {
	return generate.Job{Catalog: catalogOf(r), Inputs: sources(inputs), Limit: limit}
}

func publicGenerated(h generate.Head) Generated {
	return Generated{
		Origin: Origin(h.Origin), Number: h.Number, SMILES: h.SMILES, Configuration: h.Configuration,
		ID: h.ID, Conformer: h.Conformer, SDF: h.SDF,
	}
}

func publicCount(s generate.Summary[generate.Count]) Count {
	row := Count{Origin: Origin(s.Origin)}
	if c := s.Value; c != nil {
		row.Count = c.All.String()
		if c.Achiral != nil {
			row.Achiral = c.Achiral.String()
		}
	}
	return row
}
