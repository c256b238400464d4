package identity

import (
	"errors"
	"fmt"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/mol"
)

// Frame returns the listed bonds of the constitution, which also measure and
// compare its conformations.
func (id *Identity) Frame() (f *conform.Frame, err error) {
	if id.frame == nil {
		err = id.namer.watch.Run(func() error {
			id.frame, err = conform.NewFrame(id.Molecule, id.Lewis, id.Group(), id.Units())
			return err
		})
	}
	return id.frame, err
}

// Conformation names the conformation of a model, or else that which the typed
// torsions give, their atoms being those of the input. It returns nil if there is
// neither. It renumbers Order, Stereo.Drawn and the coordinates by a symmetry, to
// the numbering that the code refers to.
func (id *Identity) Conformation(typed []conform.Torsion) (*conform.Conformation, error) {
	model := id.Molecule.Geometry == mol.Model
	switch {
	case !model && len(typed) == 0:
		return nil, nil
	case model && len(typed) > 0:
		return nil, errors.New("a 3D model has its own torsions; type torsions only for a SMILES string or a drawing")
	}
	f, err := id.Frame()
	if err != nil {
		return nil, err
	}
	shape := f.Blank(id.Stereo.Drawn)
	if model {
		shape.Azimuths = f.Measure(id.Molecule.Coords).Azimuths
	}
	for _, t := range typed {
		if err := id.typeTorsion(f, shape, t); err != nil {
			a := t.Atoms
			return nil, fmt.Errorf("torsion %d-%d-%d-%d: %w", a[0]+1, a[1]+1, a[2]+1, a[3]+1, err)
		}
	}
	return id.NameShape(shape)
}

// NameShape is Conformation for a shape of the compound's Frame.
func (id *Identity) NameShape(shape conform.Shape) (*conform.Conformation, error) {
	f, err := id.Frame()
	if err != nil {
		return nil, err
	}
	c, at, err := f.Name(shape, id.Stereo)
	if err != nil {
		return nil, err
	}
	id.namer.renumber(at)
	id.Stereo.Drawn = append(id.Stereo.Drawn[:0], c.Shape.Parities...)
	return c, nil
}

func (id *Identity) typeTorsion(f *conform.Frame, shape conform.Shape, t conform.Torsion) error {
	for i, v := range t.Atoms {
		switch {
		case v < 0 || int(v) >= len(id.Order):
			return fmt.Errorf("there is no atom %d; the atoms are 1 to %d", v+1, len(id.Order))
		case id.Order[v] == mol.Hydrogen:
			return fmt.Errorf("atom %d is a hydrogen; use heavy atoms", v+1)
		}
		t.Atoms[i] = id.Order[v]
	}
	return f.Type(shape, t, func(atom int32) int { return int(id.Source(atom)) + 1 })
}
