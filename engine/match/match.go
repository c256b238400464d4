// Package match finds a query's substructure in a molecule.
//
// A query is compiled once into steps, rarest atom first, and a molecule is
// prepared once into a Target. Matching is then a backtracking search in which
// one AND on a word of traits, which also describes an atom's neighbours,
// rejects most wrong partners. It allocates nothing once a Matcher is warm.
package match

import (
	"context"
	"iter"
	"math"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/internal/buf"
)

// DefaultEffort is the steps that a Matcher may take on one target: some
// milliseconds' work, where an ordinary query takes tens of steps.
const DefaultEffort = 1_000_000

// stepsPerPoll are taken between two looks at the context.
const stepsPerPoll = 1 << 16

// counted is the partner of a query atom that stands for a counted hydrogen.
const counted = math.MaxUint16

// Matcher is a workspace for one goroutine. The zero value is ready.
type Matcher struct {
	// Effort is the most steps to take on one target, or 0 for DefaultEffort.
	Effort int

	target     Target
	graph      Graph
	ctx        context.Context
	effort     int // left before the next look at ctx
	reserve    int // left after that
	frames     [query.MaxDepth + 1]frame
	yield      func([]int32) bool
	atoms      []int32
	components []uint16 // by atom, found on demand

	// A recursive test's answer for an atom stands if it is epoch (no) or epoch+1 (yes).
	answers [][]uint64
	epoch   uint64
}

// frame is the state of one program: the pattern's, or a recursive test's.
type frame struct {
	*program
	depth    int
	partners []uint16 // by step
	senses   []sense
}

// SetContext makes a long search end, as Incomplete, soon after ctx is cancelled.
func (m *Matcher) SetContext(ctx context.Context) { m.ctx = ctx }

// Matches reports whether t contains p. After false, see Incomplete.
func (m *Matcher) Matches(p *Pattern, t Target) bool {
	m.yield = nil
	return m.run(p, t) && !m.Incomplete()
}

// All yields every match of p in t, as the target atom of each query atom, or
// mol.Hydrogen for a counted hydrogen. Matches that differ by a symmetry are
// all yielded, and one that fits several forms of the query comes once for
// each. The slice is reused, and m must not be used inside the loop.
func (m *Matcher) All(p *Pattern, t Target) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		m.yield = yield
		m.run(p, t)
	}
}

// Incomplete reports whether the last search ran out of effort, so that there
// may be matches that it did not find.
func (m *Matcher) Incomplete() bool { return m.effort+m.reserve < 0 }

// Spent returns the steps that the last search took.
func (m *Matcher) Spent() int { return m.limit() - m.effort - m.reserve }

func (m *Matcher) limit() int {
	if m.Effort > 0 {
		return m.Effort
	}
	return DefaultEffort
}

func (m *Matcher) run(p *Pattern, t Target) (stopped bool) {
	m.target, m.components = t, m.components[:0]
	m.effort = min(m.limit(), stepsPerPoll)
	m.reserve = m.limit() - m.effort
	m.graph.View(t)
	m.epoch += 2
	if p.subs > len(m.answers) {
		m.answers = make([][]uint64, p.subs)
	}
	for _, form := range p.forms {
		if form.size <= len(m.graph.Traits) && m.extendAnywhere(m.frame(form, 0), 0, 0) {
			return true
		}
	}
	return false
}

// refill takes more steps from the reserve, and reports whether there were any.
func (m *Matcher) refill() bool {
	if m.ctx != nil && m.ctx.Err() != nil {
		m.reserve = 0
	}
	more := min(m.reserve, stepsPerPoll-m.effort)
	m.effort, m.reserve = m.effort+more, m.reserve-more
	return m.effort >= 0
}

func (m *Matcher) frame(p *program, depth int) *frame {
	f := &m.frames[depth]
	if f.program != p {
		f.program, f.depth, f.partners = p, depth, buf.Sized(f.partners, len(p.steps))
	}
	return f
}

// matchesAt answers a recursive test.
func (m *Matcher) matchesAt(p *program, atom uint16, depth int) bool {
	answers := &m.answers[p.number]
	if len(*answers) <= int(atom) {
		*answers = make([]uint64, 2*len(m.graph.Traits))
	}
	if known := (*answers)[atom]; known >= m.epoch {
		return known > m.epoch
	}
	f, s := m.frame(p, depth), &p.steps[0]
	f.partners[0] = atom
	found := m.graph.Traits[atom]&s.forbidden == 0 && (s.plain || m.fits(f, 0, atom)) && m.extend(f, 1, 1<<(atom&63))
	(*answers)[atom] = m.epoch + uint64(count(found))
	return found
}

