package embed

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"pgregory.net/rapid"

	"github.com/conreg/conreg/engine/geom"
)

func Example() {
	var e Embedder
	e.Reset(make([]float64, 4))
	for a := range int32(4) {
		for b := range a {
			e.Bound(Distance{A: a, B: b, Min: 2, Max: 2, Weight: 1})
		}
	}
	e.BoundVolume(Volume{Points: [4]int32{0, 1, 2, 3}, Min: 1, Max: math.Inf(1), Weight: 1})
	e.Smooth()
	p := make([]geom.Vec, 4)
	outcome := e.Embed(p, Wishes{Reach: 0.5}, rand.New(rand.NewPCG(1, 1)))
	fmt.Printf("%v, volume %.0f\n", outcome, geom.Volume(p[0], p[1], p[2], p[3]))
	// Output: success, volume 6
}

// cloud bounds a share of the distances among random points, round their true values.
func cloud(e *Embedder, n int, share float64, rng *rand.Rand) []geom.Vec {
	points := make([]geom.Vec, n)
	for i := range points {
		points[i] = geom.Vec{X: 6 * rng.Float64(), Y: 6 * rng.Float64(), Z: 6 * rng.Float64()}
	}
	e.Reset(make([]float64, n))
	for a := range int32(n) {
		for b := range a {
			if d := geom.Distance(points[a], points[b]); rng.Float64() < share {
				e.Bound(Distance{a, b, d * (1 - 0.01*rng.Float64()), d * (1 + 0.01*rng.Float64()), 1})
			}
		}
	}
	return points
}

// The paper applies the triangle inequality until nothing changes.
func TestSmoothingEqualsExhaustiveIteration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var e Embedder
		n := rapid.IntRange(2, 9).Draw(t, "n")
		cloud(&e, n, 0.5, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
		lower, upper := slices.Clone(e.lower), slices.Clone(e.upper)
		for range n {
			for at := range n * n * n {
				i, j, k := at/n/n, at/n%n, at%n
				upper[i*n+j] = min(upper[i*n+j], upper[i*n+k]+upper[k*n+j])
				lower[i*n+j] = max(lower[i*n+j], lower[i*n+k]-upper[k*n+j], lower[k*n+j]-upper[i*n+k])
			}
		}
		if excess := e.Smooth(); excess > 1e-9 {
			t.Fatalf("excess %g for real points", excess)
		}
		for at := range lower {
			if math.Abs(lower[at]-e.lower[at]) > 1e-9 || math.Abs(upper[at]-e.upper[at]) > 1e-9 {
				t.Fatalf("%d-%d: %g..%g, want %g..%g", at/n, at%n, e.lower[at], e.upper[at], lower[at], upper[at])
			}
		}
	})
}

func TestSmoothingFindsABrokenTriangle(t *testing.T) {
	var e Embedder
	e.Reset(make([]float64, 3))
	e.Bound(Distance{0, 1, 1, 1, 1})
	e.Bound(Distance{1, 2, 1, 1, 1})
	e.Bound(Distance{0, 2, 3, 4, 1})
	if excess := e.Smooth(); excess != 1 {
		t.Errorf("excess %g, want 1", excess)
	}
}

func TestRecoversPointsAndTheirHand(t *testing.T) {
	var e Embedder
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 0))
		want := cloud(&e, 15, 1, rng)
		hand := geom.Volume(want[0], want[1], want[2], want[3])
		e.BoundVolume(Volume{[4]int32{0, 1, 2, 3}, hand, hand, 0.1})
		e.Smooth()
		got := make([]geom.Vec, len(want))
		if outcome := e.Embed(got, Wishes{Reach: 0.5}, rng); outcome != Success {
			t.Fatalf("seed %d: %v", seed, outcome)
		}
		for i := 3; i < len(want); i++ {
			g, w := geom.Volume(got[i-3], got[i-2], got[i-1], got[i]), geom.Volume(want[i-3], want[i-2], want[i-1], want[i])
			if math.Abs(g-w) > 4 {
				t.Errorf("seed %d: volume %d is %.1f, want %.1f", seed, i, g, w)
			}
		}
	}
}

// Five points at equal distances pass the triangle inequality, but need four dimensions.
func TestSimplexIsIndeterminate(t *testing.T) {
	var e Embedder
	e.Reset(make([]float64, 5))
	for a := range int32(5) {
		for b := range a {
			e.Bound(Distance{a, b, 2, 2, 1})
		}
	}
	excess := e.Smooth()
	if outcome := e.Embed(make([]geom.Vec, 5), Wishes{}, rand.New(rand.NewPCG(1, 1))); excess > 0 || outcome != Indeterminate {
		t.Errorf("excess %g, outcome %v", excess, outcome)
	}
}

func TestGradient(t *testing.T) {
	var e Embedder
	rng := rand.New(rand.NewPCG(2, 2))
	cloud(&e, 8, 0.4, rng)
	for i := range e.contact {
		e.contact[i] = 4
	}
	e.BoundVolume(Volume{[4]int32{0, 2, 4, 7}, 30, 31, 0.1})
	e.wishes, e.flatten = Wishes{Chairs: [][6]int32{{0, 1, 2, 3, 4, 5}}}, 0.3
	x, grad := make([]float64, 32), make([]float64, 32)
	for i := range x {
		x[i] = 3 * rng.Float64()
	}
	e.listNear(x)
	want := fd.Gradient(nil, func(x []float64) float64 { return e.violation(x, grad) }, x, &fd.Settings{Formula: fd.Central})
	e.violation(x, grad)
	for i := range want {
		if math.Abs(grad[i]-want[i]) > 1e-5 {
			t.Errorf("coordinate %d: %g, numerically %g", i, grad[i], want[i])
		}
	}
}
