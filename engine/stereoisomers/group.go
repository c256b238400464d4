package stereoisomers

import (
	"context"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// maxCopies is the most identical components with centres whose group is written out.
const maxCopies = 100

// Group is the CSG as the paper writes it. (12'34') reads: centre 1 goes to 2 and
// inverts, 2 goes to 3, 3 goes to 4 and inverts, and 4 goes to 1.
//
// Centres bear their numbers in the input, and parities refer to those numbers.
// As in the paper, each end of a double bond is a centre, exchanging the bond's
// two edges inverts both, and centres that give no isomers are included.
type Group struct {
	Order      *big.Int
	Generators []string
	Elements   []string // nil if there are too many to list
}

// center is a stereocentre in the paper's sense.
type center struct {
	atom, partner int32 // partner is the other end of a double bond, or the atom itself
	ligands       []int32
}

// NewGroup writes out the group of a structure's constitution.
func NewGroup(id *identity.Identity) (Group, error) { return NewGroupContext(context.Background(), id) }

// NewGroupContext is NewGroup, and stops when ctx is cancelled.
func NewGroupContext(ctx context.Context, id *identity.Identity) (Group, error) {
	centers, err := centersOf(id)
	if err != nil {
		return Group{}, err
	}
	var space orbit.Space
	space.SetContext(ctx)
	var atoms []int32
	siteOf := map[int32]int{}
	for site, c := range centers {
		siteOf[c.atom], atoms = site, append(atoms, c.atom)
		space.AddSite(2)
	}
	symmetries, err := orbit.Generators(id.Group(), atoms, maxCopies)
	if err != nil {
		return Group{}, err
	}
	// odd reports whether ligands are in odd order by their numbers in the input.
	odd := func(ligands, to []int32) (parity uint8) {
		number := func(l int32) int32 {
			if l < 0 {
				return l
			}
			return id.Source(to[l])
		}
		for i, a := range ligands {
			for _, b := range ligands[:i] {
				if number(b) > number(a) {
					parity ^= 1
				}
			}
		}
		return parity
	}
	var generators []orbit.Perm
	unmoved := buf.Identity(nil, len(id.Molecule.Atoms))
	for _, g := range symmetries {
		if err := ctx.Err(); err != nil {
			return Group{}, err
		}
		generators = append(generators, space.Perm(func(site int, v uint8) (int, uint8) {
			c := centers[site]
			return siteOf[g[c.atom]], v ^ odd(c.ligands, unmoved) ^ odd(c.ligands, g)
		}))
	}
	for _, c := range centers {
		if c.atom < c.partner {
			generators = append(generators, space.Perm(func(site int, v uint8) (int, uint8) {
				if site == siteOf[c.atom] || site == siteOf[c.partner] {
					v ^= 1
				}
				return site, v
			}))
		}
	}
	return write(id, centers, &space, generators)
}

// centersOf lists the centres in input order.
func centersOf(id *identity.Identity) ([]center, error) {
	units, err := id.Units().Ordered(stereo.Independent, stereo.Dependent, stereo.Formal)
	var centers []center
	for _, unit := range units {
		if k := id.Units().List[unit]; k.Kind == mol.Tetrahedral {
			centers = append(centers, center{k.A, k.A, k.Ligands[:]})
		} else {
			centers = append(centers, center{k.A, k.B, k.Ligands[:2]}, center{k.B, k.A, k.Ligands[2:]})
		}
	}
	slices.SortFunc(centers, func(a, b center) int { return int(id.Source(a.atom) - id.Source(b.atom)) })
	return centers, err
}

func write(id *identity.Identity, centers []center, space *orbit.Space, generators []orbit.Perm) (Group, error) {
	names, gap := make([]string, len(centers)), ""
	for site, c := range centers {
		if names[site] = strconv.Itoa(int(id.Source(c.atom)) + 1); len(names[site]) > 1 {
			gap = " "
		}
	}
	cycles := func(g orbit.Perm) string {
		var text strings.Builder
		done := make([]bool, len(centers))
		for first := range centers {
			var cycle []string
			for site := first; !done[site]; {
				done[site] = true
				var inverted uint8
				site, inverted = space.Move(g, site, 0)
				cycle = append(cycle, names[site]+"'"[:inverted])
			}
			if last := len(cycle) - 1; last >= 0 {
				text.WriteString("(" + strings.Join(append([]string{cycle[last]}, cycle[:last]...), gap) + ")")
			}
		}
		if text.Len() == 0 {
			return "()"
		}
		return text.String()
	}
	var group Group
	for _, g := range generators {
		if !slices.IsSorted(g) && !slices.Contains(group.Generators, cycles(g)) {
			space.Add(g)
			group.Generators = append(group.Generators, cycles(g))
		}
	}
	if err := space.Prepare(); err != nil {
		return Group{}, err
	}
	group.Order = space.Order()
	for _, g := range space.Elements() {
		group.Elements = append(group.Elements, cycles(g))
	}
	return group, nil
}
