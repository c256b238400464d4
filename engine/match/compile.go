package match

import (
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/engine/ring"
)

// Options says how a query is read. The zero value ignores stereo marks.
type Options struct {
	Stereo bool
	// Unspecified, with Stereo, lets an unspecified unit match any mark.
	Unspecified bool
}

// Pattern is a compiled query. It never changes, so goroutines may share it.
type Pattern struct {
	forms []*program
	subs  int // recursive programs
}

// program matches one form of a query, or one recursive test.
type program struct {
	steps  []step
	marks  []stereoTest
	size   int // the atoms that a target needs at least
	number int // among the recursive programs of its pattern

	// What the steps were made from, by query atom and query bond.
	atoms []queryAtom
	bonds []query.Bond
}

type queryAtom struct {
	condition
	test *query.Test
	step int32
	// An end atom that names hydrogen may stand for a counted one, and then
	// says nothing of the target's graph.
	hydrogen bool
}

type compiler struct {
	Options
	subs   map[*query.Query]*program
	finder ring.Finder
}

// Compile prepares q, which must have an atom, for matching. It keeps references into q.
func Compile(q *query.Query, opts Options) *Pattern {
	c := compiler{Options: opts}
	p := &Pattern{forms: []*program{c.program(q, false)}}
	for _, form := range q.Forms {
		p.forms = append(p.forms, c.program(form, false))
	}
	p.subs = len(c.subs)
	return p
}

// Size returns the number of atoms that a target needs at least.
func (p *Pattern) Size() int { return p.forms[0].size }

func (c *compiler) recursive(q *query.Query) *program {
	p := c.subs[q]
	if p == nil {
		p = c.program(q, true)
		if c.subs == nil {
			c.subs = map[*query.Query]*program{}
		}
		p.number, c.subs[q] = len(c.subs), p
	}
	return p
}

// program compiles q. If anchored, the first step is q's first atom.
func (c *compiler) program(q *query.Query, anchored bool) *program {
	p := &program{atoms: make([]queryAtom, len(q.Atoms)), bonds: slices.Clone(q.Bonds)}
	graph := &mol.Molecule{Atoms: make([]mol.Atom, len(q.Atoms)), Bonds: make([]mol.Bond, len(q.Bonds))}
	for i, b := range q.Bonds {
		graph.Bonds[i] = mol.Bond{A: b.A, B: b.B}
	}
	graph.Link()
	for i := range p.atoms {
		t := &q.Atoms[i].Test
		p.atoms[i] = queryAtom{condition: c.condition(t, false, 0), test: t}
	}
	for i := range int32(len(p.atoms)) {
		if edges := graph.Edges(i); len(edges) == 1 && (i > 0 || !anchored) && !p.atoms[edges[0].Atom].hydrogen {
			p.atoms[i].hydrogen = p.bonds[edges[0].Bond].Kinds&query.Single&^query.InRing != 0 && p.atoms[i].namesHydrogen()
		}
		p.size += int(count(!p.atoms[i].hydrogen))
	}
	c.finder.Find(graph)
	p.infer(graph, &c.finder)
	p.order(q, graph, anchored)
	if c.Stereo {
		c.stereoTests(p, q)
	}
	return p
}

// namesHydrogen tells [H] and [#1,F] from * and [!#6], which mean real atoms.
func (a *queryAtom) namesHydrogen() bool {
	return a.allowed&HydrogenAtom != 0 && asksForHydrogen(a.test, false) && a.test.Allows(func(op query.Op) (int32, bool) {
		switch op {
		case query.Element, query.Degree, query.HeavyDegree, query.Connections, query.Valence:
			return 1, true
		}
		return 0, true
	})
}

func asksForHydrogen(t *query.Test, negated bool) bool {
	for i := range t.Args {
		if asksForHydrogen(&t.Args[i], negated != (t.Op == query.Not)) {
			return true
		}
	}
	return !negated && t.Op == query.Element && t.Min == int32(mol.H) && t.Max == t.Min
}

// infer narrows each atom and bond by what its neighbours imply, so that a
// wrong partner fails at once and the screen has more to go on.
func (p *program) infer(graph *mol.Molecule, rings *ring.Finder) {
	for i := range p.bonds {
		if rings.Bond[i] {
			p.bonds[i].Kinds &= query.InRing
		}
	}
	for range 2 {
		for i := range p.bonds {
			b := &p.bonds[i]
			if p.atoms[b.A].allowed&AromaticKinds == 0 || p.atoms[b.B].allowed&AromaticKinds == 0 {
				b.Kinds &^= query.AromaticBond
			}
			if inRings := ringsField.mask() &^ ringsField.bit(0); p.atoms[b.A].allowed&inRings == 0 || p.atoms[b.B].allowed&inRings == 0 {
				b.Kinds &^= query.InRing
			}
		}
		for i := range p.atoms {
			p.inferFromBonds(&p.atoms[i], graph.Edges(int32(i)))
		}
	}
	for i := range p.atoms {
		p.inferFromNeighbors(&p.atoms[i], graph.Edges(int32(i)))
	}
}

func (p *program) inferFromBonds(a *queryAtom, edges []mol.Edge) {
	plain := 0
	for _, e := range edges {
		kinds := p.bonds[e.Bond].Kinds
		if kinds&^query.InRing == 0 {
			a.allowed &^= ringsField.bit(0)
		}
		if kinds == query.AromaticBond {
			a.allowed &^= Kinds &^ AromaticKinds
		}
		plain += int(count(kinds&query.AromaticBond == 0))
	}
	// An aromatic atom has at most three connections, and two are aromatic bonds.
	if plain > 1 || len(edges) > 3 {
		a.allowed &^= AromaticKinds
	}
}

func (p *program) inferFromNeighbors(a *queryAtom, edges []mol.Edge) {
	if a.hydrogen {
		return
	}
	var neighbors tally
	var degree, hydrogens int32
	for _, e := range edges {
		other := &p.atoms[e.Atom]
		hydrogens += count(other.allowed&Kinds == HydrogenAtom)
		if !other.hydrogen {
			degree++
			neighbors = neighbors.plus(rulesMet(p.bonds[e.Bond].Kinds, other.allowed))
		}
	}
	a.allowed &= ^Lacks | neighbors.lacks()
	a.allowed &^= degreeField.below(degree) | connectionsField.below(int32(len(edges))) | hydrogensField.below(hydrogens)
}

// below returns the bits that stand only for values less than n.
func (f field) below(n int32) (t Traits) {
	for v := f.low; v < n && v <= f.high; v++ {
		t |= f.bit(v)
	}
	return t
}
