package registry

import (
	"context"
	"errors"
	"fmt"

	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// shiftModelBlob names the trained model in the store.
const shiftModelBlob = "nmr-model"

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
func (s Site) Label() string { return fmt.Sprint(s.Atom, s.Hydrogen) }

func publicSite(s *site.Structure, n site.Nucleus, at site.Site) Site {
	in, hydrogen := s.ToInput(at)
	public := Site{Atom: int(in.Atom) + 1, Hydrogen: [...]string{"", "a", "b"}[in.Hydrogen]}
	if s.Counted(n, at.Atom) {
		public.HydrogenAtom = int(hydrogen) + 1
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

// useShifts calls use with all that the registry knows of shifts.
func (r *Registry) useShifts(ctx context.Context, f Filter, parts CodeParts, withModel bool, use func(*predict.Source) error) error {
	selected, err := r.selection(ctx, f)
	if err != nil {
		return err
	}
	source := &predict.Source{Admit: selected.Has, Parts: parts.parts()}
	if withModel {
		if source.Trained, err = r.shiftModel(ctx); err != nil {
			return err
		}
	}
	return indexes.Use(ctx, r.indexes, indexes.Spectra, func(ix *spectra.Index) error {
		source.Index = ix
		return use(source)
	})
}

// registeredAs returns the number of a structure's compound, or 0.
func (r *Registry) registeredAs(ctx context.Context, s *site.Structure) (uint64, error) {
	k := key.Configuration(s.Constitution, s.Configuration)
	filing := naming.ByKeys(naming.OwnKeys(k))
	err := r.store.Find(ctx, []*store.Filing{&filing})
	return filing.Match.Compound, err
}

// shiftModel returns the trained model, or nil if there is none that can be read.
func (r *Registry) shiftModel(ctx context.Context) (*predict.Trained, error) {
	data, err := r.store.Blob(ctx, shiftModelBlob)
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	trained := new(predict.Trained)
	if err := trained.UnmarshalBinary(data); err != nil {
		r.options.Notify(err.Error() + "; run `conreg nmr train` again")
		return nil, nil
	}
	return trained, nil
}

// rounded keeps the decimals that mean something for a nucleus.
func rounded(n site.Nucleus, ppm float64) float64 {
	if n.Element == mol.H {
		return round.Decimals(ppm, 3)
	}
	return round.Decimals(ppm, 2)
}
