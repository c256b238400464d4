package molfile

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
	"github.com/conreg/conreg/engine/wedge"
	"github.com/conreg/conreg/internal/lazy"
)

// Parser reads molfiles into records. The zero value is ready for use.
type Parser struct {
	// Racemic reads a drawing whose chiral flag is 0, and which has no stereo
	// groups, as a racemate. By default wedges are absolute whatever the flag.
	Racemic bool

	table    table
	m        *mol.Molecule
	labels   []label
	strokes  []wedge.Stroke
	wedges   wedge.Reader
	aromatic perceive.Aromatic
}

// SetContext lets ctx stop the search for the hydrogens that aromatic bonds need.
func (p *Parser) SetContext(ctx context.Context) { p.aromatic.SetContext(ctx) }

// Parse reads one molfile or SD record. An error is a *text.Fault; rec then
// still has the name, if there is one.
func (p *Parser) Parse(s string, rec *record.Record) error {
	rec.Reset()
	t := &p.table
	err := t.parse(s)
	rec.Name, rec.Properties = t.Title, append(rec.Properties, t.Properties...)
	if err == nil {
		p.m = &rec.Molecule
		err = p.convert()
	}
	if err != nil {
		return p.placed(err)
	}
	rec.Notes = append(rec.Notes, t.Notes...)
	return nil
}

// placed gives an error the line of the atom that it names.
func (p *Parser) placed(err error) error {
	if _, ok := errors.AsType[*text.Fault](err); ok {
		return err
	}
	fault := &text.Fault{Err: err}
	if at, ok := errors.AsType[*mol.AtomError](err); ok && int(at.Atom) < len(p.table.Atoms) {
		fault.Line = p.table.Atoms[at.Atom].Line
	}
	return fault
}

func atomError(atom int, format string, args ...any) error {
	return &mol.AtomError{Atom: int32(atom), Cause: fmt.Sprintf(format, args...)}
}

func (p *Parser) convert() error {
	switch t := &p.table; {
	case t.Beyond != nil:
		return t.Beyond
	case len(t.Atoms) == 0:
		return errors.New("the record has no atoms")
	}
	for _, step := range [...]func(*Parser) error{
		(*Parser).addAtoms, (*Parser).addBonds, (*Parser).addHydrogens, (*Parser).validate, (*Parser).addStereo, (*Parser).expandLabels,
	} {
		if err := step(p); err != nil {
			return err
		}
	}
	return nil
}

func (p *Parser) validate() error { return p.m.Validate() }

var rGroup = lazy.Regexp(`^R(#|\d*'*)$`)

func (p *Parser) addAtoms() error {
	p.labels = p.labels[:0]
	for i := range p.table.Atoms {
		a := &p.table.Atoms[i]
		if a.List != nil {
			return atomError(i, "query atoms (here an atom list) cannot be registered")
		}
		if a.Element == 0 || a.Alias != "" {
			if err := p.readLabel(i); err != nil {
				return err
			}
		}
		switch {
		case a.Substituents != 0 || a.RingBonds != 0 || a.Unsaturated:
			return atomError(i, "query atoms (here a substitution, ring-bond or unsaturation condition) cannot be registered")
		case a.Charge < -15 || a.Charge > 15:
			return atomError(i, "the charge %d is outside -15 to 15", a.Charge)
		case a.Isotope < 0 || a.Isotope > 999:
			return atomError(i, "%d is no mass number", a.Isotope)
		case a.Radical < 0 || a.Radical > 3:
			return atomError(i, "the radical code %d is not 0, 1, 2 or 3", a.Radical)
		case a.superseded && a.Charge == 0 && a.Radical == 0:
			p.table.notef("the charge in the line of atom %d is dropped, as M  CHG and M  RAD overrule it", i+1)
		case a.doubtfulMass:
			p.table.notef("the mass difference of atom %d is counted from the rounded atomic weight, giving %d", i+1, a.Isotope)
		case a.Element == 117 && len(p.table.Atoms) > 1:
			p.table.notef("Ts at atom %d is read as tennessine; write Tos for tosyl", i+1)
		}
		p.m.Atoms = append(p.m.Atoms, mol.Atom{Element: a.Element, Charge: int8(a.Charge), Isotope: uint16(a.Isotope), Singlet: a.Radical == 1})
	}
	return nil
}

