package mol2

import (
	"errors"
	"math"
	"strings"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
	"github.com/conreg/conreg/engine/ring"
)

// complete gives the atoms and bonds as read their orders, charges and hydrogens.
func (p *parser) complete(hints perceive.Hints) error {
	m := p.m
	m.Link()
	m.Geometry, hints.Bare = mol.Model, true
	written := m.Clone()
	notes, err := p.perceive(hints, true)
	if err != nil && hints.Template == nil {
		// The partial charges are a last resort: programs that mistype a group
		// charge it too.
		if net := math.Round(p.partial); hints.Charge == nil && math.Abs(net) < 100 && net != 0 && math.Abs(net-p.partial) < 0.05 {
			hints.Charge = new(int(net))
		}
		m.Set(written)
		var again error
		if notes, again = p.perceive(hints, false); again == nil {
			err = nil
		}
	}
	if err != nil {
		return err
	}
	p.rec.Notes = append(p.rec.Notes, notes...)
	if m.Geometry = perceive.Geometry(m, false); m.Geometry != mol.Model {
		m.Geometry, m.Coords = mol.NoCoords, m.Coords[:0]
		p.rec.Notes = append(p.rec.Notes, "the coordinates are no 3D model, so stereo is left unspecified")
	}
	return nil
}

// perceive completes the molecule, from its types or from its shape alone.
func (p *parser) perceive(hints perceive.Hints, byTypes bool) (notes []string, err error) {
	m := p.m
	switch {
	case len(m.Bonds) == 0:
		err = perceive.Connect(m)
	case byTypes && hints.Template == nil:
		hints.Ordered, err = true, p.settleBonds(hints)
	case hints.Template == nil && perceive.Geometry(m, false) != mol.Model:
		err = errors.New("the coordinates are no 3D model")
	}
	if err != nil {
		return nil, err
	}
	for i := range m.Bonds {
		if m.Bonds[i].Aromatic = false; !byTypes {
			m.Bonds[i].Order = 1
		}
	}
	return perceive.Complete(m, hints)
}

// settleBonds gives the bonds orders that perception need only raise.
func (p *parser) settleBonds(hints perceive.Hints) error {
	m := p.m
	for i := range int32(len(m.Atoms)) {
		if m.Degree(i) > mol.MaxDegree {
			return m.Validate()
		}
	}
	if hints.Stripped(m) {
		return p.settleByType()
	}
	// Some programs make every bond of a carboxylate or the like double.
	for i := range int32(len(m.Atoms)) {
		most := m.Atoms[i].Element.ValenceElectrons()
		if m.Atoms[i].Element <= mol.F {
			most = 4
		}
		if most > 0 && m.Valence(i) > most {
			for _, e := range m.Edges(i) {
				m.Bonds[e.Bond].Order = 1
			}
		}
	}
	return nil
}

// settleByType gives orders to the delocalised bonds of a record without
// hydrogens, from its atom types.
func (p *parser) settleByType() error {
	m := p.m
	var open []int32
	for i := range int32(len(m.Atoms)) {
		p.localise(i, "o.co2", -1)
		if p.types[i] == "c.cat" {
			p.localise(i, "n.", 1)
		}
		if p.types[i] == "n.4" {
			m.Atoms[i].Charge = 1
		}
	}
	for i := range int32(len(m.Atoms)) {
		a, cyclic := &m.Atoms[i], 0
		for _, e := range m.Edges(i) {
			if m.Bonds[e.Bond].Aromatic {
				cyclic++
			}
		}
		switch {
		case cyclic == 0:
		case a.Element == mol.C:
			a.Hydrogens = uint8(max(0, 3-m.Valence(i)))
		case p.types[i] == "n.pl3" && m.Degree(i) == 2:
			a.Hydrogens = 1
		case p.types[i] == "n.ar" && m.Degree(i) == 3 && inRingOfSix(m, i):
			a.Charge = 1
		default:
			open = append(open, i)
		}
	}
	var aromatic perceive.Aromatic
	_, err := aromatic.Kekulize(m, open)
	return err
}

// localise makes one of the bonds from center to atoms of a type double, and
// the others single. The charge goes to the double bond's end if it is positive,
// and otherwise to the ends of the single bonds.
func (p *parser) localise(center int32, kind string, charge int8) {
	m := p.m
	var edges []mol.Edge
	for _, e := range m.Edges(center) {
		if strings.HasPrefix(p.types[e.Atom], kind) {
			edges = append(edges, e)
			m.Bonds[e.Bond].Order, m.Bonds[e.Bond].Aromatic = 1, false
		}
	}
	doubles := 4 - m.Valence(center)
	if a := m.Atoms[center]; a.Element > mol.F {
		doubles = a.Element.ValenceElectrons() - m.Valence(center)
	}
	for i, e := range edges {
		double := i < min(doubles, 2) && (charge < 0 || i == 0)
		if m.Atoms[e.Atom].Charge = 0; double {
			m.Bonds[e.Bond].Order = 2
		}
		if double == (charge > 0) && (double || m.Degree(e.Atom) == 1) {
			m.Atoms[e.Atom].Charge = charge
		}
	}
}

// inRingOfSix reports whether an atom's aromatic bonds make a pyridinium of it:
// they close a ring of six and none of five, and no carbonyl is beside it.
func inRingOfSix(m *mol.Molecule, atom int32) bool {
	var rings ring.Finder
	rings.Find(m)
	for _, e := range m.Edges(atom) {
		if m.Bonds[e.Bond].Aromatic && (rings.Smallest(m, e.Bond, 6) != 6 || m.Valence(e.Atom) > m.Connections(e.Atom)) {
			return false
		}
	}
	return true
}
