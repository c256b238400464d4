package perceive

import (
	"errors"
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

// MaxAtoms is the most atoms whose bond orders are perceived.
const MaxAtoms = 5000

var errFlat = errors.New("the coordinates are a flat drawing, not a 3D model in ångström; give the structure as a molfile")

// Hints is what is known of a model besides its atoms and bonds.
type Hints struct {
	Template *mol.Molecule // gives the orders, charges and hydrogens
	Charge   *int          // the net charge
	// Bare says that the format leaves hydrogens out, so that a record with none
	// is not taken for an anion such as oxalate.
	Bare bool
	// Ordered says that the bonds have their orders, so that a record without
	// hydrogens needs only those.
	Ordered bool
}

// Complete turns a model with bonds into a molecule, and returns notes on what
// it assumed.
func Complete(m *mol.Molecule, h Hints) (notes []string, err error) {
	if len(m.Atoms) > MaxAtoms {
		return nil, fmt.Errorf("%d atoms, and the limit for perceiving bonds is %d; give the structure as a molfile", len(m.Atoms), MaxAtoms)
	}
	for i := range int32(len(m.Atoms)) {
		if m.Degree(i) > mol.MaxDegree {
			return nil, m.Validate()
		}
	}
	switch {
	case h.Template != nil:
		err = fitTemplate(m, h.Template)
	case h.Stripped(m):
		notes, err = completeStripped(m, h)
	default:
		if err = orders(m, h.Charge); h.Charge == nil && m.Charge() != 0 {
			notes = append(notes, fmt.Sprintf("the net charge %+d is inferred from the structure, since none is given (--charge)", m.Charge()))
		}
	}
	if err == nil && h.Charge != nil && m.Charge() != *h.Charge {
		err = fmt.Errorf("the structure has the charge %+d, not %+d; give a template (--template)", m.Charge(), *h.Charge)
	}
	if !h.Ordered && !slices.ContainsFunc(m.Coords, func(at geom.Vec) bool { return at.Z != 0 }) && !planar(m) {
		err = errFlat
	}
	if err != nil {
		return nil, err
	}
	return notes, m.Validate()
}

// Stripped reports whether hydrogens have been left out of a model.
func (h Hints) Stripped(m *mol.Molecule) bool {
	present, onCarbon := false, false
	for i, a := range m.Atoms {
		if a.Element == mol.H {
			present = true
			onCarbon = onCarbon || m.Degree(int32(i)) > 0 && m.Atoms[m.Edges(int32(i))[0].Atom].Element == mol.C
		}
	}
	if !present && h.Bare {
		return true
	}
	return lacksHydrogens(m, onCarbon) && (!onCarbon || h.Charge == nil) // with a charge given, it may be a carbene or carbanion
}

func completeStripped(m *mol.Molecule, h Hints) ([]string, error) {
	for i, a := range m.Atoms {
		switch degree := m.Degree(int32(i)); {
		case a.Element.Metal() && (degree > 0 || a.Charge == 0 && saltCharge(a.Element) == 0):
			return nil, &mol.AtomError{Atom: int32(i), Cause: "the bonds and charge of a metal cannot be told from coordinates; give the structure as a template (--template)"}
		case len(m.Atoms) > 1 && len(m.Bonds) == 0 && a.Element == mol.C:
			return nil, errors.New("no atoms are near enough to be bonded; the coordinates must be in ångström")
		}
	}
	what := "hydrogens"
	if !h.Ordered {
		ordersFromShape(m)
		what = "bond orders and hydrogens"
	}
	if added := fill(m); added == 0 && !slices.ContainsFunc(m.Bonds, func(b mol.Bond) bool { return b.Order > 1 }) {
		return nil, nil
	}
	return []string{"the record lacks hydrogens, so " + what + " are inferred; check the SMILES, or give it as a template (--template)"}, nil
}
