package naming

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/registry/internal/store"
)

// ErrCollision is the fault of a structure whose hashes are those of another.
var ErrCollision = errors.New("its key is that of a different registered structure, so it cannot be filed; please report this")

// Hash is the hash under which the store files a key or a code. It is part of the disk format.
func Hash(text string) uint64 {
	sum := sha256.Sum256([]byte(text))
	return binary.BigEndian.Uint64(sum[:])
}

// ByKeys returns a filing that finds a compound and its relatives by its keys alone.
func ByKeys(keys stored.Keys) store.Filing {
	f := store.Filing{Key: store.Key{Constitution: Hash(keys.Constitution), Configuration: Hash(keys.Configuration)}}
	if keys.Family != "" {
		f.Links = []uint64{Hash(keys.Family)}
	}
	return f
}

// Sought returns a filing that finds what was last named. It is not fit to be stored.
func (n *Namer) Sought() store.Filing { return n.filing(n.compound(), n.conformer()) }

// Filing returns the compound and conformer to store for the record last named.
func (n *Namer) Filing(rec *record.Record) store.Filing {
	compound, conformer := n.compound(), n.conformer()
	compound.Name, compound.SMILES = rec.Name, n.SMILES()
	compound.Drawn = query.DrawnForm(n.ID.Molecule, &rec.Molecule, n.ID.Order)
	if n.Conformation != nil {
		conformer.Name = rec.Name
		conformer.Conformation = shellcode.AppendShape(nil, n.Conformation.Shape)
		if n.ID.Molecule.Geometry == mol.Model {
			conformer.Coords, conformer.Hydrogens = n.ID.Molecule.Coords, n.placedHydrogens(&rec.Molecule)
		}
	}
	return n.filing(compound, conformer)
}

// Describe fills in what a submission takes from reading the record last named. Faults
// in its spectra are added to the record's notes too.
func (n *Namer) Describe(s *stored.Submission, rec *record.Record) {
	_, faults := spectrum.Read(rec.Properties, &rec.Molecule)
	rec.Notes = append(rec.Notes, faults...)
	s.Name, s.Properties = rec.Name, rec.Properties
	s.Notes, s.Order = slices.Clip(rec.Notes), n.ID.Order
	for _, change := range n.changes {
		s.Notes = append(s.Notes, "for the parent: "+change.String())
	}
}

// Submit adds to a filing the submission that it came from.
func (n *Namer) Submit(f *store.Filing, s *stored.Submission) {
	f.Digest, f.Submission = s.Digest(), n.keep(s.Append(n.body[:0]))
}

func (n *Namer) compound() stored.Compound {
	return stored.Compound{
		Constitution: n.ID.Constitution, Configuration: n.ID.Configuration, Molecule: n.ID.Molecule, Keys: n.Keys,
	}
}

func (n *Namer) conformer() stored.Conformer {
	return stored.Conformer{Code: n.Code, Configuration: n.Keys.Configuration}
}

func (n *Namer) filing(compound stored.Compound, conformer stored.Conformer) store.Filing {
	f := ByKeys(n.Keys)
	f.Compound = n.keep(compound.Append(n.body[:0]))
	if n.Conformation != nil {
		f.ConformerKey, f.Conformer = Hash(n.Code), n.keep(conformer.Append(n.body[:0]))
	}
	return f
}

// keep returns a copy of a body that was appended to n.body[:0].
func (n *Namer) keep(body []byte) []byte {
	n.body = body
	return bytes.Clone(body)
}

func (n *Namer) placedHydrogens(model *mol.Molecule) []stored.Hydrogen {
	n.hydrogens = n.hydrogens[:0]
	for atom, to := range n.ID.Order {
		if to == mol.Hydrogen {
			bearer := model.Edges(int32(atom))[0].Atom
			n.hydrogens = append(n.hydrogens, stored.Hydrogen{On: n.ID.Order[bearer], At: model.Coords[atom]})
		}
	}
	return n.hydrogens
}
