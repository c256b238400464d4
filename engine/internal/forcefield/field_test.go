package forcefield

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

func fieldOf(m *mol.Molecule) *Field {
	m.AddHydrogens()
	var f Field
	std := new(Standard)
	std.Set(m)
	f.Set(std, make([]int32, len(m.Atoms)))
	return &f
}

// scattered puts atoms near the points of a lattice, so that none overlap.
func scattered(n int, rng *rand.Rand) []geom.Vec {
	at := make([]geom.Vec, n)
	for i := range at {
		at[i] = geom.Vec{X: float64(i%3) + 0.4*rng.Float64(), Y: float64(i/3%3) + 0.4*rng.Float64(), Z: float64(i/9) + 0.4*rng.Float64()}.Scale(2)
	}
	return at
}

func TestGradient(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, text := range []string{"CC(=O)Nc1ccsc1", "C1CC1C#CC=C=CF", "[NH3+]CC(=O)[O-]", "CS(F)(F)(F)(F)F", "C[Se]O[Sn](C)(C)Cl"} {
		f := fieldOf(smiles.MustParse(text))
		f.Restrain(Restraints{
			Torsions:  []Restraint{{[4]int32{0, 1, 3, 4}, 10, 10}},
			Distances: []Restraint{{[4]int32{0, 5}, 9, 10}},
			Volumes:   []Restraint{{[4]int32{4, 1, 2, 5}, 20, 21}},
		})
		f.firmness = 0.01
		f.Energy(scattered(f.n, rng))
		x, grad := make([]float64, 3*f.n), make([]float64, 3*f.n)
		flatten(x, f.at)
		want := fd.Gradient(nil, func(x []float64) float64 { return f.evaluate(x, grad) }, x, &fd.Settings{Formula: fd.Central, Step: 1e-5})
		f.evaluate(x, grad)
		for i := range want {
			if math.Abs(grad[i]-want[i]) > 1e-3+1e-6*math.Abs(want[i]) {
				t.Errorf("%s, coordinate %d: %g, numerically %g", text, i, grad[i], want[i])
			}
		}
	}
}

// The expected types are those that RDKit's MMFF94 assigns.
func TestKinds(t *testing.T) {
	for text, want := range map[string][]kind{
		"CC(=O)Nc1ccc(O)cc1":         {1, 3, 7, 10, 37, 37, 37, 37, 6, 37, 37, 5, 5, 5, 28, 5, 5, 29, 5, 5},
		"Cn1cnc2c1c(=O)n(C)c(=O)n2C": {1, 39, 63, 66, 64, 63, 3, 7, 10, 1, 3, 7, 10, 1, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5},
		"NS(=O)(=O)c1ccsc1":          {43, 18, 32, 32, 64, 64, 63, 44, 63, 28, 28, 5, 5, 5},
		"C[NH3+]":                    {1, 34, 5, 5, 5, 36, 36, 36},
		"CC(=O)[O-]":                 {1, 41, 32, 32, 5, 5, 5},
		"NC(=[NH2+])N":               {56, 57, 56, 56, 36, 36, 36, 36, 36, 36},
		"C1CC1C#N":                   {22, 22, 22, 4, 42, 5, 5, 5, 5, 5},
		"O=[N+]([O-])c1ccncc1":       {32, 45, 32, 37, 37, 37, 38, 37, 37, 5, 5, 5, 5},
		"CS(=O)CP(=O)(O)O":           {1, 17, 7, 1, 25, 32, 6, 6, 5, 5, 5, 5, 5, 24, 24},
		"c1c[nH+]c[nH]1":             {78, 78, 81, 80, 81, 5, 5, 36, 5, 36},
		"CN=[N+]=[N-]":               {1, 9, 53, 47, 5, 5, 5},
		"Nc1ccco1":                   {40, 63, 64, 64, 63, 59, 28, 28, 5, 5, 5},
		"C1CCC1N=CC=C":               {20, 20, 20, 20, 9, 3, 2, 2, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5},
	} {
		if got := fieldOf(smiles.MustParse(text)).std.kinds[:len(want)]; !slices.Equal(got, want) {
			t.Errorf("%s: %v, want %v", text, got, want)
		}
	}
}

