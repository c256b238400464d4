package shift

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/shift/internal/network"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/internal/task"
)

// Observation is the measured shift of an atom, or of the hydrogens on it.
type Observation struct {
	Nucleus site.Nucleus
	Atom    int32
	Shift   float64
	Split   float64 // half the distance between the two protons of a CH2
	// Resolved says that the spectrum tells some such protons apart. Many give one
	// shift for every CH2, and so say nothing of Split.
	Resolved bool
	Weight   float64 // 1, shared among the observations of one site
}

// Example is a structure, its hydrogens counts, with its observations.
type Example struct {
	Molecule     *mol.Molecule
	Observations []Observation
}

// Options adjust training. The zero value is the default.
type Options struct {
	Seed     uint64
	Networks int // default 2
	Epochs   int // default: see defaultEpochs
	Detail   Detail
	Progress func(done, total int) // called after each epoch, one call at a time
}

// MinObservations is how many observations of a nucleus a model needs to learn it.
const MinObservations = 500

// ErrTooFew means that no nucleus has MinObservations observations.
var ErrTooFew = errors.New("too few assigned shifts to train on")

var shape = network.Shape{Features: features, Kinds: kinds, NearKinds: twoApart, Layers: 5, Width: 96, Hidden: 96}

// protonWeight keeps protons, whose errors are large for their range, from taking
// the networks over.
const protonWeight = 0.4

// defaultEpochs falls as the set grows, which needs fewer and has less time for each.
func defaultEpochs(atoms int) int { return max(4, min(80, int(15000/math.Sqrt(float64(atoms))))) }

// Train fits a model. Each network has a goroutine and a random stream of its
// own, so the result does not depend on the number of threads.
func Train(ctx context.Context, examples []Example, o Options) (*Model, error) {
	model := &Model{detail: o.Detail, channels: channelsOf(examples), networks: make([]*network.Network, cmp.Or(o.Networks, 2))}
	if len(model.channels) == 0 {
		return nil, ErrTooFew
	}
	samples, atoms, err := model.samples(ctx, examples)
	if err != nil {
		return nil, err
	}
	epochs := cmp.Or(o.Epochs, defaultEpochs(atoms))
	var (
		running task.Group
		lock    sync.Mutex
		done    int
		slots   = make(chan struct{}, runtime.GOMAXPROCS(0))
		errs    = make([]error, len(model.networks))
	)
	progress := func() {
		lock.Lock()
		defer lock.Unlock()
		if done++; o.Progress != nil {
			o.Progress(done, epochs*len(model.networks))
		}
	}
	for i := range model.networks {
		slots <- struct{}{}
		running.Go(func() {
			defer func() { <-slots }()
			model.networks[i], errs[i] = network.Train(ctx, shape, samples, epochs, o.Seed+uint64(i)<<32, progress)
		})
	}
	running.Wait()
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return model, nil
}

// channelsOf chooses the nuclei to learn, the commonest first.
func channelsOf(examples []Example) []channel {
	shifts := map[site.Nucleus][]float64{}
	for _, e := range examples {
		for _, o := range e.Observations {
			shifts[o.Nucleus] = append(shifts[o.Nucleus], o.Shift)
		}
	}
	var channels []channel
	for _, n := range slices.SortedFunc(maps.Keys(shifts), func(a, b site.Nucleus) int {
		return cmp.Or(len(shifts[b])-len(shifts[a]), cmp.Compare(a.String(), b.String()))
	}) {
		if x := shifts[n]; len(x) >= MinObservations && len(channels) < splitOutput {
			// Quantiles, because one mistyped shift would spoil a mean and a deviation.
			slices.Sort(x)
			low, high := stat.Quantile(0.1, stat.Empirical, x, nil), stat.Quantile(0.9, stat.Empirical, x, nil)
			channels = append(channels, channel{n, (low + high) / 2, max((high-low)/4, n.Scale())})
		}
	}
	return channels
}

func (m *Model) samples(ctx context.Context, examples []Example) (samples []network.Sample, atoms int, err error) {
	var d describer
	var g network.Graph
	view := func(e Example, detail Detail) *network.Graph {
		d.describe(&g, e.Molecule, detail)
		return &network.Graph{Nodes: g.Nodes, Features: slices.Clone(g.Features), Edges: slices.Clone(g.Edges)}
	}
	for _, e := range examples {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		s := network.Sample{Targets: m.targets(e)}
		if len(s.Targets) == 0 {
			continue
		}
		full := view(e, m.detail)
		s.Views = []*network.Graph{full}
		if m.detail == Geometry && e.Molecule.Geometry == mol.Model {
			// Shown flat one time in three, so that the model serves drawings too.
			s.Views = append(s.Views, full, view(e, Configuration))
		}
		samples, atoms = append(samples, s), atoms+full.Nodes
	}
	return samples, atoms, nil
}

func (m *Model) targets(e Example) (targets []network.Target) {
	for _, o := range e.Observations {
		output := m.channel(o.Nucleus)
		if output < 0 {
			continue
		}
		c, weight := m.channels[output], float32(o.Weight)
		if o.Nucleus == site.Proton {
			weight *= protonWeight
		}
		targets = append(targets, network.Target{Node: o.Atom, Output: uint8(output), Value: float32((o.Shift - c.Centre) / c.Scale), Weight: weight})
		if o.Resolved && o.Nucleus == site.Proton && e.Molecule.Atoms[o.Atom].Hydrogens == 2 {
			targets = append(targets, network.Target{Node: o.Atom, Output: splitOutput, Value: float32(o.Split / c.Scale), Weight: weight / 2})
		}
	}
	return targets
}
