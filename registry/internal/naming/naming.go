// Package naming is the one path from a submitted structure to its keys, its
// conformer, and the records under which they are filed. Whatever registers,
// seeks, checks or compares a structure names it here, so they cannot disagree.
package naming

import (
	"context"
	"fmt"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/salts"
	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/formula"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/parent"
	"github.com/conreg/conreg/engine/tautomer"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/store"
)

// Depth says how much of a structure's name is wanted. Each leaves out more than the last.
type Depth int

// The depths.
const (
	Whole        Depth = iota
	NoFamily           // without the key by which a store finds relatives
	NoRelatives        // without the parent and tautomer keys, which cost more than all the rest
	CompoundOnly       // without the conformation
)

// Structure is what is to be named. Its conformation is that of the molecule's 3D
// model, or else of the torsions, or else the one that the code names.
type Structure struct {
	Molecule *mol.Molecule
	Torsions []Torsion
	Code     string
}

// Namer is a workspace for one goroutine. Its zero value is ready, and what it
// holds after a call is valid until the next.
type Namer struct {
	Depth Depth

	ID           *identity.Identity
	Conformation *conform.Conformation // nil if the structure has none
	Code         string                // of the conformation
	Keys         stored.Keys
	Warnings     []string

	changes []parent.Change // that lead to the parent

	identities, parents identity.Namer
	finder              parent.Finder
	tautomers           tautomer.Namer
	perceiver           aromatic.Perceiver
	writer              smiles.Writer
	parser              input.Parser
	parsed              record.Record
	flagged             mol.Molecule
	text, body          []byte
	hydrogens           []stored.Hydrogen
}

// SetContext makes naming end with ctx's error soon after ctx is cancelled.
func (n *Namer) SetContext(ctx context.Context) {
	n.identities.SetContext(ctx)
	n.parents.SetContext(ctx)
	n.finder.SetContext(ctx)
	n.tautomers.SetContext(ctx)
}

// Name names a structure at all three levels.
func (n *Namer) Name(s Structure) (err error) {
	if n.ID, err = n.identities.Name(s.Molecule); err != nil {
		return err
	}
	n.Warnings = append(n.Warnings[:0], n.ID.Warnings...)
	configuration := key.Configuration(n.ID.Constitution, n.ID.Configuration)
	n.Keys = OwnKeys(configuration)
	n.Conformation, n.Code, n.changes = nil, "", nil
	if n.Depth < CompoundOnly {
		if err := n.nameConformation(s); err != nil {
			return err
		}
	}
	if n.Depth < NoRelatives {
		return n.nameFamily()
	}
	return nil
}

// OwnKeys returns the keys that a configuration key implies.
func OwnKeys(configuration string) stored.Keys {
	return stored.Keys{Constitution: configuration[:key.ConstitutionLen], Configuration: configuration}
}

// NameRecord names a parsed record, and adds the warnings to its notes.
func (n *Namer) NameRecord(rec *record.Record, typed []Torsion) error {
	if err := n.Name(Structure{Molecule: &rec.Molecule, Torsions: typed, Code: rec.Code}); err != nil {
		return err
	}
	rec.Notes = append(rec.Notes, n.Warnings...)
	return nil
}

// NameEntry is NameRecord for an entry, and reports whether that went well. If not,
// the entry has its error.
func (n *Namer) NameEntry(e *intake.Entry, typed []Torsion) bool {
	if e.Err == nil {
		if err := n.NameRecord(&e.Record, typed); err != nil {
			e.Fail(err)
		}
	}
	return e.Err == nil
}

// NameSubmission reads a stored submission's text again and names it, as registering
// it now would. It returns the parsed record.
func (n *Namer) NameSubmission(s *stored.Submission) (_ *record.Record, err error) {
	typed := make([]Torsion, len(s.Torsions))
	for i, text := range s.Torsions {
		if typed[i], err = ParseTorsion(text); err != nil {
			return nil, err
		}
	}
	if err := n.parser.Parse(record.Raw{Format: s.Format, Text: s.Text}, &n.parsed); err != nil {
		return nil, err
	}
	return &n.parsed, n.NameRecord(&n.parsed, typed)
}

// NameStored names a stored compound, and one of its conformers unless that is nil.
func (n *Namer) NameStored(c *stored.Compound, conformer *stored.Conformer) error {
	if err := n.Name(Structure{Molecule: c.Molecule}); err != nil || conformer == nil {
		return err
	}
	frame, err := n.ID.Frame()
	if err != nil {
		return err
	}
	shape, err := StoredShape(frame, conformer.Code, conformer.Conformation)
	if err != nil {
		return err
	}
	n.Code = conformer.Code
	n.Conformation, _, err = frame.Name(shape, n.ID.Stereo)
	return err
}

