package registry

import (
	"context"
	"fmt"

	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/salts"
	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/parent"
	"github.com/conreg/conreg/engine/tautomer"
)

// Keys are the printable keys of a compound.
type Keys struct {
	Constitution  string `json:"constitution,omitempty"`
	Configuration string `json:"configuration,omitempty"` // one compound has one
	// Parent is the configuration key of the neutral compound without its salts and solvents.
	Parent   string `json:"parent,omitempty"`
	Tautomer string `json:"tautomer,omitempty"` // shared by tautomers, whatever their stereo
}

func publicKeys(k stored.Keys) Keys {
	return Keys{Constitution: k.Constitution, Configuration: k.Configuration, Parent: k.Parent, Tautomer: k.Tautomer}
}

// namer is a worker's workspace for naming. What it holds after a call is
// valid until the next.
type namer struct {
	noFamily bool // the key that only a store needs may be left out

	id           *identity.Identity
	conformation *conform.Conformation // nil without a model or typed torsions
	code         string
	keys         stored.Keys
	changes      []parent.Change // that lead to the parent

	identities, parents identity.Namer
	finder              parent.Finder
	tautomers           tautomer.Namer
	perceiver           aromatic.Perceiver
	writer              smiles.Writer
	flagged             mol.Molecule
	text                []byte
}

// name names an entry at all three levels, adds the warnings to its notes, and
// reports whether that went well. If not, the entry has its error.
func (n *namer) name(e *entry, typed []Torsion) bool {
	if e.err != nil {
		return false
	}
	if err := n.nameMolecule(&e.Molecule, typed); err != nil {
		e.fail(err)
		return false
	}
	e.Notes = append(e.Notes, n.id.Warnings...)
	if n.conformation == nil && e.Code != "" {
		if err := n.takeCode(e.Code); err != nil {
			e.Notes = append(e.Notes, fmt.Sprintf("%s is ignored: %v", record.CodeField, err))
		}
	}
	return true
}

// takeCode gives a structure without coordinates the conformation that its record
// names, as the rows of `conformations` do.
func (n *namer) takeCode(text string) error {
	frame, err := n.id.Frame()
	if err != nil {
		return err
	}
	code, err := shellcode.Decode(text, len(frame.Centers(n.id.Stereo.Grouped)))
	if err != nil {
		return err
	}
	shape, err := frame.Decode(code, n.id.Stereo)
	if err != nil {
		return err
	}
	if n.conformation, err = n.id.NameShape(shape); err == nil {
		n.code = shellcode.Encode(n.conformation.Code)
	}
	return err
}

func (n *namer) nameMolecule(m *mol.Molecule, typed []Torsion) (err error) {
	if n.id, err = n.identities.Name(m); err != nil {
		return err
	}
	if n.conformation, err = n.id.Conformation(engineTorsions(typed)); err != nil {
		return err
	}
	if n.code = ""; n.conformation != nil {
		n.code = shellcode.Encode(n.conformation.Code)
	}
	configuration := key.Configuration(n.id.Constitution, n.id.Configuration)
	n.keys = stored.Keys{Configuration: configuration, Constitution: configuration[:key.ConstitutionLen], Parent: configuration}
	return n.nameFamily()
}

// nameFamily makes the keys that link a compound to its relatives.
func (n *namer) nameFamily() (err error) {
	if n.keys.Tautomer, err = n.tautomerKey(n.id.Molecule); err != nil {
		return err
	}
	var p *mol.Molecule
	if p, n.changes, err = n.finder.Find(n.id.Molecule, salts.List()); err != nil || len(n.changes) == 0 {
		n.keys.Family = n.keys.Tautomer
		return err
	}
	constitution, configuration, drawing, err := n.parents.Bytes(p)
	if err != nil {
		return fmt.Errorf("its parent: %w", err)
	}
	if n.keys.Parent = key.Configuration(constitution, configuration); !n.noFamily {
		n.keys.Family, err = n.tautomerKey(drawing)
	}
	return err
}

func (n *namer) tautomerKey(standard *mol.Molecule) (string, error) {
	class, err := n.tautomers.Name(standard)
	// The lead keeps it from ever being some constitution's key.
	n.text = append(append(n.text[:0], "\x00tautomer"...), class...)
	return key.Constitution(n.text), err
}

// normalisations describes the steps from the compound to its parent.
func (n *namer) normalisations() (steps []string) {
	for _, change := range n.changes {
		steps = append(steps, change.String())
	}
	return steps
}

// smiles returns the canonical SMILES of the compound last named.
func (n *namer) smiles() string {
	n.flagged.Share(n.id.Molecule)
	n.perceiver.PerceiveIn(&n.flagged, &n.id.Lewis.Rings, n.id.Lewis.Cycles)
	n.text = n.writer.Append(n.text[:0], &n.flagged)
	return string(n.text)
}

// nameStored names the compound or conformer with an id, as if it were a record.
func (n *namer) nameStored(ctx context.Context, r *Registry, id string) (compound uint64, name string, err error) {
	compound, number, err := parseID(id)
	if err != nil {
		return 0, "", err
	}
	c, err := r.compound(ctx, compound)
	if err != nil {
		return 0, "", err
	}
	if err := n.nameMolecule(c.Molecule, nil); err != nil || number == 0 {
		return compound, c.Name, err
	}
	conformer, err := r.conformer(ctx, compound, number)
	if err != nil {
		return 0, "", err
	}
	frame, err := n.id.Frame()
	if err != nil {
		return 0, "", err
	}
	shape, err := storedShape(frame, conformer.Code, conformer.Conformation)
	if err == nil {
		n.code = conformer.Code
		n.conformation, _, err = frame.Name(shape, n.id.Stereo)
	}
	return compound, conformer.Name, err
}

func storedShape(frame *conform.Frame, code string, conformation []byte) (shape conform.Shape, err error) {
	if shellcode.ParseShape(conformation, &shape) != nil || !frame.Fits(shape) {
		err = fmt.Errorf("%w: the conformation %s does not fit its compound", ErrDamaged, code)
	}
	return shape, err
}
