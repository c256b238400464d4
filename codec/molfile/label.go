package molfile

import (
	"cmp"
	"strings"
	"sync"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/lazy"
)

// abbreviations gives groups as SMILES whose first atom, a stand-in, is the one
// that the group is bonded to. Labels with two meanings (Bz) are left out.
var abbreviations = sync.OnceValue(func() map[string]string {
	table := map[string]string{}
	for labels, group := range map[string]string{
		"Me CH3 H3C": "C", "Et C2H5 CH2CH3": "CC", "Pr nPr n-Pr": "CCC", "iPr i-Pr": "C(C)C", "cPr": "C1CC1",
		"Bu nBu n-Bu": "CCCC", "iBu i-Bu": "CC(C)C", "tBu t-Bu But": "C(C)(C)C", "Cy": "C1CCCCC1", "Allyl": "CC=C",
		"Ph C6H5": "c1ccccc1", "Bn Bzl CH2Ph": "Cc1ccccc1", "PMB": "Cc1ccc(OC)cc1", "Trt": "C(c1ccccc1)(c1ccccc1)c1ccccc1",
		"CF3 F3C": "C(F)(F)F", "CHF2": "C(F)F", "CCl3 Cl3C": "C(Cl)(Cl)Cl", "CD3 D3C": "C([2H])([2H])[2H]",
		"CN NC": "C#N", "CHO OHC": "C=O", "CH2OH HOH2C HOCH2": "CO", "Ac COMe COCH3": "C(C)=O", "Piv": "C(=O)C(C)(C)C",
		"COOH CO2H HOOC HO2C": "C(=O)O", "CONH2 H2NOC": "C(N)=O", "COCl": "C(=O)Cl",
		"COOMe CO2Me MeOOC MeO2C COOCH3 CO2CH3": "C(=O)OC", "COOEt CO2Et EtOOC EtO2C": "C(=O)OCC",
		"Boc BOC COOtBu CO2tBu": "C(=O)OC(C)(C)C", "Cbz": "C(=O)OCc1ccccc1", "Fmoc": "C(=O)OCC1c2ccccc2-c2ccccc12",
		"MOM": "COC", "SEM": "COCC[Si](C)(C)C", "TMS SiMe3 Me3Si": "[Si](C)(C)C", "TES": "[Si](CC)(CC)CC",
		"TBS TBDMS": "[Si](C)(C)C(C)(C)C", "TIPS": "[Si](C(C)C)(C(C)C)C(C)C", "TBDPS": "[Si](c1ccccc1)(c1ccccc1)C(C)(C)C",
		"OH HO": "O", "SH HS": "S", "NH2 H2N": "N", "NMe2 Me2N": "N(C)C", "NEt2 Et2N": "N(CC)CC",
		"NO2 O2N": "[N+](=O)[O-]", "N3": "N=[N+]=[N-]", "SO3H HO3S": "S(=O)(=O)O", "SO2NH2 H2NO2S": "S(N)(=O)=O",
		"Ms SO2Me MeO2S SO2CH3": "S(C)(=O)=O", "Ts Tos": "S(=O)(=O)c1ccc(C)cc1", "Tf": "S(=O)(=O)C(F)(F)F",
		"PO3H2 H2O3P": "P(=O)(O)O", "B(OH)2 (HO)2B": "B(O)O", "Bpin": "B1OC(C)(C)C(C)(C)O1",
	} {
		for label := range strings.FieldsSeq(labels) {
			table[label] = group
		}
	}
	return table
})

// abbreviation returns the SMILES of a label, such as Ph, OPh or BocHN.
func abbreviation(label string) (group string, ok bool) {
	if group, ok = abbreviations()[label]; ok {
		return group, true
	}
	for _, link := range [...][2]string{{"NH", "N"}, {"HN", "N"}, {"O", "O"}, {"S", "S"}} {
		for _, rest := range [2]string{strings.TrimPrefix(label, link[0]), strings.TrimSuffix(label, link[0])} {
			// OCN and NCO, SCN and NCS name different groups on the two sides.
			if group, ok = abbreviations()[rest]; ok && group != "C#N" && group != "O" {
				return link[1] + group, true
			}
		}
	}
	return "", false
}

// label is an atom that stands for a group.
type label struct {
	atom  int32
	group *mol.Molecule // atom 0 is a stand-in for the neighbour, atom 1 is the labelled atom
}

var (
	// atomName matches the name of an atom, such as C12, O5' or H2A.
	atomName = lazy.Regexp(`^([A-Z][A-Za-z]?)\d+[A-Za-z]?['"*]*$`)
	// markup matches the codes for subscripts and the like.
	markup = lazy.Regexp(`\\[sSn]`)
)

// readLabel gives an atom the element that its alias or symbol begins with.
func (p *Parser) readLabel(i int) error {
	a := &p.table.Atoms[i]
	name := markup().ReplaceAllString(cmp.Or(a.Alias, a.Symbol), "")
	group, isGroup := abbreviation(name)
	if a.Element != 0 {
		m := atomName().FindStringSubmatch(name)
		if name == a.Symbol || strings.Trim(name, "0123456789") == "" || m != nil && strings.EqualFold(m[1], a.Symbol) {
			return nil
		}
	}
	if !isGroup {
		var named tableAtom
		if named.setSymbol(name); named.Element == 0 {
			return refuseLabel(i, name)
		}
		a.Element, a.Isotope = named.Element, named.Isotope
		p.table.notef("atom %d is read as its alias %s", i+1, name)
		return nil
	}
	fragment, err := smiles.Parse("C" + group)
	if err != nil {
		return err
	}
	first := fragment.Atoms[1]
	*a = tableAtom{Alias: name, Element: first.Element, Charge: int(first.Charge), At: a.At, Line: a.Line, hydrogens: cmp.Or(int(first.Hydrogens), none)}
	p.labels = append(p.labels, label{int32(i), fragment})
	p.table.notef("the label %s at atom %d is expanded", name, i+1)
	return nil
}

// expandLabels adds the other atoms of each abbreviated group. They have no
// coordinates, so the drawing is dropped once its stereo has been read.
func (p *Parser) expandLabels() error {
	m := p.m
	if len(p.labels) == 0 {
		return nil
	}
	for _, l := range p.labels {
		name := text.Excerpt(p.table.Atoms[l.atom].Alias)
		if m.Degree(l.atom) != 1 || m.Bonds[m.Edges(l.atom)[0].Bond].Order != 1 {
			return atomError(int(l.atom), "the label %s needs exactly one single bond", name)
		}
		if len(l.group.Atoms) == 2 {
			continue
		}
		if m.Geometry == mol.Model {
			return atomError(int(l.atom), "the atoms of %s have no coordinates in this 3D model; add them", name)
		}
		m.Geometry, m.Coords = mol.NoCoords, m.Coords[:0]
		base := int32(len(m.Atoms)) - 2
		place := func(atom int32) int32 {
			if atom == 1 {
				return l.atom
			}
			return base + atom
		}
		m.Atoms = append(m.Atoms, l.group.Atoms[2:]...)
		for _, b := range l.group.Bonds {
			if b.A != 0 && b.B != 0 {
				m.Bonds = append(m.Bonds, mol.Bond{A: place(b.A), B: place(b.B), Order: b.Order})
			}
		}
	}
	m.Link()
	return m.Validate()
}