// StoredShape decodes a conformer's stored conformation, given its compound's frame.
func StoredShape(frame *conform.Frame, code string, conformation []byte) (shape conform.Shape, err error) {
	if shellcode.ParseShape(conformation, &shape) != nil || !frame.Fits(shape) {
		err = store.Damagedf("the conformation %s does not fit its compound", code)
	}
	return shape, err
}

func (n *Namer) nameConformation(s Structure) (err error) {
	if n.Conformation, err = n.ID.Conformation(EngineTorsions(s.Torsions)); err != nil {
		return err
	}
	if n.Conformation == nil && s.Code != "" {
		if n.Conformation, err = n.conformationOf(s.Code); err != nil {
			n.Conformation = nil
			n.Warnings = append(n.Warnings, fmt.Sprintf("%s is ignored: %v", record.CodeField, err))
		}
	}
	if n.Conformation != nil {
		n.Code = shellcode.Encode(n.Conformation.Code)
	}
	return nil
}

// DecodeCode reads the code of a conformation of the compound last named.
func (n *Namer) DecodeCode(text string) (conform.Code, error) {
	frame, err := n.ID.Frame()
	if err != nil {
		return conform.Code{}, err
	}
	return shellcode.Decode(text, len(frame.Centers(n.ID.Stereo.Grouped)))
}

// conformationOf returns the conformation that a code names, as the rows of `conformations` do.
func (n *Namer) conformationOf(text string) (*conform.Conformation, error) {
	code, err := n.DecodeCode(text)
	if err != nil {
		return nil, err
	}
	frame, err := n.ID.Frame()
	if err != nil {
		return nil, err
	}
	shape, err := frame.Decode(code, n.ID.Stereo)
	if err != nil {
		return nil, err
	}
	return n.ID.NameShape(shape)
}

// nameFamily makes the keys that link a compound to its relatives.
func (n *Namer) nameFamily() (err error) {
	if n.Keys.Tautomer, err = n.tautomerKey(n.ID.Molecule); err != nil {
		return err
	}
	var neutral *mol.Molecule
	if neutral, n.changes, err = n.finder.Find(n.ID.Molecule, salts.List()); err != nil {
		return err
	}
	if len(n.changes) == 0 {
		n.Keys.Parent, n.Keys.Family = n.Keys.Configuration, n.Keys.Tautomer
		return nil
	}
	constitution, configuration, drawing, err := n.parents.Bytes(neutral)
	if err != nil {
		return fmt.Errorf("its parent: %w", err)
	}
	n.Keys.Parent = key.Configuration(constitution, configuration)
	if n.Depth < NoFamily {
		n.Keys.Family, err = n.tautomerKey(drawing)
	}
	return err
}

func (n *Namer) tautomerKey(standard *mol.Molecule) (string, error) {
	class, err := n.tautomers.Name(standard)
	// The lead keeps it from ever being some constitution's key.
	n.text = append(append(n.text[:0], "\x00tautomer"...), class...)
	return key.Constitution(n.text), err
}

// Normalisations describes the steps from the compound last named to its parent.
func (n *Namer) Normalisations() (steps []string) {
	for _, change := range n.changes {
		steps = append(steps, change.String())
	}
	return steps
}

// SMILES returns the canonical SMILES of the compound last named.
func (n *Namer) SMILES() string {
	n.flagged.Share(n.ID.Molecule)
	n.perceiver.PerceiveIn(&n.flagged, &n.ID.Lewis.Rings, n.ID.Lewis.Cycles)
	n.text = n.writer.Append(n.text[:0], &n.flagged)
	return string(n.text)
}

// SMILESNumbers returns, for each atom of the compound last named, its number in the SMILES.
func (n *Namer) SMILESNumbers() []int {
	n.SMILES()
	numbers := make([]int, len(n.writer.Order))
	for i, atom := range n.writer.Order {
		if atom >= 0 { // not a counted hydrogen that the SMILES spells out
			numbers[atom] = i + 1
		}
	}
	return numbers
}

// Formula returns the formula of the compound last named.
func (n *Namer) Formula() string {
	n.text = formula.Append(n.text[:0], n.ID.Molecule)
	return string(n.text)
}
