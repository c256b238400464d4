// Package kernel is the float32 arithmetic of the shift network: a tiled matrix
// product and a few operations on rows. On amd64 they use AVX2 with FMA, and the
// product AVX-512, when the processor has them; both give the same bits, since
// every sum runs in the same order. Elsewhere they are plain Go.
package kernel

import "math"

// Matrices come in whole tiles, and vectors in whole lanes.
const (
	TileRows    = 8
	TileColumns = 32
	Lanes       = 16
)

type instructionSet uint8

const (
	portable instructionSet = iota
	avx2
	avx512
)

var using = detect()

// Matrix is a dense matrix stored row by row.
type Matrix struct {
	Rows, Columns int
	Data          []float32
}

// Resize gives m a shape and any content, keeping its storage if it fits.
func (m *Matrix) Resize(rows, columns int) {
	n := rows * columns
	if cap(m.Data) < n {
		m.Data = make([]float32, n, n+n/4)
	}
	m.Rows, m.Columns, m.Data = rows, columns, m.Data[:n]
}

// Row returns row i.
func (m *Matrix) Row(i int) []float32 { return m.Data[i*m.Columns : (i+1)*m.Columns] }

// Transpose makes m the transpose of a, whose rows come in whole tiles.
func (m *Matrix) Transpose(a *Matrix) {
	m.Resize(a.Columns, a.Rows)
	for i := 0; i < a.Rows; i += 4 {
		r0, r1, r2, r3 := a.Row(i), a.Row(i+1), a.Row(i+2), a.Row(i+3)
		for j := range r0 {
			to := m.Data[j*a.Rows+i:][:4]
			to[0], to[1], to[2], to[3] = r0[j], r1[j], r2[j], r3[j]
		}
	}
}

// AddProduct adds a·b to m.
func (m *Matrix) AddProduct(a, b *Matrix) { m.add(a.Data, a.Rows, a.Columns, a.Columns, 1, b) }

// AddTransposedProduct adds aᵀ·b to m.
func (m *Matrix) AddTransposedProduct(a, b *Matrix) {
	m.add(a.Data, a.Columns, a.Rows, 1, a.Columns, b)
}

// Product makes m the product a·b.
func (m *Matrix) Product(a, b *Matrix) {
	m.Resize(a.Rows, b.Columns)
	clear(m.Data)
	m.AddProduct(a, b)
}

// add adds the product of b and the matrix whose element i, k is a[i*down+k*across].
func (m *Matrix) add(a []float32, rows, inner, down, across int, b *Matrix) {
	n := m.Columns
	if rows != m.Rows || inner != b.Rows || n != b.Columns || rows%TileRows != 0 || n%TileColumns != 0 ||
		len(a) != rows*inner || len(b.Data) != inner*n || len(m.Data) != rows*n {
		panic("kernel: matrices do not fit")
	}
	if inner == 0 {
		return
	}
	tile, height, width := tilePortable, 2, 4
	switch using {
	case avx2:
		tile, height, width = tileAVX2, 4, 16
	case avx512:
		tile, height, width = tileAVX512, 8, 32
	}
	for j := 0; j < n; j += width {
		for i := 0; i < rows; i += height {
			tile(m.Data[i*n+j:], a[i*down:], b.Data[j:], inner, down, across, n)
		}
	}
}

// tilePortable works on two rows and four columns, which fit the registers of
// any 64-bit processor.
func tilePortable(c, a, b []float32, inner, down, across, stride int) {
	top, bottom := c[:4], c[stride:][:4]
	t0, t1, t2, t3 := top[0], top[1], top[2], top[3]
	u0, u1, u2, u3 := bottom[0], bottom[1], bottom[2], bottom[3]
	for i, j := 0, 0; inner > 0; i, j, inner = i+across, j+stride, inner-1 {
		x, y, row := a[i], a[i+down], b[j:j+4:j+4]
		t0, u0 = t0+x*row[0], u0+y*row[0]
		t1, u1 = t1+x*row[1], u1+y*row[1]
		t2, u2 = t2+x*row[2], u2+y*row[2]
		t3, u3 = t3+x*row[3], u3+y*row[3]
	}
	top[0], top[1], top[2], top[3] = t0, t1, t2, t3
	bottom[0], bottom[1], bottom[2], bottom[3] = u0, u1, u2, u3
}

func vectorised(n int) bool { return using != portable && n > 0 && n%Lanes == 0 }

// Combine sets y to a·x + b·y. Both must be finite.
func Combine(y []float32, a float32, x []float32, b float32) {
	if x = x[:len(y)]; vectorised(len(y)) {
		combineAVX2(y, x, a, b)
		return
	}
	for i := range y {
		y[i] = a*x[i] + b*y[i]
	}
}

// Dot returns the scalar product of x and y.
func Dot(x, y []float32) (sum float32) {
	if y = y[:len(x)]; vectorised(len(x)) {
		return dotAVX2(x, y)
	}
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// Multiply multiplies y by x, element by element.
func Multiply(y, x []float32) {
	if x = x[:len(y)]; vectorised(len(y)) {
		multiplyAVX2(y, x)
		return
	}
	for i := range y {
		y[i] *= x[i]
	}
}

// MultiplyAdd adds to y the product of a and b, element by element.
func MultiplyAdd(y, a, b []float32) {
	if a, b = a[:len(y)], b[:len(y)]; vectorised(len(y)) {
		multiplyAddAVX2(y, a, b)
		return
	}
	for i := range y {
		y[i] += a[i] * b[i]
	}
}

// Activate replaces each x by x·(1 + x/√(x²+1))/2, a smooth rectifier that needs
// no exponential, and puts the derivative in slope.
func Activate(x, slope []float32) {
	if slope = slope[:len(x)]; vectorised(len(x)) {
		activateAVX2(x, slope)
		return
	}
	for i, v := range x {
		r := 1 / float32(math.Sqrt(float64(v*v+1)))
		half := v * r / 2
		x[i], slope[i] = v*(0.5+half), 0.5+half+half*r*r
	}
}
