package match_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/smarts"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/testkit"
)

// plain matches straight from the definitions, with no compilation. Counted
// hydrogens are extra atoms after the real ones.
type plain struct {
	m          *mol.Molecule
	real       int32
	counted    []uint8
	finder     ring.Finder
	rings      []ring.Ring
	components []int32
}

func newPlain(m *mol.Molecule) *plain {
	p := &plain{m: m.Clone(), real: int32(len(m.Atoms))}
	for _, a := range m.Atoms {
		p.counted = append(p.counted, a.Hydrogens)
	}
	p.m.AddHydrogens()
	p.counted = append(p.counted, make([]uint8, len(p.m.Atoms))...)
	p.finder.Find(p.m)
	p.rings = p.finder.Rings(p.m)
	p.components, _ = p.m.Components(nil)
	return p
}

func (p *plain) property(op query.Op, atom int32) (n int) {
	a := p.m.Atoms[atom]
	switch op {
	case query.Element:
		return int(a.Element)
	case query.Isotope:
		return int(a.Isotope)
	case query.Charge:
		return int(a.Charge)
	case query.Hydrogens:
		return p.m.TotalHydrogens(atom)
	case query.CountedHydrogens:
		return int(p.counted[atom])
	case query.Degree:
		return p.m.Degree(atom) - int(p.counted[atom])
	case query.HeavyDegree:
		return p.m.Degree(atom) - p.m.TotalHydrogens(atom)
	case query.Connections:
		return p.m.Degree(atom)
	case query.Valence:
		return p.m.Valence(atom)
	}
	for _, r := range p.rings {
		if slices.Contains(r.Atoms, atom) {
			if n++; op == query.SmallestRing {
				return len(r.Atoms)
			}
		}
	}
	if op == query.RingBonds {
		return len(slices.DeleteFunc(slices.Clone(p.m.Edges(atom)), func(e mol.Edge) bool { return !p.finder.Bond[e.Bond] }))
	}
	return n
}

func (p *plain) holds(t query.Test, atom int32) bool {
	holds := func(t query.Test) bool { return p.holds(t, atom) }
	switch t.Op {
	case query.And:
		return !slices.ContainsFunc(t.Args, func(t query.Test) bool { return !holds(t) })
	case query.Or:
		return slices.ContainsFunc(t.Args, holds)
	case query.Not:
		return !holds(t.Args[0])
	case query.Recursive:
		return len(p.all(t.Sub, atom)) > 0
	case query.Aromatic:
		return p.m.Atoms[atom].Aromatic == (t.Min == 1)
	}
	v := int32(p.property(t.Op, atom))
	return t.Min <= v && v <= t.Max
}

// all returns the distinct matches whose first atom is first, or any if that is -1.
func (p *plain) all(q *query.Query, first int32) (matches []string) {
	var extend func(atoms []int32)
	extend = func(atoms []int32) {
		k := len(atoms)
		if k == len(q.Atoms) {
			shown := slices.Clone(atoms)
			for i := range shown {
				if shown[i] >= p.real {
					shown[i] = mol.Hydrogen
				}
			}
			matches = append(matches, fmt.Sprint(shown))
			return
		}
		for atom := range int32(len(p.m.Atoms)) {
			if (k > 0 || first < 0 || atom == first) && !slices.Contains(atoms, atom) && p.fits(q, append(atoms, atom)) {
				extend(append(atoms, atom))
			}
		}
	}
	extend(nil)
	slices.Sort(matches)
	return slices.Compact(matches)
}

func (p *plain) fits(q *query.Query, atoms []int32) bool {
	k := len(atoms) - 1
	if atoms[k] >= p.real && q.Atoms[k].Map != hydrogenMap {
		return false
	}
	for _, b := range q.Bonds {
		if int(max(b.A, b.B)) != k {
			continue
		}
		bond := p.m.BondBetween(atoms[b.A], atoms[b.B])
		if bond < 0 {
			return false
		}
		kinds := query.BondsLike(p.m.Bonds[bond]) &^ query.InRing
		if p.finder.Bond[bond] {
			kinds = query.BondsLike(p.m.Bonds[bond]) & query.InRing
		}
		if kinds&b.Kinds == 0 {
			return false
		}
	}
	for j, a := range q.Atoms[:k] {
		if c := q.Atoms[k].Component; c != 0 && a.Component != 0 && (c == a.Component) != (p.components[atoms[j]] == p.components[atoms[k]]) {
			return false
		}
	}
	return p.holds(q.Atoms[k].Test, atoms[k])
}

// hydrogenMap is the map number by which RandomSMARTS tells its hydrogen atoms.
const hydrogenMap = 1

func TestEveryMatchIsThatOfBruteForce(t *testing.T) {
	var molecules []*mol.Molecule
	var plains []*plain
	var targets []match.Target
	for _, text := range testkit.Assorted {
		m := smiles.MustParse(text)
		if text != "[H][H]" && text != "[H+]" && text != "[2H]OC([2H])([2H])C" { // a query from these would name hydrogen unmapped
			molecules = append(molecules, m)
		}
		new(aromatic.Perceiver).Perceive(m)
		plains, targets = append(plains, newPlain(m)), append(targets, new(match.Preparer).Append(nil, m))
	}
	random, hits := rand.New(rand.NewPCG(1, 2)), 0
	var matcher match.Matcher
	for range 1500 {
		text := testkit.RandomSMARTS(molecules[random.IntN(len(molecules))], random)
		q := testkit.Must(smarts.Parse(text))
		pattern := match.Compile(q, match.Options{})
		for i, target := range targets {
			var got []string
			for atoms := range matcher.All(pattern, target) {
				got = append(got, fmt.Sprint(atoms))
			}
			slices.Sort(got)
			if want := plains[i].all(q, -1); !slices.Equal(got, want) || matcher.Matches(pattern, target) != (len(want) > 0) {
				t.Fatalf("%s in %s:\n got %v\nwant %v", text, testkit.Assorted[i], got, want)
			}
			hits += min(len(got), 1)
		}
	}
	if hits < 2500 {
		t.Errorf("only %d pairs matched, which tests too little", hits)
	}
}