// extend tries every partner for step k, and reports whether the search is
// over. used has a bit for each partner so far, by its index modulo 64.
func (m *Matcher) extend(f *frame, k int, used uint64) bool {
	if m.effort--; m.effort < 0 && !m.refill() {
		return true
	}
	if k >= len(f.steps) {
		return m.complete(f)
	}
	s, g := &f.steps[k], &m.graph
	if s.parent < 0 {
		return m.extendAnywhere(f, k, used)
	}
	from := int(f.partners[s.parent])
	for e, end := g.Start[from], g.Start[from+1]; e < end; e++ {
		atom := g.Neighbor[e]
		bit := uint64(1) << (atom & 63)
		if uint64(g.Traits[atom]&s.forbidden)|uint64(^s.bonds>>g.Bond[e].Kind()&1) != 0 || used&bit != 0 && m.taken(f, k, atom) {
			continue
		}
		f.partners[k] = atom
		if (s.plain || m.fits(f, k, atom)) && m.extend(f, k+1, used|bit) {
			return true
		}
	}
	return s.hydrogen && m.extendByHydrogen(f, k, used)
}

func (m *Matcher) extendAnywhere(f *frame, k int, used uint64) bool {
	s := &f.steps[k]
	m.effort -= len(m.graph.Traits) / 8
	for i, t := range m.graph.Traits {
		if t&s.forbidden != 0 {
			continue
		}
		atom, bit := uint16(i), uint64(1)<<(i&63)
		if used&bit != 0 && m.taken(f, k, atom) {
			continue
		}
		f.partners[k] = atom
		if (s.plain || m.fits(f, k, atom)) && m.extend(f, k+1, used|bit) {
			return true
		}
	}
	return false
}

func (m *Matcher) extendByHydrogen(f *frame, k int, used uint64) bool {
	parent := f.steps[k].parent
	free := m.property(query.CountedHydrogens, f.partners[parent])
	for j := k - 1; j >= 0 && f.steps[j].hydrogen; j-- {
		free -= count(f.partners[j] == counted && f.steps[j].parent == parent)
	}
	f.partners[k] = counted
	return free > 0 && m.extend(f, k+1, used)
}

// taken reports whether an atom whose bit is in use is itself a partner.
func (m *Matcher) taken(f *frame, k int, atom uint16) bool {
	if len(m.graph.Traits) <= 64 {
		return true
	}
	for k--; k >= 0; k-- {
		if f.partners[k] == atom {
			return true
		}
	}
	return false
}

// fits makes the checks of step k that traits cannot.
func (m *Matcher) fits(f *frame, k int, atom uint16) bool {
	s := &f.steps[k]
	for _, c := range s.closures {
		if !m.graph.bonded(atom, f.partners[c.step], c.bonds) {
			return false
		}
	}
	return (s.component == 0 || m.inComponent(f, k, atom)) && (s.test == nil || m.holds(s.test, atom, f.depth))
}

func (g *Graph) bonded(a, b uint16, kinds query.Bonds) bool {
	for e, end := g.Start[a], g.Start[a+1]; e < end; e++ {
		if g.Neighbor[e] == b {
			return g.Bond[e].In(kinds)
		}
	}
	return false
}

func (m *Matcher) inComponent(f *frame, k int, atom uint16) bool {
	if len(m.components) == 0 {
		m.findComponents()
	}
	for j, s := range f.steps[:k] {
		if s.component != 0 && (s.component == f.steps[k].component) != (m.components[f.partners[j]] == m.components[atom]) {
			return false
		}
	}
	return true
}

// findComponents labels each atom with the first atom of its component.
func (m *Matcher) findComponents() {
	g, n := &m.graph, len(m.graph.Traits)
	m.components = buf.Filled(m.components, 2*n, math.MaxUint16)
	of, stack := m.components[:n], m.components[n:n]
	for root := range uint16(n) {
		if of[root] != math.MaxUint16 {
			continue
		}
		of[root] = root
		for stack = append(stack, root); len(stack) > 0; {
			a := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, b := range g.Neighbor[g.Start[a]:g.Start[a+1]] {
				if of[b] != root {
					of[b], stack = root, append(stack, b)
				}
			}
		}
	}
}

// complete takes a mapping of all atoms, and reports whether the search is over.
func (m *Matcher) complete(f *frame) bool {
	if len(f.marks) > 0 && !m.stereoAgrees(f) {
		return false
	}
	if m.yield == nil || f.depth > 0 || m.Incomplete() {
		return true
	}
	m.atoms = buf.Sized(m.atoms, len(f.atoms))
	for i := range m.atoms {
		m.atoms[i] = f.partner(int32(i))
	}
	return !m.yield(m.atoms)
}

// partner returns the target atom of a query atom, or mol.Hydrogen.
func (f *frame) partner(atom int32) int32 {
	if p := f.partners[f.atoms[atom].step]; p != counted {
		return int32(p)
	}
	return mol.Hydrogen
}
