package screen

import (
	"math/bits"

	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// A column is one feature, or several that hash alike.
type column uint16

// The columns: for each group of atom kinds, the traits that any atom of the
// group has; the lengths of runs; three flags; then the hashed features.
const (
	traitColumns  = 64 * len(groups)
	runColumns    = column(traitColumns)
	bridgedColumn = runColumns + runKinds*maxRun // a ring bond between aromatic atoms is not aromatic
	// A compound with a drawn form has two entries, each with one of these. All others have both.
	standardColumn = bridgedColumn + 1
	drawnColumn    = bridgedColumn + 2
	hashedFrom     = bridgedColumn + 3
	columns        = 3072
)

var groups = [...]match.Traits{
	match.AliphaticC, match.AromaticC, match.AliphaticN, match.AromaticN,
	match.AliphaticO | match.AromaticO, match.AliphaticS | match.AromaticS,
	match.Fluorine | match.Chlorine | match.Bromine | match.Iodine,
	match.AliphaticP | match.HydrogenAtom | match.OtherKinds,
}

// An atom's label is its kind without its aromaticity, which its bonds show.
// A bond's is its order, or aromatic. Zero is no label.
var (
	groupOfKind = [16]uint8{0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7}
	labelOfKind = [16]uint8{1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 7, 8, 9, 10, 9, 9}
	labelOfBond = [16]uint8{1, 1, 2, 2, 3, 3, 4, 4, aromaticLabel, aromaticLabel}
)

const aromaticLabel = 5

const (
	maxCycle = 8
	// A graph with more fragments than this counts as having every feature.
	maxFragments = 20000
	maxArms      = 64 // or than this at one atom
)

// graph is a molecule, or the part of a query whose labels are certain.
type graph struct {
	atoms []uint8  // labels
	start []uint16 // by atom, and one more: its first edge
	edges []edge
}

type edge struct {
	to     uint16
	label  uint8
	inRing bool
}

// extractor lists the hashed features of a graph: its small fragments, each
// with how often it occurs. A subgraph's features are among the graph's.
type extractor struct {
	graph
	found  []column
	full   bool // there were too many to list
	counts [2048]uint8

	short  []uint64 // by edge: the hash of its bond and far atom
	long   []uint64 // the same with one more bond and atom, edge by edge
	longAt []int32  // by edge, and one more
	onPath []bool
	steps  int
}

func mix(h uint64) uint64 {
	hi, lo := bits.Mul64(h^0x9e3779b97f4a7c15, 0xd6e8feb86659fd93)
	return hi ^ lo
}

func hashed(h uint64) column {
	return hashedFrom + column((h>>32)*uint64(columns-hashedFrom)>>32)
}

func elementColumn(e mol.Element) column { return hashed(mix(uint64(e) << 40)) }

// counted appends a fragment's feature, and makes further ones of its second,
// third and later occurrences. Fragments that share a counter do so in every
// graph, so a subgraph's count never passes the graph's.
func (x *extractor) counted(found []column, fragment uint64) []column {
	counter := fragment % uint64(len(x.counts))
	n := x.counts[counter] & 63
	x.counts[counter] = min(n+1, 63)
	step := countSteps >> n & 1
	found = append(found, hashed(fragment), hashed((counter<<6|uint64(n))*0x9e3779b97f4a7c15))
	return found[:len(found)-1+int(step)]
}

// countSteps has bit n set if having n+1 of a fragment is a feature.
const countSteps uint64 = 1<<1 | 1<<2 | 1<<3 | 1<<5 | 1<<7 | 1<<11 | 1<<17 | 1<<29

// extract lists the features of the graph, some perhaps twice.
func (x *extractor) extract() {
	x.found, x.full, x.counts = x.found[:0], false, [len(x.counts)]uint8{}
	x.findArms()
	for atom := 0; atom < len(x.atoms) && !x.full; atom++ {
		x.around(atom)
	}
	x.findCycles()
}

func (x *extractor) findArms() {
	x.short, x.longAt, x.long = buf.Sized(x.short, len(x.edges)), append(x.longAt[:0], 0), x.long[:0]
	for i, e := range x.edges {
		x.short[i] = mix(uint64(e.label)<<8 | uint64(x.atoms[e.to]))
	}
	for atom := range x.atoms {
		for i := x.start[atom]; i < x.start[atom+1]; i++ {
			to := x.edges[i].to
			for j := x.start[to]; j < x.start[to+1]; j++ {
				if int(x.edges[j].to) != atom {
					x.long = append(x.long, mix(x.short[i]+3*x.short[j]))
				}
			}
			x.longAt = append(x.longAt, int32(len(x.long)))
		}
	}
}

// around lists the fragments centred on an atom: one, two or three arms, each
// of one or two bonds. Arms are added up, so that their order does not matter.
func (x *extractor) around(atom int) {
	from, to, label := int(x.start[atom]), int(x.start[atom+1]), x.atoms[atom]
	if label == 0 {
		return
	}
	edges, short, longAt := x.edges[from:to], x.short[from:to], x.longAt[from:to+1]
	long := x.long[longAt[0]:longAt[len(edges)]]
	if len(short)+len(long) > maxArms || len(x.found) > maxFragments {
		x.full = true
		return
	}
	center := mix(uint64(label) << 32)
	found := x.counted(x.found, center)
	for i, e := range edges {
		one, longI := center+short[i], x.long[longAt[i]:longAt[i+1]]
		if label <= x.atoms[e.to] {
			found = x.counted(found, one)
		}
		for _, b := range x.long[longAt[i+1]:longAt[len(edges)]] {
			found = append(found, hashed(one+b))
			for _, a := range longI {
				found = append(found, hashed(center+a+b))
			}
		}
		for j := i + 1; j < len(edges); j++ {
			found = x.counted(found, one+short[j])
			if e.inRing && edges[j].inRing && e.label != aromaticLabel && edges[j].label != aromaticLabel {
				found = x.counted(found, mix(one+short[j]))
			}
			for _, a := range longI {
				found = append(found, hashed(center+a+short[j]))
			}
			for k := j + 1; k < len(edges); k++ {
				found = x.stars(found, one+short[j]+short[k], [3]int{from + i, from + j, from + k})
			}
		}
	}
	x.found = found
}

// stars appends a star of three bonds, and that star with each arm made longer.
func (x *extractor) stars(found []column, star uint64, edges [3]int) []column {
	found = x.counted(found, star)
	for _, i := range edges {
		for _, a := range x.long[x.longAt[i]:x.longAt[i+1]] {
			found = append(found, hashed(star-x.short[i]+a))
		}
	}
	return found
}

// findCycles lists every cycle of up to maxCycle bonds, from its first atom.
func (x *extractor) findCycles() {
	x.onPath, x.steps = buf.Zeroed(x.onPath, len(x.atoms)), 0
	for atom := range uint16(len(x.atoms)) {
		// A cycle is walked only in the direction that starts with the lower neighbour.
		edges, highest := x.edges[x.start[atom]:x.start[atom+1]], uint16(0)
		for _, e := range edges {
			if e.inRing {
				highest = max(highest, e.to)
			}
		}
		for i, e := range edges {
			if e.inRing && atom < e.to && e.to < highest {
				x.cycleFrom(atom, int(x.start[atom])+i)
			}
		}
	}
	x.full = x.full || x.steps > maxFragments
}

func (x *extractor) cycleFrom(home uint16, first int) {
	var walk func(from uint16, edge, length int, sum uint64)
	walk = func(from uint16, edge, length int, sum uint64) {
		at := x.edges[edge].to
		sum += mix(uint64(x.edges[edge].label)<<32 | 1<<x.atoms[from] + 1<<x.atoms[at])
		if at == home {
			x.found = x.counted(x.counted(x.found, sum), mix(uint64(length)<<48))
			return
		}
		x.steps++
		x.onPath[at] = true
		for i := int(x.start[at]); i < int(x.start[at+1]) && x.steps <= maxFragments; i++ {
			e := x.edges[i]
			if e.to == home && at > x.edges[first].to || e.inRing && e.to > home && length+1 < maxCycle && !x.onPath[e.to] {
				walk(at, i, length+1, sum)
			}
		}
		x.onPath[at] = false
	}
	walk(home, first, 1, 0)
}
