package screen

import (
	"math/bits"
	"slices"

	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/internal/buf"
)

// need is a condition on a compound's features: every column of all, and one
// option of each choice.
type need struct {
	all     []column
	choices [][]need
}

func (n *need) empty() bool { return len(n.all)+len(n.choices) == 0 }

func (n *need) and(other need) {
	n.all, n.choices = append(n.all, other.all...), append(n.choices, other.choices...)
}

// oneOf adds a choice. If there are no options, nothing meets the need.
func (n *need) oneOf(options []need) {
	if len(options) == 1 {
		n.and(options[0])
	} else if !slices.ContainsFunc(options, func(o need) bool { return o.empty() }) {
		n.choices = append(n.choices, options)
	}
}

func columnOptions(list ...column) []need {
	options := make([]need, len(list))
	for i := range list {
		options[i].all = list[i : i+1 : i+1]
	}
	return options
}

// An uncertain atom or bond is tried with each label that it may have, if it
// has at most maxLabels, and for maxVariants labels in one graph.
const (
	maxLabels   = 4
	maxVariants = 16
)

// deriver works out needs from outlines.
type deriver struct {
	extractor
	skeleton mol.Molecule
	runs     runFinder
}

func (d *deriver) derive(o *match.Outline) (n need) {
	seen := make([]match.Traits, 0, 16)
	for _, a := range o.Atoms {
		if a.Others != nil || !slices.Contains(seen, a.Allowed) {
			n.oneOf(atomOptions(a))
			seen = append(seen, a.Allowed)
		}
	}
	if len(o.Bonds) > 0 || len(o.Atoms) > 1 {
		n.and(d.fragments(o))
		n.all = d.runs.ofOutline(n.all, o)
	}
	for i := range o.All {
		n.and(d.derive(&o.All[i]))
	}
	if len(o.Any) > 0 {
		options := make([]need, len(o.Any))
		for i := range o.Any {
			options[i] = d.derive(&o.Any[i])
		}
		n.oneOf(options)
	}
	return n
}

// atomOptions returns, for each group that the atom may be of, the traits that
// some atom of that group must have.
func atomOptions(a match.OutlineAtom) (options []need) {
	const fewBits = 2
	for g, kinds := range groups {
		if kinds &= a.Allowed; kinds == 0 {
			continue
		}
		var n need
		n.all = appendTraits(make([]column, 0, 12), g, match.Lacks&^a.Allowed)
		fields := match.Fields()
		for _, f := range fields[1:] {
			if t := f & a.Allowed; bits.OnesCount64(uint64(t)) <= fewBits {
				n.oneOf(columnOptions(appendTraits(nil, g, t)...))
			}
		}
		n.oneOf(columnOptions(appendTraits(nil, g, kinds)...))
		if kinds&^match.OtherKinds == 0 && a.Others != nil {
			var elements []column
			for _, e := range a.Others {
				elements = append(elements, elementColumn(e))
			}
			n.oneOf(columnOptions(elements...))
		}
		options = append(options, n)
	}
	return options
}

func appendTraits(list []column, group int, traits match.Traits) []column {
	for t := uint64(traits); t != 0; t &= t - 1 {
		list = append(list, column(64*group+bits.TrailingZeros64(t)))
	}
	return list
}

// fragments returns the hashed features that the outline's graph needs.
func (d *deriver) fragments(o *match.Outline) need {
	m := &d.skeleton
	m.Atoms, m.Bonds = buf.Sized(m.Atoms, len(o.Atoms)), m.Bonds[:0]
	atoms, bonds, assumed := make([]labels, len(o.Atoms)), make([]labels, len(o.Bonds)), []int(nil)
	for i, a := range o.Atoms {
		atoms[i] = labelsOf(uint16(a.Allowed&match.Kinds), &labelOfKind)
	}
	for i, b := range o.Bonds {
		m.Bonds, bonds[i] = append(m.Bonds, mol.Bond{A: b.A, B: b.B}), labelsOf(uint16(b.Kinds), &labelOfBond)
		if aliphatic := match.Kinds &^ match.AromaticKinds; b.Kinds&^query.InRing == 0 && b.Kinds&query.AromaticBond != 0 &&
			b.Kinds != query.AromaticBond && (o.Atoms[b.A].Allowed|o.Atoms[b.B].Allowed)&aliphatic == 0 {
			assumed = append(assumed, i)
		}
	}
	m.Link()
	n := d.labelled(o, atoms, bonds, len(assumed) == 0)
	if len(assumed) > 0 {
		// The bonds of SMARTS c1ccccc1 may be single, but seldom are.
		for _, i := range assumed {
			bonds[i] = 1 << aromaticLabel
		}
		n.oneOf([]need{d.labelled(o, atoms, bonds, true), {all: []column{bridgedColumn}}})
	}
	return n
}

// labels is a set of labels.
type labels uint16

func labelsOf(kinds uint16, labelOf *[16]uint8) (set labels) {
	for ; kinds != 0; kinds &= kinds - 1 {
		set |= 1 << labelOf[bits.TrailingZeros16(kinds)]
	}
	return set
}

// certain returns the only label of the set, or 0.
func (l labels) certain() uint8 {
	if bits.OnesCount16(uint16(l)) != 1 {
		return 0
	}
	return uint8(bits.TrailingZeros16(uint16(l)))
}

// labelled returns the features of what is certain and, if vary is set, the
// choice that each uncertain atom and bond adds.
func (d *deriver) labelled(o *match.Outline, atoms, bonds []labels, vary bool) need {
	n := need{all: d.certainPart(o, atoms, bonds)}
	variants := 0
	for _, sets := range [][]labels{atoms, bonds} {
		for i, set := range sets {
			count := bits.OnesCount16(uint16(set))
			if !vary || count < 2 || count > maxLabels || variants+count > maxVariants {
				continue
			}
			variants += count
			var options []need
			for rest := set; rest != 0; rest &= rest - 1 {
				sets[i] = rest & -rest
				options = append(options, need{all: d.certainPart(o, atoms, bonds)})
			}
			sets[i] = set
			n.oneOf(options)
		}
	}
	return n
}

func (d *deriver) certainPart(o *match.Outline, atoms, bonds []labels) []column {
	d.atoms, d.start, d.edges = d.atoms[:0], append(d.start[:0], 0), d.edges[:0]
	for i, set := range atoms {
		for _, e := range d.skeleton.Edges(int32(i)) {
			if label := bonds[e.Bond].certain(); label != 0 && set.certain() != 0 && atoms[e.Atom].certain() != 0 {
				d.edges = append(d.edges, edge{uint16(e.Atom), label, o.Bonds[e.Bond].Kinds&^query.InRing == 0})
			}
		}
		d.atoms, d.start = append(d.atoms, set.certain()), append(d.start, uint16(len(d.edges)))
	}
	d.extract()
	return slices.Clone(d.found)
}
