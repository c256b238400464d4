package stereo

import (
	"encoding/binary"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Configuration is a canonical configuration. Except where noted, its atoms and
// units are those of the numbering At.
type Configuration struct {
	// At puts atom At[p] in the place of p. It is nil if no atom moves.
	At    []int32
	Marks []mol.Mark // those that mean something
	Bytes []byte     // equal exactly for equal configurations; empty without marks
	// Drawn is each unit's parity in the input, with what cages force. Pattern is
	// what a further renumbering must keep for Marks to hold: Drawn on the
	// stereogenic units, but with values past Unspecified for those in groups.
	// Both are empty if the input gave no parity.
	Drawn, Pattern []Parity
	Grouped        bool // whether any mark is in an AND or OR group
	// Impossible and Ignored are in the numbering of the input.
	Impossible [][]int32  // the bridgeheads of cages whose marks no geometry fits
	Ignored    []mol.Mark // marks of places that are not stable units
}

// Solver is a workspace that names the configurations of one constitution.
type Solver struct {
	m        *mol.Molecule
	standard *lewis.Standardizer
	group    *group.Group
	units    Units
	loaded   bool
	orbits   *orbits
	groups   []mol.Group // of each unit
	result   Configuration
}

// Load starts on a molecule that standard has just redrawn, and whose graph has
// the symmetry group g.
func (s *Solver) Load(m *mol.Molecule, standard *lewis.Standardizer, g *group.Group) {
	s.m = m
	s.standard = standard
	s.group = g
	s.loaded = false
	s.orbits = nil
}

// Units returns the units of the loaded molecule.
func (s *Solver) Units() *Units {
	if !s.loaded {
		s.units.load(s.m, s.standard, s.group)
		s.loaded = true
	}
	return &s.units
}

// Model is a set of coordinates for the loaded molecule. Hydrogen gives the place
// of an atom's counted hydrogen, if the input had it.
type Model struct {
	Coords   []geom.Vec
	Hydrogen func(atom int32) (geom.Vec, bool)
}

// Configure names the configuration that the marks give, or the model if there
// is one. The result is valid until the next call.
func (s *Solver) Configure(marks []mol.Mark, model *Model) (*Configuration, error) {
	c := &s.result
	*c = Configuration{
		Marks:   c.Marks[:0],
		Bytes:   c.Bytes[:0],
		Drawn:   c.Drawn[:0],
		Pattern: c.Pattern[:0],
		Ignored: c.Ignored[:0],
	}
	if len(marks) == 0 && model == nil {
		return c, nil
	}
	u := s.Units()
	s.read(marks, model)
	s.completeCages()
	c.Pattern = append(c.Pattern, c.Drawn...)
	symmetric := false // whether symmetry moves a marked unit
	for unit := range int32(len(u.List)) {
		if u.roles[unit] == Labile {
			c.Pattern[unit] = Unspecified
		}
		symmetric = symmetric || c.Pattern[unit] != Unspecified && u.touched(unit)
	}
	if symmetric {
		if err := s.useSymmetry(); err != nil {
			return nil, err
		}
	}
	for unit, p := range c.Pattern {
		if p == Unspecified {
			s.groups[unit] = mol.Group{}
		}
		c.Grouped = c.Grouped || s.groups[unit].Kind != mol.Absolute
	}
	if c.Grouped {
		return c, s.configureMixture(symmetric)
	}
	s.finish(s.name(c.Pattern, symmetric))
	return c, nil
}

// read fills in Drawn and the groups.
func (s *Solver) read(marks []mol.Mark, model *Model) {
	c, u := &s.result, &s.units
	c.Drawn = buf.Filled(c.Drawn, len(u.List), Unspecified)
	s.groups = buf.Zeroed(s.groups, len(u.List))
	for _, k := range marks {
		unit, p := u.Find(k)
		if (unit < 0 || u.roles[unit] == Labile) && model == nil {
			c.Ignored = append(c.Ignored, k)
		}
		if unit < 0 {
			continue
		}
		c.Drawn[unit] = p
		if k.Group.Kind != mol.Absolute {
			s.groups[unit] = k.Group
		}
	}
	if model != nil {
		for unit := range int32(len(u.List)) {
			c.Drawn[unit] = u.Measure(unit, model.Coords, model.Hydrogen)
		}
	}
}

// completeCages lets any marked bridgehead decide the others of its cage.
func (s *Solver) completeCages() {
	c := &s.result
	for _, cage := range s.units.Cages {
		sense, ok := cage.sense(c.Drawn)
		if !ok {
			var atoms []int32
			for _, unit := range cage.Units {
				atoms = append(atoms, s.units.List[unit].A)
			}
			c.Impossible = append(c.Impossible, atoms)
			continue
		}
		// A cage is inverted whole or not at all, so one group speaks for it.
		var g mol.Group
		for _, unit := range cage.Units {
			if c.Drawn[unit] != Unspecified && s.groups[unit].Kind > g.Kind {
				g = s.groups[unit]
			}
		}
		for _, unit := range cage.Units {
			if c.Drawn[unit] == Unspecified || s.groups[unit].Kind == mol.Absolute {
				s.groups[unit] = g
			}
		}
		cage.set(c.Drawn, sense)
	}
}

// useSymmetry prepares the search, and takes the formal units out of Pattern.
func (s *Solver) useSymmetry() (err error) {
	if s.orbits == nil {
		if s.orbits, err = newOrbits(&s.units); err != nil {
			s.orbits = nil
			return err
		}
	}
	for unit, role := range s.units.roles {
		if role == Formal {
			s.result.Pattern[unit] = Unspecified
		}
	}
	return nil
}

// name takes the quick exit when no symmetry moves a marked unit.
func (s *Solver) name(vector []Parity, symmetric bool) named {
	if symmetric {
		return s.orbits.name(vector)
	}
	return named{full: vector, marks: vector, key: vector}
}

// finish completes the result for a single stereoisomer.
func (s *Solver) finish(n named) {
	c := &s.result
	s.renumber(n.at)
	c.Grouped = false
	c.Bytes = s.appendVector(c.Bytes, n.key)
	for unit, p := range n.marks {
		if p != Unspecified {
			c.Marks = append(c.Marks, s.units.Mark(int32(unit), p))
		}
	}
	copy(c.Pattern, n.full)
	for unit, p := range c.Pattern {
		if p != Unspecified {
			c.Drawn[unit] = p
		}
	}
}

func (s *Solver) renumber(at []int32) {
	c := &s.result
	c.At = at
	if at == nil {
		return
	}
	drawn := slices.Clone(c.Drawn)
	for unit := range c.Drawn {
		c.Drawn[unit] = s.units.Under(int32(unit), at, drawn)
	}
}

// appendVector writes each specified unit as the varint 2 + 8×atom + 2×kind +
// parity. The bytes 0 and 1 are thus free for mixtures to use.
func (s *Solver) appendVector(dst []byte, vector []Parity) []byte {
	for unit, p := range vector {
		if k := s.units.List[unit]; p != Unspecified {
			dst = binary.AppendUvarint(dst, 2+8*uint64(k.A)+2*uint64(k.Kind)+uint64(p))
		}
	}
	return dst
}
