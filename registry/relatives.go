package registry

import (
	"context"
	"strings"

	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/relate"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/store"
)

// Relation is what one compound is to another.
type Relation string

// The relations between forms of one constitution.
const (
	RelationSame          Relation = "same"
	RelationConformers    Relation = "conformers" // the same compound in another conformation
	RelationEnantiomer    Relation = "enantiomer"
	RelationDiastereomer  Relation = "diastereomer"
	RelationStereoisomer  Relation = "stereoisomer" // too little is specified to tell which kind
	RelationLessSpecified Relation = "less-specified"
	RelationMoreSpecified Relation = "more-specified"
	RelationMixture       Relation = "mixture"   // one that contains it, such as its racemate
	RelationComponent     Relation = "component" // the reverse
	RelationOverlapping   Relation = "overlapping"
)

// The relations between different constitutions. "Salt" covers solvates and
// charge states too.
const (
	RelationTautomer           Relation = "tautomer"
	RelationParent             Relation = "parent"
	RelationSalt               Relation = "salt"                 // it has the same parent
	RelationSaltOfStereoisomer Relation = "salt-of-stereoisomer" // the parents differ in stereo only
	RelationSaltOfTautomer     Relation = "salt-of-tautomer"     // the parents are tautomers
	RelationDifferent          Relation = "different"
)

// Relative is a registered compound that is close to another, but not the same.
type Relative struct {
	ID       string      `json:"id"`
	Relation Relation    `json:"relation"` // what the relative is to the other
	Name     string      `json:"name,omitempty"`
	SMILES   string      `json:"smiles"`
	Retired  *Retirement `json:"retired,omitempty"`
}

// Kin lists a compound's registered relatives.
type Kin struct {
	Relatives []Relative `json:"relatives,omitempty"`
	// MoreRelatives says that the list was cut, as it is past 32 of a kind.
	MoreRelatives bool `json:"more_relatives,omitempty"`
}

// relator is a workspace for one goroutine.
type relator struct {
	comparer relate.Comparer
	profiles *catalog.Profiles
	// What the relatives of the last compound are to it, since the models of an
	// ensemble come one after another.
	last      store.Key
	relations map[uint64]Relation
}

// relation returns what b is to a.
func (w *relator) relation(ctx context.Context, a, b *stored.Compound) (Relation, error) {
	if a.Keys.Constitution != b.Keys.Constitution {
		return familyRelation(a.Keys, b.Keys), nil
	}
	w.comparer.SetContext(ctx)
	relation, err := w.comparer.Stereo(b.Molecule, a.Molecule)
	if err != nil { // past the effort limit, the keys still tell this much
		return RelationStereoisomer, ctx.Err()
	}
	return Relation(relation.String()), nil
}

// familyRelation returns what y is to x, which has another constitution.
func familyRelation(x, y stored.Keys) Relation {
	switch {
	case x.Tautomer == y.Tautomer:
		return RelationTautomer
	case x.Parent == y.Configuration:
		return RelationParent
	case x.Parent == y.Parent:
		return RelationSalt
	case strings.HasPrefix(y.Parent, x.Parent[:min(len(x.Parent), key.ConstitutionLen)]):
		return RelationSaltOfStereoisomer
	case x.Family == y.Family:
		return RelationSaltOfTautomer
	}
	return RelationDifferent
}

// kin describes the compounds that the store found near a filing, and reports
// whether any has its constitution.
func (w *relator) kin(ctx context.Context, r *Registry, f *store.Filing, retired map[uint64]*stored.Event) (kin Kin, isomer bool, err error) {
	if len(f.Match.Related) == 0 {
		return kin, false, nil
	}
	self, err := catalog.Decode[stored.Compound](stored.Record{Body: f.Compound})
	if err != nil {
		return kin, false, err
	}
	if w.profiles == nil {
		w.profiles = r.catalog.Profiles()
	}
	if w.relations == nil || w.last != f.Key {
		w.last, w.relations = f.Key, make(map[uint64]Relation)
	}
	for _, n := range f.Match.Related {
		other, err := r.catalog.Compound(ctx, n)
		if err != nil {
			return kin, false, err
		}
		isomer = isomer || other.Keys.Constitution == self.Keys.Constitution
		if w.relations[n] == "" {
			if w.relations[n], err = w.relation(ctx, self, other); err != nil {
				return kin, false, err
			}
		}
		if w.relations[n] == RelationDifferent {
			continue
		}
		relative := Relative{
			ID: ids.Compound(n), Relation: w.relations[n], SMILES: other.SMILES, Retired: publicRetirement(retired[n]),
		}
		if relative.Name, err = w.profiles.Name(ctx, n, other); err != nil {
			return kin, false, err
		}
		kin.Relatives = append(kin.Relatives, relative)
	}
	kin.MoreRelatives = f.Match.Cut
	return kin, isomer, nil
}
