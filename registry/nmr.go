package registry

import (
	"iter"

	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/nmr"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Subjects are the structures that an NMR operation works on: registered
// compounds or conformers first, then the inputs.
type Subjects struct {
	IDs    []string `json:"ids,omitempty"`
	Inputs []Input  `json:"inputs,omitempty"`
}

func (s Subjects) structures() nmr.Subjects {
	return nmr.Subjects{IDs: s.IDs, Inputs: sources(s.Inputs)}
}

// Site names a nucleus, or the like hydrogens on one atom. Atoms count from 1: as
// in the input, or for a registered compound as in its SMILES.
type Site struct {
	// Atom is, for a hydrogen, the atom that bears it.
	Atom int `json:"atom"`
	// Hydrogen is "a" or "b" for one of two. Seen from a, the lower-numbered
	// neighbour, the higher one and b run anticlockwise; in =CH2, a is cis to the
	// lowest-numbered substituent.
	Hydrogen string `json:"hydrogen,omitempty"`
	// HydrogenAtom is the hydrogen's own number, if the input has it as an atom.
	HydrogenAtom int `json:"hydrogen_atom,omitempty"`
}

// Label returns the site as it is typed: 3, or 3a.
func (s Site) Label() string { return nmr.Site(s).Label() }

func publicSites(sites []nmr.Site) (public []Site) {
	for _, s := range sites {
		public = append(public, Site(s))
	}
	return public
}

// CodeParts says which parts of a site's code to leave out of account.
type CodeParts struct {
	NoConfiguration bool `json:"no_configuration,omitempty"`
	NoConformation  bool `json:"no_conformation,omitempty"`
}

func (p CodeParts) parts() sitecode.Parts {
	return sitecode.Parts{Configuration: !p.NoConfiguration, Conformation: !p.NoConformation}
}

func nucleiNamed(names []string, byDefault ...site.Nucleus) (nuclei []site.Nucleus, err error) {
	for _, name := range names {
		n, err := site.NucleusNamed(name)
		if err != nil {
			return nil, fault.Invalid(err)
		}
		nuclei = append(nuclei, n)
	}
	if len(nuclei) == 0 {
		return byDefault, nil
	}
	return stream.Distinct(nuclei), nil
}

// libraryOf returns the spectra of a registry, or none for nil.
func libraryOf(r *Registry) nmr.Library {
	if r == nil {
		return nmr.Library{}
	}
	return nmr.Library{Catalog: r.catalog, Indexes: r.indexes, Notify: r.options.Notify}
}

// rowPerItem yields a row for each item of each answer, or one with a nil item if
// there is none. Only an answer's first row has its warnings.
func rowPerItem[Item, Row any](answers iter.Seq2[nmr.Answer[[]Item], error], row func(o Origin, id string, item *Item) Row,
) iter.Seq2[Row, error] {
	return stream.Rows(func(emit func(Row) error) error {
		return stream.Relay(func(a nmr.Answer[[]Item]) error {
			origin := Origin(a.Origin)
			if len(a.Value) == 0 {
				return emit(row(origin, a.ID, nil))
			}
			for i := range a.Value {
				if err := emit(row(origin, a.ID, &a.Value[i])); err != nil {
					return err
				}
				origin.Warnings = nil
			}
			return nil
		}, answers)
	})
}
