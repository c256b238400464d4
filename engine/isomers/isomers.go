// Package isomers generates every connected constitution of a molecular
// formula, each once, with atoms at their usual valences: the stage that
// CONGEN did before the programs of Nourse's papers took over.
//
// Skeletons, the simple graphs of the polyvalent atoms, grow an atom at a time
// by McKay's canonical augmentation. Elements, bond orders and halogens are then
// placed on each by orderly generation under its symmetry group, and hydrogens
// fill what valence is left. No stage keeps a list of results.
package isomers

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/task"
)

// maxAtoms is the most atoms, hydrogen and halogens aside, that a formula may have.
const maxAtoms = 64

const maxValence = 4

var valences = map[mol.Element]int{
	mol.C: 4, mol.Si: 4, mol.N: 3, mol.P: 3, mol.B: 3, mol.O: 2, mol.S: 2, mol.Se: 2,
	mol.H: 1, mol.F: 1, mol.Cl: 1, mol.Br: 1, mol.I: 1,
}

// ErrEffort reports a search that went past Options.MaxSteps.
var ErrEffort = errors.New("too many structures to go through")

// Options say which isomers are wanted.
type Options struct {
	// Merge keeps one of the bond-order patterns that share a constitution
	// key, such as the two Kekulé forms of o-xylene.
	Merge bool
	// Filter, if set, is called once by each worker. It returns the test that
	// an isomer must pass, which must not change the molecule.
	Filter func() func(*mol.Molecule) (bool, error)
	// MaxSteps, if positive, bounds the skeletons and isomers that are tried:
	// in all by Count, and between two results by Generate.
	MaxSteps int64
}

// kind is an element of the formula.
type kind struct {
	element        mol.Element
	valence, count int
}

// Formula is a molecular formula that isomers can be generated for.
type Formula struct {
	kinds    []kind // of the skeleton
	halogens []kind
	atoms    int // in the skeleton
	bonds    int // the sum of the bond orders between those atoms; -1 if no molecule fits
}

// NewFormula checks a formula, given as the number of atoms of each element.
func NewFormula(counts map[mol.Element]int) (*Formula, error) {
	f, ends := new(Formula), 0
	for e := mol.H; e <= mol.MaxElement; e++ {
		switch k := (kind{e, valences[e], counts[e]}); {
		case k.count <= 0:
		case k.valence == 0:
			return nil, fmt.Errorf("isomers are not generated for %v: use C, H, N, O, S, P, F, Cl, Br, I, B, Si and Se", e)
		case k.valence == 1:
			f.halogens, ends = append(f.halogens, k), ends-min(k.count, mol.MaxAtoms)
		case k.count > maxAtoms-f.atoms:
			return nil, fmt.Errorf("the formula has more than %d atoms besides hydrogen and halogens", maxAtoms)
		default:
			f.kinds, f.atoms, ends = append(f.kinds, k), f.atoms+k.count, ends+k.count*k.valence
		}
	}
	if last := len(f.halogens) - 1; f.atoms == 0 && last >= 0 { // as in HCl, one has to bear the other
		f.halogens[last].count--
		f.kinds, f.atoms, ends = []kind{{f.halogens[last].element, 1, 1}}, 1, ends+2
	}
	f.halogens = slices.DeleteFunc(f.halogens, func(k kind) bool { return k.element == mol.H || k.count == 0 })
	if f.bonds = ends / 2; f.atoms == 0 || ends%2 != 0 || f.bonds < f.atoms-1 {
		f.bonds = -1
	}
	return f, nil
}

// Unsaturation returns the number of rings and π bonds in each isomer. It
// reports false if the hydrogens are too many, or of the wrong parity, for a
// neutral molecule with no unpaired electron.
func (f *Formula) Unsaturation() (int, bool) { return f.bonds - f.atoms + 1, f.bonds >= 0 }

// Generate yields the isomers in Kekulé form. A molecule is valid until the next.
func (f *Formula) Generate(ctx context.Context, opts Options) iter.Seq2[*mol.Molecule, error] {
	return func(yield func(*mol.Molecule, error) bool) {
		var steps atomic.Int64
		w := newWorker(ctx, f, opts, &steps)
		w.found = func() bool {
			steps.Store(0)
			return yield(w.molecule(), nil)
		}
		if w.run(); w.err != nil {
			yield(nil, w.err)
		}
	}
}

// Count returns the number of isomers, which it finds on all processors.
func (f *Formula) Count(ctx context.Context, opts Options) (int64, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var steps, claimed, total atomic.Int64
	var wg task.Group
	for range runtime.GOMAXPROCS(0) {
		w := newWorker(ctx, f, opts, &steps)
		wg.Go(func() {
			// All workers walk the same small skeletons in the same order, and
			// each grows those whose numbers it has drawn.
			var n, met int64
			mine := claimed.Add(1)
			w.found = func() bool { n++; return true }
			w.claim = func() bool {
				if met++; met > mine {
					mine = claimed.Add(1)
				}
				return met == mine
			}
			if w.run(); w.err != nil {
				stop(w.err)
			}
			total.Add(n)
		})
	}
	wg.Wait()
	return total.Load(), context.Cause(ctx)
}

// worker is the state of one search.
type worker struct {
	*Formula
	grower
	dresser
	ctx   context.Context
	opts  Options
	keep  func(*mol.Molecule) (bool, error)
	found func() bool // told of each isomer; reports whether to go on
	claim func() bool // if set, says whether a part-grown skeleton is this worker's
	steps *atomic.Int64
	batch int64 // steps not yet added to the shared count
	err   error
}

func newWorker(ctx context.Context, f *Formula, opts Options, steps *atomic.Int64) *worker {
	w := &worker{Formula: f, ctx: ctx, opts: opts, steps: steps}
	if opts.Filter != nil {
		w.keep = opts.Filter()
	}
	return w
}

func (w *worker) run() {
	if w.bonds < 0 {
		return
	}
	for _, k := range w.kinds {
		for d := 0; d <= k.valence; d++ {
			w.canBear[d] += k.count
		}
	}
	w.stages = make([]stage, w.atoms+1)
	w.size = 1
	w.grow()
}

// step counts one unit of work and reports whether to go on.
func (w *worker) step() bool {
	const batch = 1024
	if w.batch++; w.batch == batch {
		w.batch, w.err = 0, w.ctx.Err()
		if w.steps.Add(batch) > w.opts.MaxSteps && w.opts.MaxSteps > 0 {
			w.err = ErrEffort
		}
	}
	return w.err == nil
}
