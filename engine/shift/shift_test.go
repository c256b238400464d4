package shift

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/shift/internal/network"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/internal/testkit"
)

// chains returns random chains whose made-up shifts follow an increment rule.
func chains(seed uint64, count int) (examples []Example) {
	rng := rand.New(rand.NewPCG(seed, 0))
	for range count {
		var text strings.Builder
		for range 4 + rng.IntN(3) {
			text.WriteString([]string{"C", "C", "C(C)", "C(O)", "C(Cl)"}[rng.IntN(5)])
		}
		e := Example{Molecule: smiles.MustParse(text.String())}
		for i, a := range e.Molecule.Atoms {
			o := Observation{Nucleus: site.Carbon, Atom: int32(i), Weight: 1}
			for _, edge := range e.Molecule.Edges(o.Atom) {
				o.Shift += map[mol.Element]float64{mol.C: 9, mol.O: 45, mol.Cl: 30}[e.Molecule.Atoms[edge.Atom].Element]
				o.Shift += 8 * float64(e.Molecule.Degree(edge.Atom)-1)
			}
			if a.Element == mol.C {
				e.Observations = append(e.Observations, o)
			}
		}
		examples = append(examples, e)
	}
	return examples
}

func train(threads int) []byte {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	model, err := Train(context.Background(), chains(1, 100), Options{Epochs: 6})
	if err != nil {
		panic(err)
	}
	data, _ := model.MarshalBinary()
	return data
}

var weights = sync.OnceValue(func() []byte { return train(2) })

func TestModelLearnsARule(t *testing.T) {
	var model Model
	if err := model.UnmarshalBinary(weights()); err != nil {
		t.Fatal(err)
	}
	var p Predictor
	var sum, count float64
	for _, e := range chains(2, 20) {
		estimates := p.Predict(&model, e.Molecule, site.Carbon)
		for _, o := range e.Observations {
			sum, count = sum+math.Abs(estimates[o.Atom].Shift-o.Shift), count+1
		}
	}
	if sum/count > 1.5 {
		t.Errorf("mean error %.2f ppm", sum/count)
	}
	if p.Predict(&model, smiles.MustParse("C"), site.Proton) != nil {
		t.Error("it predicts a nucleus that it never saw")
	}
}

func TestThreadsDoNotChangeTheModel(t *testing.T) {
	if !bytes.Equal(weights(), train(1)) {
		t.Error("one thread and two give different weights")
	}
}

func TestTooFew(t *testing.T) {
	if _, err := Train(t.Context(), chains(1, 5), Options{}); !errors.Is(err, ErrTooFew) {
		t.Errorf("got %v", err)
	}
}

// described sums a graph up in a way that does not depend on the atoms' order.
func described(m *mol.Molecule) string {
	var g network.Graph
	new(describer).describe(&g, m, Geometry)
	atoms := make([][]uint16, g.Nodes)
	for _, f := range g.Features {
		atoms[f.Node] = append(atoms[f.Node], f.Number)
		slices.Sort(atoms[f.Node])
	}
	var edges []string
	for _, e := range g.Edges {
		a, b := fmt.Sprint(atoms[e.A]), fmt.Sprint(atoms[e.B])
		edges = append(edges, fmt.Sprint(e.Kind, min(a, b), max(a, b)))
	}
	slices.Sort(edges)
	return strings.Join(edges, "\n")
}

func TestFeaturesTellDiastereomersButNotMirrorImagesOrOrders(t *testing.T) {
	for _, isomers := range [][2]string{
		{"C/C=C/CO", `C/C=C\CO`},
		{"C[C@H]1CC[C@H](O)CC1", "C[C@H]1CC[C@@H](O)CC1"},
		{"C[C@H](Cl)[C@H](O)CC", "C[C@H](Cl)[C@@H](O)CC"},
		{"C[C@H](Cl)C[C@H](O)c1ccccc1", "C[C@H](Cl)C[C@@H](O)c1ccccc1"},
		{"C1CC[C@H]2OCCC[C@H]2C1", "C1CC[C@H]2OCCC[C@@H]2C1"},
	} {
		m := smiles.MustParse(isomers[0])
		want := described(m)
		if described(smiles.MustParse(isomers[1])) == want {
			t.Errorf("%s look alike", isomers)
		}
		for seed := range uint64(6) {
			if m.Mirror(); described(testkit.Shuffled(m, seed)) != want {
				t.Errorf("%s changes with order or mirror %d", isomers[0], seed)
			}
		}
	}
}

// Lookup is made good at many shells and bad at few, and the model even.
func TestBlendTrustsGoodEvidenceAndIsCalibrated(t *testing.T) {
	draw := func(seed uint64) (cases []Case) {
		rng := rand.New(rand.NewPCG(seed, 0))
		for range 2000 {
			shells := 1 + rng.IntN(5)
			e := Evidence{Shells: shells, Compounds: 1, Shift: 50 + rng.NormFloat64()*20/math.Pow(3, float64(shells-1))}
			cases = append(cases, Case{Evidence: e, Estimate: Estimate{Shift: 50 + 2*rng.NormFloat64()}, Modelled: true, Measured: 50})
		}
		return cases
	}
	b, inside := FitBlend(site.Carbon, draw(1)), 0.0
	for _, c := range draw(2) {
		p := b.Predict(&c)
		inside += float64(one(math.Abs(p.Shift-50) <= p.Uncertainty)) / 2000
		if c.Evidence.Shells == 1 && p.Lookup > 0.1 || c.Evidence.Shells == 5 && p.Lookup < 0.9 {
			t.Fatalf("lookup weighs %.2f at %d shells", p.Lookup, c.Evidence.Shells)
		}
	}
	if math.Abs(inside-coverage) > 0.04 {
		t.Errorf("%.2f of the errors are inside the uncertainty", inside)
	}
}

func FuzzUnmarshal(f *testing.F) {
	f.Add([]byte{modelVersion, 0, 1, 1, 6, 13, 0})
	f.Fuzz(func(t *testing.T, data []byte) {
		var m Model
		if m.UnmarshalBinary(data) != nil {
			return
		}
		if again, _ := m.MarshalBinary(); !bytes.Equal(again, data) {
			t.Error("it does not write what it read")
		}
	})
}