func TestDrawingsOfOneCompoundHaveOneEnergy(t *testing.T) {
	for _, pair := range [][2]string{
		{"CN(=O)=O", "C[N+](=O)[O-]"},
		{"CC(=O)[O-]", "CC([O-])=O"},
		{"CC(=[NH2+])N", "CC(N)=[NH2+]"},
		{"CP(=O)(O)[O-]", "CP([O-])(O)=O"},
		{"CS(C)=O", "C[S+](C)[O-]"},
		{"CP(C)(C)=O", "C[P+](C)(C)[O-]"},
		{"CS(C)(=O)=O", "C[S+2](C)([O-])[O-]"},
		{"C1=CC=C2C=CC=CC2=C1", "C1C=CC2=CC=CC=C2C=1"},
		{"O=N1=CC=CC=C1", "[O-][N+]1=CC=CC=C1"},
	} {
		a, b := fieldOf(smiles.MustParse(pair[0])), fieldOf(smiles.MustParse(pair[1]))
		at := scattered(a.n, rand.New(rand.NewPCG(1, 1)))
		if x, y := a.Energy(at), b.Energy(at); math.Abs(x-y) > 1e-6 {
			t.Errorf("%v: %g and %g", pair, x, y)
		}
	}
}

func TestEveryElementHasSaneBonds(t *testing.T) {
	for z := mol.H; z <= mol.MaxElement; z++ {
		m := &mol.Molecule{Atoms: []mol.Atom{{Element: z}, {Element: mol.Cl}}, Bonds: []mol.Bond{{A: 0, B: 1, Order: 1}}}
		m.Link()
		if s := fieldOf(m).springs[0]; !(s.length > 1.2 && s.length < 4 && s.stiffness >= 100) {
			t.Errorf("%v-Cl: %+v", z, s)
		}
	}
}

func TestTablesAreSorted(t *testing.T) {
	for _, table := range [][]row{bondTable[:], angleTable[:], torsionTable[:]} {
		if !slices.IsSortedFunc(table, func(a, b row) int { return cmp.Compare(a.key, b.key) }) {
			t.Errorf("the table that starts with %v is out of order", table[0])
		}
	}
}

func TestWellFollowsTheBuffered147(t *testing.T) {
	p := pair{well: newWell(3.5, 1)}
	for rho := 0.7; rho < 2; rho += 0.05 {
		want := math.Pow(1.07/(rho+0.07), 7) * (1.12/(math.Pow(rho, 7)+0.12) - 2)
		if got := p.energy(3.5 * 3.5 * rho * rho); math.Abs(got-want) > 0.2*max(1, math.Abs(want)) {
			t.Errorf("at %.2f of the radius: %.3f, want %.3f", rho, got, want)
		}
	}
}

// Solving with the factors undoes multiplying by the matrix that was factored.
func TestHessianSolves(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	f := fieldOf(smiles.MustParse("C1CC2CCC1C2O"))
	f.planHessian()
	h := &f.hessian
	clear(h.blocks)
	want, product := scattered(f.n, rng), make([]geom.Vec, f.n)
	for i := range f.axes {
		atoms, g, along := f.chiefTorsion(&f.axes[i]), scattered(4, rng), 0.0
		h.add(atoms[:], g, 2)
		for j, a := range atoms {
			along += g[j].Dot(want[a])
		}
		for j, a := range atoms {
			product[a] = product[a].Add(g[j].Scale(2 * along))
		}
	}
	for a := range product {
		product[a] = product[a].Add(want[a].Scale(damping))
	}
	h.factor(nil)
	flatten(f.flat, product)
	h.solve(f.flat)
	unflatten(product, f.flat)
	for a := range want {
		if geom.Distance(product[a], want[a]) > 1e-6 {
			t.Errorf("atom %d: %v, want %v", a, product[a], want[a])
		}
	}
}
