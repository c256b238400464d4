// Package molfile reads and writes molfiles and SD records, V2000 and V3000.
//
// Reading has two steps. The first takes the connection table as it is
// written, query features included, and forgives the damage that files suffer
// on their travels. The second turns that into a molecule, and refuses by name
// what is not one definite compound. The format is BIOVIA's "CTfile Formats".
package molfile

import (
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/wedge"
)

// none, in a count whose zero value means "not given", is a given count of 0.
const none = -1

// tableAtom is an atom of a connection table.
type tableAtom struct {
	Symbol  string      // as written: an element, or such as A, Q, *, L, R#, Ph
	Element mol.Element // 0 unless Symbol is an element, D or T
	Alias   string      // the label that is shown in place of Symbol
	At      geom.Vec
	Charge  int
	Isotope int // mass number, or 0
	Radical int // 1 singlet, 2 doublet, 3 triplet
	Valence int // bond orders plus hydrogens, or none
	Parity  wedge.Parity
	Group   mol.Group
	Map     int // atom map number, or 0
	Line    int // in the record, from 0

	// Query features.
	List         []mol.Element // any of these
	NotList      bool          // any but those of List
	MinHydrogens int           // at least so many besides those drawn; none allows no more
	Substituents int           // exactly so many (6: or more); none; -2 as drawn
	RingBonds    int           // exactly so many (4: or more); none; -2 as drawn
	Unsaturated  bool

	hydrogens    int  // counted hydrogens, where an Sgroup or a label gives them
	superseded   bool // a property line overruled the atom line's charge
	doubtfulMass bool // programs differ on what its mass difference counts from
}

// bondType is a bond's type, numbered as in the file.
type bondType uint8

// The types of bond.
const (
	singleBond bondType = iota + 1
	doubleBond
	tripleBond
	aromaticBond
	singleOrDouble
	singleOrAromatic
	doubleOrAromatic
	anyBond
	dativeBond // from A to B
	hydrogenBond
)

// bondTopology is where a query bond may lie.
type bondTopology uint8

// The topologies.
const (
	anyPlace bondTopology = iota
	ringBond
	chainBond
)

// tableBond is a bond of a connection table. A wedge has its narrow end at A.
type tableBond struct {
	A, B     int32 // indexes in table.Atoms
	Type     bondType
	Style    wedge.Style
	Topology bondTopology
	Line     int // in the record, from 0
}

// table is a molfile or SD record as it is written.
type table struct {
	Title      string
	Atoms      []tableAtom
	Bonds      []tableBond
	Chiral     bool              // the chiral flag
	Grouped    bool              // it has stereo groups, which overrule the flag
	Properties []record.Property // data Sgroups, then data fields
	Notes      []string          // what was repaired

	// Beyond names the first feature that the fields above cannot hold, such
	// as a polymer bracket or an R-group definition. It is nil for most tables.
	Beyond error

	sgroups []sgroup
	numbers []int // scratch
}

// parse reads one molfile or SD record into t, reusing t's storage. An error
// is a *text.Fault.
func (t *table) parse(s string) error {
	*t = table{
		Atoms: t.Atoms[:0], Bonds: t.Bonds[:0], Properties: t.Properties[:0], Notes: t.Notes[:0],
		sgroups: t.sgroups[:0], numbers: t.numbers,
	}
	c, counts, err := t.parseHeader(s)
	if err != nil {
		return err
	}
	if isV3000(c) {
		err = t.parseV3000(&c)
	} else {
		err = t.parseV2000(&c, counts)
	}
	if err != nil {
		return err
	}
	t.applySgroups()
	return t.parseFields(&c)
}

func (t *table) notef(format string, args ...any) {
	const most = 20
	if len(t.Notes) < most {
		if note := fmt.Sprintf(format, args...); !slices.Contains(t.Notes, note) {
			t.Notes = append(t.Notes, note)
		}
	}
}

// setSymbol gives the atom its symbol and, if that names one, its element.
func (a *tableAtom) setSymbol(symbol string) {
	a.Symbol = symbol
	if a.Element = mol.ElementOf(symbol); a.Element != 0 {
		return
	}
	switch symbol {
	case "D":
		a.Element, a.Isotope = mol.H, 2
	case "T":
		a.Element, a.Isotope = mol.H, 3
	case "CL", "BR", "SI", "SE", "NA", "LI", "MG", "AL", "ZN", "FE": // capitals that can mean nothing else
		a.Element = mol.ElementOf(symbol[:1] + string(symbol[1]+'a'-'A'))
	}
}