// addBonds also lists the strokes. A dative bond has order 0 until the
// hydrogens are counted.
func (p *Parser) addBonds() error {
	m := p.m
	p.strokes = p.strokes[:0]
	for _, b := range p.table.Bonds {
		bond := mol.Bond{A: b.A, B: b.B}
		switch {
		case b.Topology != anyPlace || b.Type >= singleOrDouble && b.Type <= anyBond:
			what := [...]string{"single or double", "single or aromatic", "double or aromatic", "any", "ring or chain only"}[min(b.Type-singleOrDouble, 4)]
			return text.Faultf(b.Line, "query bonds (here %q, between atoms %d and %d) cannot be registered", what, b.A+1, b.B+1)
		case b.Type == hydrogenBond:
			p.table.notef("the hydrogen bond between atoms %d and %d is no part of the structure", b.A+1, b.B+1)
			continue
		case b.Type == aromaticBond:
			bond.Order, bond.Aromatic = 1, true
		case b.Type != dativeBond:
			bond.Order = uint8(b.Type)
		}
		m.Bonds = append(m.Bonds, bond)
		p.strokes = append(p.strokes, wedge.Stroke{Style: b.Style, From: b.A})
	}
	m.Link()
	for i := range m.Atoms {
		if n := m.Degree(int32(i)); n > mol.MaxDegree {
			return atomError(i, "%d neighbours, and the limit is %d", n, mol.MaxDegree)
		}
	}
	return nil
}

func (p *Parser) addHydrogens() error {
	m, aromatic := p.m, false
	var open []int32
	for i := range int32(len(m.Atoms)) {
		a := &p.table.Atoms[i]
		for _, e := range m.Edges(i) {
			if m.Bonds[e.Bond].Aromatic {
				m.Atoms[i].Aromatic, aromatic = true, true
			}
		}
		n, given, err := hydrogens(m, i, a)
		if err != nil {
			return err
		}
		if m.Atoms[i].Hydrogens = uint8(n); m.Atoms[i].Aromatic && !given {
			open = append(open, i)
		}
		if a.MinHydrogens > n {
			return atomError(int(i), "query atoms (here one with at least %d hydrogens) cannot be registered", a.MinHydrogens)
		}
	}
	if aromatic {
		added, err := p.aromatic.Kekulize(m, open)
		if err != nil {
			return err
		}
		for _, atom := range added {
			p.table.notef("a hydrogen is added to atom %d, as the aromatic bonds need one", atom+1)
		}
	}
	for i, b := range m.Bonds {
		if b.Order == 0 {
			m.Bonds[i].Order = 1
			m.Atoms[b.A].Charge++
			m.Atoms[b.B].Charge--
			p.table.notef("the dative bond from atom %d to atom %d is read as a single bond with separated charges", b.A+1, b.B+1)
		}
	}
	return nil
}

// hydrogens returns the number of hydrogens that an atom has beyond those that
// are drawn, and whether the file gives it. m counts none on that atom yet.
func hydrogens(m *mol.Molecule, atom int32, a *tableAtom) (n int, given bool, err error) {
	valence, aromatic := m.Valence(atom), m.Atoms[atom].Aromatic
	switch {
	case a.hydrogens != 0:
		return min(max(a.hydrogens, 0), mol.MaxDegree), true, nil
	case a.Valence == none:
		return 0, true, nil
	case a.Valence > 0 && a.Valence < valence:
		return 0, true, atomError(int(atom), "its valence field is %d, but its bonds add up to %d", a.Valence, valence)
	case a.Valence > 0 && !aromatic:
		return min(a.Valence-valence, mol.MaxDegree), true, nil
	case a.MinHydrogens > 0 && aromatic: // a query field, but some programs mark a pyrrole's NH with it
		return min(a.MinHydrogens, mol.MaxDegree), true, nil
	}
	n = impliedHydrogens(m, atom, valence+[4]int{0, 2, 1, 2}[a.Radical])
	if aromatic {
		return max(0, n-1), false, nil
	}
	if n > 0 && a.Element == mol.N && a.Charge == 0 && valence == 4 {
		return 0, false, atomError(int(atom), "N with four bonds needs a positive charge")
	}
	return n, false, nil
}

// impliedHydrogens returns the hydrogens that fill an atom's usual valence.
// Metals get none, but for the hydrides of aluminate and of three-bonded tin.
func impliedHydrogens(m *mol.Molecule, atom int32, valence int) int {
	a := m.Atoms[atom]
	const aluminium = 13
	if a.Element == aluminium && a.Charge == -1 || a.Element == mol.Sn && a.Charge == 0 && valence == 3 {
		return max(0, 4-valence)
	}
	for _, e := range m.Edges(atom) {
		if m.Atoms[e.Atom].Element.Metal() { // a ligand's lone pair does not call for a higher valence
			return max(0, mol.UsualValence(a.Element, int(a.Charge), 0)-valence)
		}
	}
	return max(0, mol.UsualValence(a.Element, int(a.Charge), valence)-valence)
}

// refuseLabel says why a symbol or alias that is no element cannot be read.
func refuseLabel(atom int, label string) error {
	switch {
	case rGroup().MatchString(label):
		return atomError(atom, "R groups (%s) cannot be registered", label)
	case strings.Contains(" A AH Q QH X XH M MH L * ", " "+label+" "):
		return atomError(atom, "query atoms (%s) cannot be registered", label)
	case label == "Pol":
		return atomError(atom, "polymers and resins (Pol) are not supported")
	}
	return atomError(atom, "%s is neither an element nor a known abbreviation; draw its atoms", text.Excerpt(label))
}
