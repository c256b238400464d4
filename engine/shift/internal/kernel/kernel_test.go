package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func random(rng *rand.Rand, rows, columns int) *Matrix {
	m := new(Matrix)
	m.Resize(rows, columns)
	for i := range m.Data {
		m.Data[i] = float32(rng.NormFloat64())
	}
	return m
}

// eachSet runs f with every instruction set that this processor has.
func eachSet(f func()) {
	best := using
	defer func() { using = best }()
	for using = portable; using <= best; using++ {
		f()
	}
}

func near(t *testing.T, what string, got float32, want float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= 1e-4*(1+math.Abs(want))) {
		t.Fatalf("%s, %s: got %v, want %v", name(), what, got, want)
	}
}

func TestProductsMatchTheDefinition(t *testing.T) {
	for _, size := range [][3]int{{8, 4, 32}, {24, 36, 96}, {40, 128, 64}} {
		var vector []float32
		eachSet(func() {
			rng := rand.New(rand.NewPCG(1, 2))
			a, b, start := random(rng, size[0], size[1]), random(rng, size[1], size[2]), random(rng, size[0], size[2])
			c, d, turned := *start, *start, new(Matrix)
			c.Data, d.Data = slices.Clone(c.Data), slices.Clone(d.Data)
			turned.Transpose(a)
			c.AddProduct(a, b)
			d.AddTransposedProduct(turned, b)
			for i := range c.Rows {
				for j := range c.Columns {
					want := float64(start.Row(i)[j])
					for k, x := range a.Row(i) {
						want += float64(x) * float64(b.Row(k)[j])
					}
					near(t, "product", c.Row(i)[j], want)
					near(t, "transposed product", d.Row(i)[j], want)
				}
			}
			if using == avx512 && !slices.Equal(vector, c.Data) {
				t.Error("AVX2 and AVX-512 differ")
			}
			vector = c.Data
		})
	}
}

func TestRowOperationsMatchTheDefinition(t *testing.T) {
	rectifier := func(x float64) float64 { return x * (1 + x/math.Sqrt(x*x+1)) / 2 }
	eachSet(func() {
		for _, n := range []int{0, 5, 16, 96} {
			m := random(rand.New(rand.NewPCG(3, 4)), 3, n)
			x, y, z := m.Row(0), m.Row(1), m.Row(2)
			sum, product, both, active := slices.Clone(y), slices.Clone(y), slices.Clone(y), slices.Clone(y)
			slope, dot := make([]float32, n), 0.0
			Combine(sum, 2, x, -3)
			Multiply(product, x)
			MultiplyAdd(both, x, z)
			Activate(active, slope)
			for i := range n {
				a, b := float64(x[i]), float64(y[i])
				dot += a * b
				near(t, "Combine", sum[i], 2*a-3*b)
				near(t, "Multiply", product[i], a*b)
				near(t, "MultiplyAdd", both[i], b+a*float64(z[i]))
				near(t, "Activate", active[i], rectifier(b))
				near(t, "slope", slope[i], (rectifier(b+1e-6)-rectifier(b-1e-6))/2e-6)
			}
			near(t, "Dot", Dot(x, y), dot)
		}
	})
}

func BenchmarkProduct(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	x, w, c := random(rng, 192, 288), random(rng, 288, 128), random(rng, 192, 128)
	eachSet(func() {
		b.Run(name(), func(b *testing.B) {
			for b.Loop() {
				c.AddProduct(x, w)
			}
			b.ReportMetric(2*192*288*128*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	})
}

// name returns the name of the instruction set in use.
func name() string { return [...]string{"portable", "AVX2", "AVX-512"}[using] }
