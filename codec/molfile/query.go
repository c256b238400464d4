package molfile

import (
	"strings"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/engine/ring"
)

// ParseSketch reads a molfile as a substructure query. Besides what a compound
// may have it takes atom lists, the atoms A, Q, X, M (each also with H), * and R,
// query bonds, bond topology, and conditions on hydrogens, substituents, ring
// bonds, unsaturation and valence. An error is a *text.Fault.
func ParseSketch(s string) (query.Sketch, error) {
	p := Parser{m: new(mol.Molecule)}
	sketch := query.Sketch{
		Molecule: p.m, Generic: map[int32]query.Test{}, Conditions: map[int32]query.Test{},
		Bonds: map[int32]query.Bonds{}, Topology: map[int32]query.Bonds{},
	}
	err := p.table.parse(s)
	if err == nil {
		p.table.takeQueryFeatures(&sketch)
		err = p.convert()
	}
	if err != nil {
		return query.Sketch{}, p.placed(err)
	}
	return sketch, nil
}

var queryBonds = map[bondType]query.Bonds{
	aromaticBond:     query.AromaticBond,
	singleOrDouble:   query.Single | query.Double,
	singleOrAromatic: query.Single | query.AromaticBond,
	doubleOrAromatic: query.Double | query.AromaticBond,
	anyBond:          query.AnyBond,
}

// takeQueryFeatures moves them to the sketch, and leaves a plain compound.
func (t *table) takeQueryFeatures(s *query.Sketch) {
	drawn := make([]drawnBonds, len(t.Atoms))
	inRing := t.ringBonds()
	bond := int32(0)
	for i := range t.Bonds {
		b := &t.Bonds[i]
		if b.Type == hydrogenBond {
			continue
		}
		if kinds, ok := queryBonds[b.Type]; ok {
			s.Bonds[bond], b.Type = kinds, singleBond
		}
		if b.Topology != anyPlace {
			s.Topology[bond] = [...]query.Bonds{ringBond: query.InRing, chainBond: ^query.InRing}[b.Topology]
		}
		drawn[b.A].add(*b, t.Atoms[b.B], inRing[i])
		drawn[b.B].add(*b, t.Atoms[b.A], inRing[i])
		b.Topology = anyPlace
		bond++
	}
	for i := range t.Atoms {
		a := &t.Atoms[i]
		s.Maps = append(s.Maps, a.Map)
		if tests := a.conditions(drawn[i]); len(tests) > 0 {
			s.Conditions[int32(i)] = query.AllOf(tests...)
		}
		a.MinHydrogens, a.Substituents, a.RingBonds, a.Unsaturated, a.Valence = 0, 0, 0, false, 0
		if test, ok := a.generic(); ok {
			s.Generic[int32(i)], a.List, a.Alias = test, nil, ""
			if a.Element = mol.C; drawn[i].valence+max(a.Charge, -a.Charge) > 4 {
				a.Element = mol.S
			}
		}
	}
}

func (t *table) ringBonds() []bool {
	m := mol.Molecule{Atoms: make([]mol.Atom, len(t.Atoms))}
	for _, b := range t.Bonds {
		m.Bonds = append(m.Bonds, mol.Bond{A: b.A, B: b.B})
	}
	m.Link()
	var finder ring.Finder
	finder.Find(&m)
	return finder.Bond
}

// drawnBonds counts the bonds of one atom.
type drawnBonds struct{ heavy, hydrogens, inRings, valence int }

func (d *drawnBonds) add(b tableBond, to tableAtom, inRing bool) {
	if to.Element == mol.H {
		d.hydrogens++
	} else {
		d.heavy++
	}
	if inRing {
		d.inRings++
	}
	if d.valence++; b.Type <= tripleBond {
		d.valence += int(b.Type - singleBond)
	}
}

func (a *tableAtom) conditions(drawn drawnBonds) (tests []query.Test) {
	const asDrawn = -2
	count := func(property query.Op, given, drawn, orMoreFrom int) {
		switch {
		case given == asDrawn:
			tests = append(tests, query.Is(property, drawn))
		case given >= orMoreFrom:
			tests = append(tests, query.AtLeast(property, orMoreFrom))
		case given != 0:
			tests = append(tests, query.Is(property, max(given, 0)))
		}
	}
	count(query.HeavyDegree, a.Substituents, drawn.heavy, 6)
	count(query.RingBonds, a.RingBonds, drawn.inRings, 4)
	count(query.Valence, a.Valence, drawn.valence, 15)
	if a.MinHydrogens == none {
		tests = append(tests, query.Is(query.Hydrogens, drawn.hydrogens))
	} else if a.MinHydrogens > 0 {
		tests = append(tests, query.AtLeast(query.Hydrogens, drawn.hydrogens+min(a.MinHydrogens, mol.MaxDegree)))
	}
	if a.Unsaturated {
		tests = append(tests, query.AtLeast(query.MultipleBonds, 1))
	}
	return tests
}

// generic returns the test of an atom that stands for several elements.
func (a *tableAtom) generic() (query.Test, bool) {
	hydrogen := query.Is(query.Element, int(mol.H))
	switch {
	case a.List != nil && a.NotList:
		return query.Negated(oneOf(a.List...)), true
	case a.List != nil:
		return oneOf(a.List...), true
	case a.Symbol == "*" || rGroup().MatchString(a.Symbol):
		return query.Test{}, true
	}
	var t query.Test
	symbol, orHydrogen := strings.CutSuffix(a.Symbol, "H")
	switch symbol {
	case "A":
		t = query.Negated(hydrogen)
	case "Q":
		t = query.Negated(oneOf(mol.H, mol.C))
	case "X":
		t = oneOf(mol.F, mol.Cl, mol.Br, mol.I, 85)
	case "M":
		var metals []mol.Element
		for e := mol.H; e <= mol.MaxElement; e++ {
			if e.Metal() {
				metals = append(metals, e)
			}
		}
		t = oneOf(metals...)
	default:
		return t, false
	}
	if orHydrogen {
		t = query.AnyOf(t, hydrogen)
	}
	return t, true
}

func oneOf(elements ...mol.Element) query.Test {
	tests := make([]query.Test, len(elements))
	for i, e := range elements {
		tests[i] = query.Is(query.Element, int(e))
	}
	return query.AnyOf(tests...)
}
